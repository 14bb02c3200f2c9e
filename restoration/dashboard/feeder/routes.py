"""The routes of the Feeder view. Each answers with the draft as it then stands."""

import json
from collections.abc import Callable
from typing import Any

from flask import abort, request
from flask.typing import ResponseReturnValue

from restoration.case.checks import CaseError
from restoration.case.model import Case
from restoration.dashboard.access import UPLOADS
from restoration.dashboard.feeder.picture import picture
from restoration.dashboard.gate import Gate
from restoration.dashboard.posted import attachment, posted_ticket
from restoration.exercise.authoring.workshop import Workshop
from restoration.exercise.event import RefusedError
from restoration.formats.case_json import dump_case


def register(gate: Gate) -> None:
    server = gate.app.server

    @server.post("/api/draft")
    def draft() -> ResponseReturnValue:
        """Carries out the `command`, if there is one."""
        ticket = posted_ticket()
        shop, command = gate.workshop(ticket), ticket.get("command", {})
        if not isinstance(command, dict):
            abort(400)
        match kind := command.get("kind"):
            case None:
                return _shown(shop, "")
            case "open":
                return _shown(shop, shop.open(gate.whole_case(ticket, command.get("case"))))
            case "undo" | "redo":
                return _shown(shop, shop.travel(back=kind == "undo"))
            case "save":
                shop.save()
                return _shown(shop, "Saved among your exercises.")
        result = shop.edit(command)
        return _shown(shop, result.change) | {"chosen": result.chosen}

    @server.post(f"{UPLOADS}feeder")
    def upload_feeder() -> ResponseReturnValue:
        shop = gate.workshop({"secret": request.headers.get("X-Secret")})
        try:
            return _shown(shop, shop.upload(request.args.get("name", "feeder"), request.get_data()))
        except CaseError as error:
            return {"mistakes": [str(mistake) for mistake in error.mistakes]}

    @server.post("/api/draft/file")
    def case_file() -> ResponseReturnValue:
        """The draft, or the offered `case`."""
        ticket = posted_ticket()
        digest, form = ticket.get("case"), str(ticket.get("form"))
        case = gate.whole_case(ticket, digest) if digest else gate.workshop(ticket).needed().case
        try:
            return attachment(_writer(form)(case), case.name, "case", f".{form}")
        except CaseError as error:
            raise RefusedError(str(error)) from None


def _shown(shop: Workshop, said: str) -> dict[str, Any]:
    if (draft := shop.draft) is None:
        return {"draft": None}
    undoes, redoes = shop.changes
    return {"draft": picture(draft.case) | {"undoes": undoes, "redoes": redoes}, "said": said}


def _writer(form: str) -> Callable[[Case], bytes]:
    if form == "json":
        return lambda case: (json.dumps(dump_case(case), indent=1) + "\n").encode()
    if form not in ("xlsx", "zip"):
        abort(400)
    from restoration.formats import tables  # loads pandas

    return tables.workbook_bytes if form == "xlsx" else tables.csv_zip_bytes
