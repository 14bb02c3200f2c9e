"""The plain routes that the browser's player talks to.

Commands do not go through Dash callbacks, because Dash drops a call that a newer one overtakes.
"""

from typing import Any

from flask import abort, request
from flask.typing import ResponseReturnValue

from restoration.app.commands import admit, import_exercise, run_command
from restoration.app.permissions import Ticket
from restoration.app.queries import comparison_of, exercise_file, offered_cases, results_of
from restoration.dashboard.map.drill_scene import preview_prompt
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.views.demo.captions import caption, result_caption
from restoration.dashboard.web.access import UPLOADS
from restoration.dashboard.web.requests import attachment, posted_snapshot, posted_ticket
from restoration.exercise.refusal import RefusedError
from restoration.exercise.status.outlook import outlook_of, range_text
from restoration.exercise.storage.archive import suffix_for
from restoration.exercise.storage.keys import UnknownSecretError
from restoration.formats.tables.spreadsheets import to_csv, to_xlsx


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server

    @server.post("/api/outlook")
    def outlook() -> ResponseReturnValue:
        """For the top bar. It is asked for apart from the scene, which it would hold up."""
        snapshot = posted_snapshot(dashboard)
        if not (times := (found := outlook_of(snapshot)) and found.of()):
            return {}
        between = range_text(snapshot, times) * (times.low < times.high)
        return {"likely": snapshot.case.settings.clock(times.likely), "between": between}

    def shown(ticket: Ticket) -> dict[str, Any]:
        user = dashboard.user(ticket)
        return {"scene": {**exercise_scene(user.snapshot()), "standing": user.viewer()._asdict()}}

    @server.post("/api/sync")
    def sync() -> ResponseReturnValue:
        """The scene, unless the browser has it already. A newcomer also gets a secret."""
        ticket = posted_ticket()
        try:
            if dashboard.user(ticket).exercise("look").version == ticket.get("version"):
                return {}
            return shown(ticket)
        except UnknownSecretError:
            if ticket.get("code"):
                raise RefusedError("Your instructor has deleted this exercise.") from None
            secret = admit(dashboard.user(ticket), ticket.get("secret") or ticket.get("kin"))
            return {"secret": secret, **shown({"secret": secret})}

    @server.post("/api/join")
    def join() -> ResponseReturnValue:
        body = posted_ticket()
        return {"secret": dashboard.services.classes.join(*map(body.get, ("code", "name", "kin")))}

    @server.post("/api/cases")
    def cases() -> ResponseReturnValue:
        return {"cases": offered_cases(dashboard.user(posted_ticket()))}

    @server.post("/api/act")
    def act() -> ResponseReturnValue:
        ticket = posted_ticket()
        if not isinstance(ticket.get("command"), dict):
            abort(400)
        preview = run_command(dashboard.user(ticket), ticket["command"])
        return shown(ticket) | ({"preview": preview_prompt(preview)} if preview else {})

    @server.post("/api/caption")
    def tell() -> ResponseReturnValue:
        """Once a comparison is asked for, its result: nothing until that is in."""
        user = dashboard.user(ticket := posted_ticket())
        if ticket.get("compared"):
            status = comparison_of(user)
            told = result_caption(status.comparison) if status else None
        else:
            told = caption(user.snapshot())
        return told._asdict() if told else {}

    @server.post("/api/export")
    def export() -> ResponseReturnValue:
        ticket = posted_ticket()
        name, content = exercise_file(dashboard.user(ticket), ticket.get("exercise"))
        return attachment(content, name, "exercise", suffix_for(content))

    @server.post("/api/class")
    def class_file() -> ResponseReturnValue:
        ticket = posted_ticket()
        name, table = results_of(dashboard.user(ticket), ticket.get("group"))
        if ticket.get("format") == "xlsx":
            return attachment(to_xlsx([table]), name, "class", ".xlsx")
        return attachment(to_csv(table), name, "class", ".csv")

    @server.post(f"{UPLOADS}exercise")
    def import_file() -> ResponseReturnValue:
        """The body is the file, so the secret comes in a header."""
        ticket = {"secret": request.headers.get("X-Secret")}
        import_exercise(dashboard.user(ticket), request.get_data())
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
