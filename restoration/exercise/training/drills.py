"""Starts drills and plays them. Who may ask for what is the caller's concern."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.feeder import Feeder
from restoration.exercise.kinds import parse_event
from restoration.exercise.moment import Moment
from restoration.exercise.room import ControlRoom
from restoration.exercise.situation import Situation
from restoration.exercise.storm import Storm
from restoration.exercise.training.debrief import Debrief
from restoration.exercise.training.events import (
    Finish,
    Happening,
    Practise,
    StartDrill,
    Surprise,
    Tick,
    ended,
    events_of,
    followed,
    practising,
)
from restoration.exercise.training.lessons import Lesson
from restoration.exercise.training.orders import (
    Block,
    GiveOrder,
    Preview,
    TakeHint,
    Wording,
    preview,
    tried,
)
from restoration.planning.hints import next_hint

HINT_SECONDS = 60
MOVES = ("advance", "preview", "order", "hint", "finish", "replay", "end_replay")


class Drills:
    def __init__(self, room: ControlRoom) -> None:
        self._room = room

    def start(self, owner: str, lesson: Lesson) -> int:
        """A drill for one person. Returns its storm."""
        return self.begin(owner, *self.prepare(lesson))

    def begin(self, owner: str, digest: str, root: StartDrill) -> int:
        plan = opening(self._room.feeder(digest), root).plan
        return self._room.begin(owner, digest, root, plan, "")

    def move(self, storm: Storm, command: Mapping[str, Any]) -> Preview | None:
        """One of `MOVES`. Raises `RefusedError`."""
        match command["kind"]:
            case "advance":
                storm.record(Tick())
            case "preview":
                return self._preview(storm, parse_event({**command, "kind": "order"}))
            case "order":
                storm.record(parse_event(command))
            case "hint":
                self._hint(storm)
            case "finish":
                storm.record(Finish())
                self.debrief(storm, in_full=False)
            case "replay" | "end_replay":
                self._replay(storm, command)
        self.deliver(storm)
        return None

    def debrief(self, storm: Storm, *, in_full: bool = True) -> tuple[Moment, Debrief]:
        """Of the branch that is open, or of the attempt that counts. Raises `RefusedError`."""
        for end in (storm.moment(), storm.first_end()):
            if ended(end):
                return end, self._room.debriefs.of(storm, end, in_full=in_full)
        raise RefusedError("The debrief opens when the exercise is finished.")

    def prepare(self, lesson: Lesson) -> tuple[str, StartDrill]:
        digest = self._room.add_case(lesson.case, offered=False)
        words = {"brief": lesson.brief, "goal": lesson.goal}
        return digest, StartDrill.of(self._room.feeder(digest)).model_copy(update=words)

    def _preview(self, storm: Storm, request: Event) -> Preview | None:
        """To propose an unsafe order is to attempt it, or a preview would be a free check."""
        assert isinstance(request, GiveOrder)
        with storm.travel():
            moment = storm.moment()
            if isinstance(found := tried(moment, request.accept(moment).order), Block):
                storm.record(request)
                return None
        return preview(moment, found)

    def _hint(self, storm: Storm) -> None:
        moment = storm.moment()
        if isinstance(moment.log[-1].event, TakeHint):  # it is still on screen
            return
        Finish().accept(moment)
        news = (e for e in reversed(moment.log) if isinstance(e.event, Happening | StartDrill))
        since = storm.at(next(news).id).plan
        advice = self._room.adviser.plan(storm.feeder, since.knowledge, since, HINT_SECONDS)
        order, why = next_hint(storm.feeder.desk, moment.plan, advice)
        with storm.travel() as history:
            if history.log[-1] is not moment.log[-1]:
                raise RefusedError("Things changed while the planner was thinking. Ask again.")
            storm.record(TakeHint(move=Wording.of(order) if order else None, why=why))

    def _replay(self, storm: Storm, command: Mapping[str, Any]) -> None:
        with storm.travel() as history:
            if not ended(storm.first_end()):
                raise RefusedError("Replays open when the exercise is finished.")
            if command["kind"] == "end_replay" or not ended(storm.moment()):
                history.open(min(history.branches))
            if command["kind"] == "replay":
                history.go_to(command.get("position"))
                storm.record(Practise(number=len(history.branches)))

    def deliver(self, storm: Storm) -> None:
        """The surprises that are due. A replay has those of the attempt, at the same minutes."""
        seat = self._room.classes.seat_of(storm.id)
        planned = self._room.classes.surprises(seat[0]) if seat else []
        with storm.travel():
            moment = storm.moment()
            if practising(moment):
                log = storm.first_end().log
                planned = [
                    (e.situation.minute, e.event) for e in log if isinstance(e.event, Surprise)
                ]
            heard = {surprise.number for surprise in events_of(moment.log, Surprise)}
            for minute, surprise in planned:
                if minute <= moment.minute and surprise.number not in heard:
                    with suppress(RefusedError):  # the trainee has finished, or it is old news
                        storm.record(surprise)


def opening(feeder: Feeder, root: StartDrill) -> Moment:
    entry = Entry.after(Situation(), 0, root)
    plan = followed(feeder, entry.situation.knowledge, None)
    return Moment(feeder, (entry,), plan, None, {}, "settled", "", "")
