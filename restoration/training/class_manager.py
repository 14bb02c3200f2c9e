"""Runs classes. Who may ask for what is the caller's concern."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from restoration.case.model import MAX_MINUTES, Case
from restoration.exercise.events.drill import News, Surprise, ended, events_of
from restoration.exercise.events.field_reports import ReportDamage
from restoration.exercise.events.registry import parse_event
from restoration.exercise.events.what_if import Overrun
from restoration.exercise.manager import ExerciseManager
from restoration.exercise.refusal import NAME_LENGTH, RefusedError, clean_name
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.keys import TRAINEE, UnknownSecretError
from restoration.training.class_store import ClassStore, TrainingClass
from restoration.training.debrief import Debrief, Debriefs
from restoration.training.drills import Drills, opening
from restoration.training.lessons import Lesson

MAX_TRAINEES = 100


class Trainee(NamedTuple):
    """One member of a class, with their attempt and its debrief."""

    exercise: int
    name: str
    attempt: Snapshot  # the one that counts
    debrief: Debrief | None


class Classroom(NamedTuple):
    group: TrainingClass
    case: Case
    surprises: list[tuple[float, Surprise]]
    others: list[TrainingClass]  # of the same instructor
    capacity_note: str
    faulted: list[str]  # lines


class ClassManager:
    """Opens classes, enrols their trainees, and sends them surprises."""

    def __init__(
        self, manager: ExerciseManager, store: ClassStore, drills: Drills, debriefs: Debriefs
    ) -> None:
        self._manager, self.store, self._drills, self._debriefs = manager, store, drills, debriefs
        self.most_trainees = MAX_TRAINEES  # fewer if the server cannot hold their connections

    @property
    def capacity_note(self) -> str:
        """Why a full class would not fit, if so."""
        return (
            f"A class holds only {self.most_trainees} of the usual {MAX_TRAINEES} here, because "
            "the system limits the server's open files. Raise the limit (ulimit -n 1024) and "
            "restart the server."
        ) * (self.most_trainees < MAX_TRAINEES)

    def open_class(self, owner: str, lesson: Lesson, name: str) -> None:
        with self._manager.transaction():
            digest, root = self._drills.prepare(lesson)
            self.store.add(owner, digest, name, root)

    def join(self, code: object, name: object, earlier: object = None) -> str:
        """Returns the new trainee's secret. `earlier` is one that the browser holds already.

        Raises `RefusedError`.
        """
        manager, name = self._manager, clean_name(name)
        with manager.transaction():
            if (group := self.store.by_code(code)) is None:
                raise RefusedError("This link leads to no class. Ask your instructor for it again.")
            if group.root.exam and (sitting := self._member(group, earlier)):
                raise RefusedError(f"An exam has one attempt, and this browser's was as {sitting}.")
            names = [taken.casefold() for taken in self.store.trainees(group.id).values()]
            if not group.admits:
                raise RefusedError("This class takes no more trainees.")
            if len(names) >= self.most_trainees:
                why = self.capacity_note or f"It holds {MAX_TRAINEES}."
                raise RefusedError(f"This class takes no more trainees. {why}")
            if name.casefold() in names:
                raise RefusedError(f"{name} has joined already. Choose another name.")
            exercise = self._drills.begin(group.owner, group.digest, group.root)
            self.store.enrol(group.id, exercise, name)
            manager.catalog.rename(exercise, f"{name}: {group.name}"[:NAME_LENGTH])
            secret = manager.keys.issue(group.owner, TRAINEE, exercise)
        self._drills.deliver(manager.load(exercise))
        return secret

    def _member(self, group: TrainingClass, secret: object) -> str | None:
        try:
            key = self._manager.keys.find(secret)
        except UnknownSecretError:
            return None
        return self.store.trainees(group.id).get(key.exercise) if key.role == TRAINEE else None

    def surprise(self, group: TrainingClass, minute: object, request: Mapping[str, Any]) -> None:
        """Each trainee gets it at that minute, or at once if their clock is there or past it."""
        news = parse_event(request)
        if not isinstance(news, News):
            raise RefusedError(
                "A surprise is a new fault, a lost generator, a delayed crew, a repair that "
                "overruns or a stuck switch."
            )
        if not str(minute).isdecimal() or len(str(minute)) > 9 or int(str(minute)) > MAX_MINUTES:
            raise RefusedError("A surprise comes at a whole minute of the storm.")
        if not isinstance(news, Overrun):
            news.accept(opening(self._manager.loaded_case(group.digest), group.root))
        elif news.line not in self._faulted(group):  # it comes once the trainee knows of the fault
            raise RefusedError(f"This lesson has no fault on {news.line!r:.60}.")
        with self._manager.transaction():
            taken = [each.number for _, each in self.store.surprises(group.id)]
            surprise = Surprise(number=max(taken, default=-1) + 1, news=news)
            self.store.add_surprise(group.id, int(str(minute)), surprise)
        for exercise in self.store.trainees(group.id):
            self._drills.deliver(self._manager.load(exercise))

    def _faulted(self, group: TrainingClass) -> list[str]:
        """The lines that the lesson damages, or a surprise."""
        own = self._manager.loaded_case(group.digest).hidden_faults
        sprung = (each.news for _, each in self.store.surprises(group.id))
        added = (news.line for news in sprung if isinstance(news, ReportDamage))
        return list(dict.fromkeys([*(fault.line for fault in own), *added]))

    def cancel_surprise(self, group: TrainingClass, number: object) -> None:
        """Raises `RefusedError` once it has reached anyone, since scores would not compare."""
        planned = (each for _, each in self.store.surprises(group.id))
        if (surprise := next((s for s in planned if str(s.number) == str(number)), None)) is None:
            raise RefusedError("This class has no such surprise.")
        for id, name in self.store.trainees(group.id).items():
            heard = events_of(self._manager.load(id).first_end().log, Surprise)
            if any(each.number == surprise.number for each in heard):
                raise RefusedError(f"It is too late to cancel that: it has reached {name}.")
        self.store.delete_surprise(group.id, surprise.number)

    def classroom(self, owner: str, id: object) -> Classroom | None:
        """One of the owner's classes: by default, the newest."""
        if not (own := self.store.of(owner)):
            return None
        group = next((each for each in own if each.id == id), own[0])
        case, others = (
            self._manager.loaded_case(group.digest).case,
            [c for c in own if c is not group],
        )
        surprises = self.store.surprises(group.id)
        return Classroom(group, case, surprises, others, self.capacity_note, self._faulted(group))

    def delete_class(self, group: TrainingClass) -> None:
        trainees = self.store.trainees(group.id)
        self.store.delete(group.id)
        for exercise in trainees:
            self._manager.delete(exercise)

    def roster(self, group: TrainingClass) -> list[Trainee]:
        trainees = []
        for id, name in self.store.trainees(group.id).items():
            end = (exercise := self._manager.load(id)).first_end()
            found = self._debriefs.of(exercise, end, in_full=False) if ended(end) else None
            trainees.append(Trainee(id, name, end, found))
        return trainees
