"""Runs classes. Who may ask for what is the caller's concern."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from restoration.case.model import MAX_MINUTES, Case
from restoration.exercise.event import RefusedError
from restoration.exercise.keys import TRAINEE
from restoration.exercise.kinds import parse_event
from restoration.exercise.moment import Moment
from restoration.exercise.room import ControlRoom
from restoration.exercise.training.classes import Class
from restoration.exercise.training.debrief import Debrief
from restoration.exercise.training.drills import Drills, opening
from restoration.exercise.training.events import (
    News,
    Surprise,
    ended,
)
from restoration.exercise.training.lessons import Lesson
from restoration.exercise.tree import NAME_LENGTH, clean_name

MAX_SEATS = 100


class Seat(NamedTuple):
    storm: int
    name: str
    attempt: Moment  # the one that counts
    debrief: Debrief | None


class Classroom(NamedTuple):
    group: Class
    case: Case
    surprises: list[tuple[float, Surprise]]
    others: list[Class]  # of the same instructor


class School:
    def __init__(self, room: ControlRoom) -> None:
        self._room, self.classes = room, room.classes
        self._drills = Drills(room)

    def open_class(self, owner: str, lesson: Lesson, name: str) -> None:
        with self._room.transaction():
            digest, root = self._drills.prepare(lesson)
            self.classes.add(owner, digest, name, root)

    def join(self, code: object, name: object) -> str:
        """Returns the new trainee's secret. Raises `RefusedError`."""
        room, name = self._room, clean_name(name)
        with room.transaction():
            if (group := self.classes.by_code(code)) is None:
                raise RefusedError("This link leads to no class. Ask your instructor for it again.")
            names = [taken.casefold() for taken in self.classes.seats(group.id).values()]
            if not group.admits or len(names) >= MAX_SEATS:
                raise RefusedError("This class takes no more trainees.")
            if name.casefold() in names:
                raise RefusedError(f"{name} has joined already. Choose another name.")
            storm = self._drills.begin(group.owner, group.digest, group.root)
            self.classes.seat(group.id, storm, name)
            room.shelf.rename(storm, f"{name}: {group.name}"[:NAME_LENGTH])
            secret = room.keys.issue(group.owner, TRAINEE, storm)
        self._drills.deliver(room.load(storm))
        return secret

    def surprise(self, group: Class, minute: object, request: Mapping[str, Any]) -> None:
        """Each trainee gets it at that minute, or at once if their clock is there or past it."""
        news = parse_event(request)
        if not isinstance(news, News):
            raise RefusedError("A surprise is a new fault, a lost generator or a delayed crew.")
        if not str(minute).isdecimal() or len(str(minute)) > 9 or int(str(minute)) > MAX_MINUTES:
            raise RefusedError("A surprise comes at a whole minute of the storm.")
        news.accept(opening(self._room.feeder(group.digest), group.root))
        with self._room.transaction():
            surprise = Surprise(number=len(self.classes.surprises(group.id)), news=news)
            self.classes.add_surprise(group.id, int(str(minute)), surprise)
        for storm in self.classes.seats(group.id):
            self._drills.deliver(self._room.load(storm))

    def classroom(self, owner: str, id: object) -> Classroom | None:
        """One of the owner's classes: by default, the newest."""
        if not (own := self.classes.of(owner)):
            return None
        group = next((each for each in own if each.id == id), own[0])
        case, others = self._room.feeder(group.digest).case, [c for c in own if c is not group]
        return Classroom(group, case, self.classes.surprises(group.id), others)

    def delete_class(self, group: Class) -> None:
        seats = self.classes.seats(group.id)
        self.classes.delete(group.id)
        for storm in seats:
            self._room.delete(storm)

    def roster(self, group: Class) -> list[Seat]:
        seats = []
        for id, name in self.classes.seats(group.id).items():
            end = (storm := self._room.load(id)).first_end()
            found = self._room.debriefs.of(storm, end, in_full=False) if ended(end) else None
            seats.append(Seat(id, name, end, found))
        return seats
