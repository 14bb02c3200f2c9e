"""The one place where a browser's secret becomes what that browser may see and do."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from dash import Dash, Input, Output
from dash.exceptions import PreventUpdate

from restoration.exercise.event import RefusedError
from restoration.exercise.kinds import parse_event
from restoration.exercise.moment import Moment
from restoration.exercise.room import ControlRoom, UnknownSecretError
from restoration.exercise.storm import Storm
from restoration.exercise.studies import Sight

# A ticket is what a browser sends with every request: its `secret`, and perhaps the `entry`
# of the log that it is showing. These stores hold tickets, and panels redraw when they change.
ON_CHANGE = "storm-ticket"
ON_NEW_CASE = "case-ticket"

Ticket = Mapping[str, Any]
Render = Callable[..., Any]


class Gate:
    def __init__(self, app: Dash, room: ControlRoom, cases: Mapping[str, str]) -> None:
        self.app, self._room = app, room
        self.cases = cases  # digest to name; newcomers get the first

    def admit(self) -> str:
        return self._room.admit(next(iter(self.cases)))

    def version(self, ticket: Ticket) -> str:
        return self._storm(ticket).version

    def moment(self, ticket: Ticket) -> Moment:
        return self._storm(ticket).moment(ticket.get("entry"))

    def act(self, ticket: Ticket, command: Mapping[str, Any]) -> None:
        """Undo, restart, start or end long work, or record an event. Raises `RefusedError`."""
        storm = self._storm(ticket)
        match command.get("kind"):
            case "undo":
                storm.undo()
            case "restart":
                digest = str(command.get("case", storm.feeder.digest))
                if digest not in (*self.cases, storm.feeder.digest):
                    raise RefusedError("This server does not offer that case.")
                self._room.restart(ticket["secret"], digest)
            case "check":
                storm.check(command.get("seconds"))
            case "end_check":
                storm.end_check()
            case "compare":
                self.comparison(ticket, "start")
            case "end_compare":
                self.comparison(ticket, "stop")
            case _:
                storm.record(parse_event(command))

    def comparison(
        self, ticket: Ticket, action: Literal["look", "start", "stop"] = "look"
    ) -> Sight | None:
        """The only way to a comparison, which shows the hidden faults. None until it is started.

        To deny it, raise `RefusedError`: the view shows the message.
        """
        storm, studies = self._storm(ticket), self._room.studies
        if action == "start":
            studies.start(storm.id, storm.feeder)
        elif action == "stop":
            studies.stop(storm.id, storm.feeder)
        return studies.sight(storm.id, storm.feeder)

    def panel(self, *wiring: Output | Input, ticket: str = ON_CHANGE) -> Callable[[Render], Render]:
        """Like `app.callback`, for a function whose first argument is the caller's `Moment`."""
        outputs = [each for each in wiring if isinstance(each, Output)]
        inputs = [each for each in wiring if not isinstance(each, Output)]

        def register(render: Render) -> Render:
            def callback(held: Ticket | None, *values: Any) -> Any:
                try:
                    moment = self.moment(held if isinstance(held, dict) else {})
                except UnknownSecretError:
                    raise PreventUpdate from None
                return render(moment, *values)

            self.app.callback(*outputs, Input(ticket, "data"), *inputs)(callback)
            return render

        return register

    def _storm(self, ticket: Ticket) -> Storm:
        return self._room.storm(ticket.get("secret"))
