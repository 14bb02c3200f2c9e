"""The two plain routes that the browser's player talks to.

Commands do not go through Dash callbacks, because Dash drops a call that a newer one overtakes.
"""

from typing import Any

from flask import abort, request
from flask.typing import ResponseReturnValue

from restoration.dashboard.gate import Gate
from restoration.dashboard.maps.scene import scene
from restoration.exercise.event import RefusedError
from restoration.exercise.room import UnknownSecretError


def register(gate: Gate) -> None:
    server = gate.app.server

    @server.post("/api/sync")
    def sync() -> ResponseReturnValue:
        """The scene, unless the browser has it already. A newcomer also gets a secret."""
        ticket = _body()
        try:
            if gate.version(ticket) == ticket.get("version"):
                return {}
            return {"scene": scene(gate.moment(ticket))}
        except UnknownSecretError:
            secret = gate.admit()
            return {"secret": secret, "scene": scene(gate.moment({"secret": secret}))}

    @server.post("/api/act")
    def act() -> ResponseReturnValue:
        ticket = _body()
        if not isinstance(ticket.get("command"), dict):
            abort(400)
        try:
            gate.act(ticket, ticket["command"])
        except UnknownSecretError:
            return {"refused": "This server does not know your storm. Reload the page."}, 403
        except RefusedError as error:
            return {"refused": str(error)}
        except OSError as error:
            server.logger.error("%s", error)
            return {"refused": "The server could not save that, so nothing changed."}
        return {"scene": scene(gate.moment(ticket))}


def _body() -> dict[str, Any]:
    body = request.get_json()
    if not isinstance(body, dict):
        abort(400)
    return body
