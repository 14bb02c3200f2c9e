"""Starts drills and plays them. Who may ask for what is the caller's concern."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.events.drill import (
    DrillUpdate,
    Finish,
    Practise,
    StartDrill,
    Surprise,
    Tick,
    ended,
    events_of,
    followed,
    practising,
    terms_of,
)
from restoration.exercise.events.orders import GiveOrder, OrderFields, Preview, TakeHint, preview
from restoration.exercise.events.registry import parse_event
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Entry
from restoration.exercise.manager import ExerciseManager
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.session import Exercise
from restoration.exercise.snapshot import Snapshot
from restoration.planning.manual.hints import next_hint
from restoration.training.class_store import ClassStore
from restoration.training.debrief import Debrief, Debriefs
from restoration.training.hint_planner import HintPlanner
from restoration.training.lessons import Lesson
from restoration.training.progress import all_back, returning
from restoration.training.return_hints import return_hint

HINT_SECONDS = 60
MOVES = ("advance", "preview", "order", "hint", "finish", "replay", "end_replay")
NOT_IN_AN_EXAM = ("preview", "hint", "replay")


class Drills:
    """Starts drills, and carries out a trainee's moves."""

    def __init__(
        self,
        manager: ExerciseManager,
        classes: ClassStore,
        hint_planner: HintPlanner,
        debriefs: Debriefs,
    ) -> None:
        self._manager, self._classes = manager, classes
        self._hint_planner, self._debriefs = hint_planner, debriefs

    def start(self, owner: str, lesson: Lesson) -> int:
        """A drill for one person. Returns its exercise."""
        return self.begin(owner, *self.prepare(lesson))

    def begin(self, owner: str, digest: str, root: StartDrill) -> int:
        plan = opening(self._manager.loaded_case(digest), root).plan
        return self._manager.begin(owner, digest, root, plan, "")

    def move(self, exercise: Exercise, command: Mapping[str, Any]) -> Preview | None:
        """One of `MOVES`. Raises `RefusedError`."""
        if command["kind"] in NOT_IN_AN_EXAM and terms_of(exercise.snapshot()).exam:
            raise RefusedError("An exam has no hints, previews or second attempts.")
        match command["kind"]:
            case "advance":
                exercise.record(Tick())
            case "preview":
                return self._preview(exercise, parse_event({**command, "kind": "order"}))
            case "order":
                exercise.record(parse_event(command))
            case "hint":
                self._hint(exercise, to_normal=command.get("to_normal") is True)
            case "finish":
                exercise.record(Finish())
                self.debrief(exercise, in_full=False)
            case "replay" | "end_replay":
                self._replay(exercise, command)
        self.deliver(exercise)
        return None

    def debrief(self, exercise: Exercise, *, in_full: bool = True) -> tuple[Snapshot, Debrief]:
        """Of the branch that is open, or of the attempt that counts. Raises `RefusedError`."""
        for end in (exercise.snapshot(), exercise.first_end()):
            if ended(end):
                return end, self._debriefs.of(exercise, end, in_full=in_full)
        raise RefusedError("The debrief opens when the exercise is finished.")

    def prepare(self, lesson: Lesson) -> tuple[str, StartDrill]:
        digest = self._manager.add_case(lesson.case, offered=False)
        words = {"brief": lesson.brief, "goal": lesson.goal, **dict(lesson.terms)}
        return digest, StartDrill.of(
            self._manager.loaded_case(digest), self._manager.physics
        ).model_copy(update=words)

    def _preview(self, exercise: Exercise, request: Event) -> Preview:
        assert isinstance(request, GiveOrder)
        snapshot = exercise.snapshot()
        return preview(snapshot, request.accept(snapshot).order)

    def _hint(self, exercise: Exercise, *, to_normal: bool) -> None:
        """Once the trainee has asked about the return to normal, hints keep to it."""
        snapshot = exercise.snapshot()
        to_normal = to_normal or returning(snapshot)
        if isinstance(last := snapshot.log[-1].event, TakeHint) and last.to_normal == to_normal:
            return  # it is still on screen
        Finish().accept(snapshot)  # refuses a drill that is over, before any solve
        if to_normal:
            order, why = return_hint(snapshot)
        else:
            since = self._advised_from(exercise, snapshot)
            advice = self._hint_planner.plan(exercise.loaded, since.knowledge, since, HINT_SECONDS)
            order, why = next_hint(exercise.loaded.context, snapshot.plan, advice)
            if order is None and all_back(snapshot):
                why = "Everyone is back on. Finish, or return the network to normal first."
        with exercise.navigate() as history:
            if history.log[-1] is not snapshot.log[-1]:
                raise RefusedError("Things changed while the planner was thinking. Ask again.")
            move = OrderFields.of(order) if order else None
            exercise.record(TakeHint(move=move, why=why, to_normal=to_normal))

    def _advised_from(self, exercise: Exercise, snapshot: Snapshot) -> Plan:
        """One piece of advice serves until there is news, or a waiting crew has done its job."""
        since = snapshot.plan
        for entry in (entry for entry in reversed(snapshot.log) if entry.replans):
            there = exercise.at(entry.id)
            if there.up_to_date.record.done != snapshot.up_to_date.record.done:
                break
            since = there.plan
            if isinstance(entry.event, DrillUpdate):
                break
        return since

    def _replay(self, exercise: Exercise, command: Mapping[str, Any]) -> None:
        with exercise.navigate() as history:
            if not ended(exercise.first_end()):
                raise RefusedError("Replays open when the exercise is finished.")
            if command["kind"] == "end_replay" or not ended(exercise.snapshot()):
                history.open(min(history.branches))
            if command["kind"] == "replay":
                history.go_to(command.get("position"))
                exercise.record(Practise(number=len(history.branches)))

    def deliver(self, exercise: Exercise) -> None:
        """The surprises that are due. A replay has those of the attempt, at the same minutes."""
        enrolment = self._classes.enrolment_of(exercise.id)
        planned = self._classes.surprises(enrolment[0]) if enrolment else []
        with exercise.navigate():
            snapshot = exercise.snapshot()
            if practising(snapshot):
                log = exercise.first_end().log
                planned = [
                    (e.reported.minute, e.event) for e in log if isinstance(e.event, Surprise)
                ]
            heard = {surprise.number for surprise in events_of(snapshot.log, Surprise)}
            for minute, surprise in planned:
                if minute <= snapshot.minute and surprise.number not in heard:
                    with suppress(RefusedError):  # the trainee has finished, or it is old news
                        exercise.record(surprise)


def opening(loaded: LoadedCase, root: StartDrill) -> Snapshot:
    entry = Entry.after(ReportedState(), 0, root)
    plan = followed(loaded, entry.reported.knowledge, None)
    return Snapshot(loaded, (entry,), plan, None, {}, "settled", "", "")
