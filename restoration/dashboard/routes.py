"""The plain routes that the browser's player talks to.

Commands do not go through Dash callbacks, because Dash drops a call that a newer one overtakes.
"""

from typing import Any

from flask import abort, request
from flask.typing import ResponseReturnValue

from restoration.dashboard.access import UPLOADS
from restoration.dashboard.gate import Gate, Ticket
from restoration.dashboard.maps.drill_scene import preview_prompt
from restoration.dashboard.maps.scene import scene
from restoration.dashboard.posted import attachment, posted_ticket
from restoration.exercise.archive import suffix_for
from restoration.exercise.event import RefusedError
from restoration.exercise.keys import UnknownSecretError


def register(gate: Gate) -> None:
    server = gate.app.server

    def shown(ticket: Ticket) -> dict[str, Any]:
        return {"scene": scene(gate.moment(ticket)) | {"standing": gate.standing(ticket)._asdict()}}

    @server.post("/api/sync")
    def sync() -> ResponseReturnValue:
        """The scene, unless the browser has it already. A newcomer also gets a secret."""
        ticket = posted_ticket()
        try:
            if gate.version(ticket) == ticket.get("version"):
                return {}
            return shown(ticket)
        except UnknownSecretError:
            if ticket.get("code"):
                raise RefusedError("Your instructor has deleted this exercise.") from None
            secret = gate.admit(ticket.get("secret") or ticket.get("kin"))
            return {"secret": secret, **shown({"secret": secret})}

    @server.post("/api/join")
    def join() -> ResponseReturnValue:
        body = posted_ticket()
        return {"secret": gate.join(body.get("code"), body.get("name"))}

    @server.post("/api/cases")
    def cases() -> ResponseReturnValue:
        return {"cases": gate.offered(posted_ticket())}

    @server.post("/api/act")
    def act() -> ResponseReturnValue:
        ticket = posted_ticket()
        if not isinstance(ticket.get("command"), dict):
            abort(400)
        preview = gate.act(ticket, ticket["command"])
        return shown(ticket) | ({"preview": preview_prompt(preview)} if preview else {})

    @server.post("/api/export")
    def export() -> ResponseReturnValue:
        name, content = gate.export(posted_ticket())
        return attachment(content, name, "exercise", suffix_for(content))

    @server.post(f"{UPLOADS}exercise")
    def import_file() -> ResponseReturnValue:
        """The body is the file, so the secret comes in a header."""
        ticket = {"secret": request.headers.get("X-Secret")}
        gate.import_file(ticket, request.get_data())
        return shown(ticket)

    @server.errorhandler(UnknownSecretError)
    def unknown(_: UnknownSecretError) -> ResponseReturnValue:
        return {"refused": "This server does not know your storm. Reload the page."}, 403

    @server.errorhandler(RefusedError)
    def refused(error: RefusedError) -> ResponseReturnValue:
        return {"refused": str(error)}

    @server.errorhandler(OSError)
    def unsaved(error: OSError) -> ResponseReturnValue:
        server.logger.error("%s", error)
        status = 200 if request.path.startswith("/api/") else 500
        return {"refused": "The server could not save that, so nothing changed."}, status
