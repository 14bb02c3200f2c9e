"""The routes of the Feeder view. Each answers with the draft as it then stands."""

import json
from collections.abc import Callable
from typing import Any

from flask import abort, request
from flask.typing import ResponseReturnValue

from restoration.app.queries import whole_case_for
from restoration.case.checks import CaseError
from restoration.case.model import Case
from restoration.dashboard.map.draft_scene import draft_scene, drawn_case
from restoration.dashboard.map.geometry import geometry
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.web.access import UPLOADS
from restoration.dashboard.web.requests import attachment, posted_ticket
from restoration.editor.case_editor import CaseEditor
from restoration.exercise.refusal import RefusedError
from restoration.formats.case_json import dump_case


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server

    @server.post("/api/draft")
    def draft() -> ResponseReturnValue:
        """Carries out the `command`, if there is one."""
        ticket = posted_ticket()
        editor, command = dashboard.user(ticket).editor(), ticket.get("command", {})
        if not isinstance(command, dict):
            abort(400)
        match kind := command.get("kind"):
            case None:
                return _shown(editor, "")
            case "open":
                return _shown(
                    editor, editor.open(whole_case_for(dashboard.user(ticket), command.get("case")))
                )
            case "undo" | "redo":
                return _shown(editor, editor.travel(back=kind == "undo"))
            case "save":
                editor.save()
                return _shown(editor, "Saved among your exercises.")
        result = editor.edit(command)
        return _shown(editor, result.change) | {"chosen": result.chosen}

    @server.post(f"{UPLOADS}feeder")
    def upload_feeder() -> ResponseReturnValue:
        editor = dashboard.user({"secret": request.headers.get("X-Secret")}).editor()
        try:
            return _shown(
                editor, editor.upload(request.args.get("name", "feeder"), request.get_data())
            )
        except CaseError as error:
            return {"mistakes": [str(mistake) for mistake in error.mistakes]}

    @server.post("/api/draft/file")
    def case_file() -> ResponseReturnValue:
        """The draft, or the offered `case`."""
        ticket = posted_ticket()
        case_id, form = ticket.get("case"), str(ticket.get("form"))
        user = dashboard.user(ticket)
        case = whole_case_for(user, case_id) if case_id else user.editor().needed().case
        try:
            return attachment(_writer(form)(case), case.name, "case", f".{form}")
        except CaseError as error:
            raise RefusedError(str(error)) from None


def _shown(editor: CaseEditor, said: str) -> dict[str, Any]:
    if (draft := editor.draft) is None:
        return {"draft": None}
    undoes, redoes = editor.changes
    loaded = drawn_case(draft.case)
    drawn = {"name": draft.case.name, "network": geometry(loaded), "scene": draft_scene(loaded)}
    return {
        "draft": drawn | {"calm": draft.case.calm, "undoes": undoes, "redoes": redoes},
        "said": said,
    }


def _writer(form: str) -> Callable[[Case], bytes]:
    if form == "json":
        return lambda case: (json.dumps(dump_case(case), indent=1) + "\n").encode()
    if form not in ("xlsx", "zip"):
        abort(400)
    from restoration.formats.tables import case_tables as tables  # loads pandas

    return tables.workbook_bytes if form == "xlsx" else tables.csv_zip_bytes
