"""The one place where a browser's secret becomes what that browser may see and do."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from dash import Dash, Input, Output
from dash.exceptions import PreventUpdate

from restoration.case.model import Case
from restoration.dashboard.access import is_guest
from restoration.exercise.authoring.workshop import Workshop, whole_case
from restoration.exercise.event import RefusedError
from restoration.exercise.history import History
from restoration.exercise.keys import (
    NOT_IN_A_DRILL,
    RIGHTS,
    TRAINEE,
    Key,
    Right,
    UnknownSecretError,
)
from restoration.exercise.kinds import parse_event
from restoration.exercise.moment import Moment
from restoration.exercise.room import ControlRoom
from restoration.exercise.shelf import Exercise
from restoration.exercise.storm import Branches, Storm
from restoration.exercise.studies import Sight
from restoration.exercise.training.debrief import Debrief
from restoration.exercise.training.drills import MOVES, Drills
from restoration.exercise.training.events import StartDrill
from restoration.exercise.training.orders import Preview
from restoration.exercise.training.school import Classroom, School, Seat
from restoration.exercise.training.teaching import TEACHING, teach

# A ticket is what a browser sends with every request: its `secret`, and perhaps the `entry`
# of the log that it is showing. These stores hold tickets, and panels redraw when they change.
# assets/js/tickets.js says when each is renewed.
ON_CHANGE = "storm-ticket"  # for the views other than Dispatch
ON_DISPATCH = "dispatch-ticket"
ON_NEW_CASE = "case-ticket"

Ticket = Mapping[str, Any]
Command = Mapping[str, Any]
Render = Callable[..., Any]

_TRAVEL: dict[str, Callable[[History, Command], None]] = {
    "undo": lambda history, _: history.undo(),
    "redo": lambda history, _: history.redo(),
    "go_to": lambda history, c: history.go_to(c.get("position")),
    "go_back": lambda history, c: history.go_back(c.get("minute")),
    "open_branch": lambda history, c: history.open(c.get("branch")),
    "rename_branch": lambda history, c: history.rename(c.get("branch"), c.get("name")),
    "delete_branch": lambda history, c: history.delete(c.get("branch")),
}


class Standing(NamedTuple):
    """Towards the open storm."""

    name: str  # of the trainee whose storm it is, if it is one's
    watching: bool  # as their instructor, who can do nothing in it


class Gate:
    def __init__(self, app: Dash, room: ControlRoom, cases: Mapping[str, str]) -> None:
        self.app, self._room = app, room
        self.cases = cases  # digest to name; newcomers get the first
        self._drills, self._school = Drills(room), School(room)

    def admit(self, kin: object = None) -> str:
        if is_guest():
            raise RefusedError("This server needs its access token, or your class's link.")
        return self._room.admit(next(iter(self.cases)), kin)

    def join(self, code: object, name: object) -> str:
        return self._school.join(code, name)

    def offered(self, ticket: Ticket) -> Mapping[str, str]:
        """The cases. Their names may give their faults away, so they are not in the layout."""
        self._key(ticket, "keep")
        return self.cases

    def standing(self, ticket: Ticket) -> Standing:
        key = self._key(ticket, "look")
        seat = self._room.classes.seat_of(key.storm)
        return Standing(seat[1], key.role != TRAINEE) if seat else Standing("", False)

    def debrief(self, ticket: Ticket) -> tuple[Moment, Debrief]:
        """Refused until the drill is finished, since it shows the whole storm."""
        return self._drills.debrief(self._storm(ticket, "look"))

    def classroom(self, ticket: Ticket, id: object) -> Classroom | None:
        return self._school.classroom(self._key(ticket, "teach").owner, id)

    def roster(self, ticket: Ticket, id: object) -> list[Seat] | None:
        found = self.classroom(ticket, id)
        return self._school.roster(found.group) if found else None

    def version(self, ticket: Ticket) -> str:
        return self._storm(ticket, "look").version

    def moment(self, ticket: Ticket) -> Moment:
        return self._storm(ticket, "look").moment(ticket.get("entry"))

    def branches(self, ticket: Ticket) -> Branches:
        return self._storm(ticket, "branch").branches(ticket.get("other"))

    def exercises(self, ticket: Ticket) -> tuple[list[Exercise], int]:
        """The caller's own, and which of them is open."""
        key = self._key(ticket, "keep")
        found = self._room.shelf.exercises(key.owner)
        return [each for each in found if not each.blank or each.id == key.storm], key.storm

    def export(self, ticket: Ticket) -> tuple[str, bytes]:
        """The name and the file of the ticket's `exercise`. The file holds the hidden faults."""
        exercise = self._room.shelf.find(self._key(ticket, "keep").owner, ticket.get("exercise"))
        return exercise.name, self._room.export(exercise)

    def import_file(self, ticket: Ticket, content: bytes) -> None:
        key = self._key(ticket, "keep")
        self._room.open(key, self._room.import_file(key.owner, content))

    def workshop(self, ticket: Ticket) -> Workshop:
        """The caller's own draft."""
        return Workshop(self._room, self._key(ticket, "author").owner)

    def whole_case(self, ticket: Ticket, digest: object) -> Case:
        """An offered case, or with None the open storm's, with its hidden faults."""
        own = self._room.load(self._key(ticket, "author").storm).feeder.digest
        if digest in (None, own):
            return whole_case(self._storm(ticket, "reveal").feeder)
        if str(digest) not in self.cases:
            raise RefusedError("This server does not offer that case.")
        return whole_case(self._room.feeder(str(digest)))

    def act(self, ticket: Ticket, command: Command) -> Preview | None:
        """Carry out a command, or record it as an event. Raises `RefusedError`."""
        match kind := str(command.get("kind")):
            case _ if kind in _TRAVEL:
                with self._storm(ticket, "branch").travel() as history:
                    _TRAVEL[kind](history, command)
            case "restart" | "claim" | "open_exercise" | "rename_exercise" | "delete_exercise":
                self._keep(self._key(ticket, "keep"), kind, command)
            case _ if kind in MOVES and isinstance(self._storm(ticket, "look").root, StartDrill):
                return self._drills.move(self._storm(ticket, "dispatch"), command)
            case _ if kind in TEACHING:
                teach(self._room, self._key(ticket, "teach"), self.cases, command)
            case "stop_watching":
                self._stop_watching(self._key(ticket, "teach"))
            case "use_draft":
                self._room.open(self._key(ticket, "keep"), self.workshop(ticket).save())
            case "plan_with_margin":
                shop, feeder = self.workshop(ticket), self._storm(ticket, "reveal").feeder
                storm = shop.with_margin(feeder, command.get("margin"))
                self._room.open(self._key(ticket, "keep"), storm)
            case "check":
                self._storm(ticket, "check").check(command.get("seconds"))
            case "end_check":
                self._storm(ticket, "check").end_check()
            case "compare":
                self.comparison(ticket, "start")
            case "end_compare":
                self.comparison(ticket, "stop")
            case _:
                self._storm(ticket, "report").record(parse_event(command))
        return None

    def comparison(
        self, ticket: Ticket, action: Literal["look", "start", "stop"] = "look"
    ) -> Sight | None:
        """The only way to a comparison, which shows the hidden faults. None until it is started.

        To deny it, raise `RefusedError`: the view shows the message.
        """
        storm, studies = self._storm(ticket, "compare"), self._room.studies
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
                except (UnknownSecretError, RefusedError):
                    raise PreventUpdate from None
                return render(moment, *values)

            self.app.callback(*outputs, Input(ticket, "data"), *inputs)(callback)
            return render

        return register

    def _keep(self, key: Key, kind: str, command: Command) -> None:
        room = self._room
        if kind == "restart":
            own, root = (storm := room.load(key.storm)).feeder.digest, storm.root
            digest = str(command.get("case", own))
            if digest == own and isinstance(root, StartDrill):
                return room.open(key, self._drills.begin(key.owner, own, root))
            if digest not in (*self.cases, own):
                raise RefusedError("This server does not offer that case.")
            return room.open(key, room.start(key.owner, digest))
        if kind == "claim":
            return room.open(key, room.shelf.claim(key.owner, command.get("code")))
        id = room.shelf.find(key.owner, command.get("exercise")).id
        if kind == "open_exercise":
            return room.open(key, id)
        if kind == "rename_exercise":
            return room.shelf.rename(id, command.get("name"))
        if id == key.storm:
            room.open(key, room.start(key.owner, next(iter(self.cases))))
        return room.delete(id)

    def _stop_watching(self, key: Key) -> None:
        """Back to the instructor's own latest storm."""
        room = self._room
        own = (e.id for e in room.shelf.exercises(key.owner) if not room.classes.seat_of(e.id))
        room.open(key, next(own, None) or room.start(key.owner, next(iter(self.cases))))

    def _storm(self, ticket: Ticket, right: Right) -> Storm:
        storm = self._room.load(self._key(ticket, right).storm)
        if not storm.root.in_drill:
            self._key(ticket, "plan")
        elif right in NOT_IN_A_DRILL:
            raise RefusedError("A training exercise does not allow that.")
        elif right == "dispatch" and self.standing(ticket).watching:
            raise RefusedError("You are watching. Only the trainee gives orders here.")
        return storm

    def _key(self, ticket: Ticket, right: Right) -> Key:
        """Every request passes here. Raises `UnknownSecretError` or `RefusedError`."""
        key = self._room.keys.find(ticket.get("secret"))
        if right not in RIGHTS[key.role] or (is_guest() and key.role != TRAINEE):
            raise RefusedError("Your link does not allow that.")
        return key
