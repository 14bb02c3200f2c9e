"""The commands that start a lesson, and those of an instructor."""

from collections.abc import Collection, Mapping
from typing import Any

from restoration.exercise.event import RefusedError
from restoration.exercise.keys import Key
from restoration.exercise.room import ControlRoom
from restoration.exercise.training.drills import Drills
from restoration.exercise.training.lessons import Lesson, lesson_on, lessons
from restoration.exercise.training.school import School

TEACHING = ("train", "open_class", "set_admits", "spring", "delete_class")


def teach(room: ControlRoom, key: Key, cases: Collection[str], command: Mapping[str, Any]) -> None:
    """One of `TEACHING`. `cases` are the digests on offer. Raises `RefusedError`."""
    kind, school = command["kind"], School(room)
    if kind in ("train", "open_class"):
        lesson, name = _lesson(room, (*cases, room.load(key.storm).feeder.digest), command)
        if kind == "train":
            return room.open(key, Drills(room).start(key.owner, lesson))
        return school.open_class(key.owner, lesson, name)
    group = room.classes.find(key.owner, command.get("group"))
    if kind == "set_admits":
        return room.classes.set_admits(group.id, bool(command.get("admits")))
    if kind == "spring":
        news = {k: v for k, v in command.items() if k not in ("group", "what", "minute")}
        news["kind"] = command.get("what")
        return school.surprise(group, command.get("minute", 0), news)
    if key.storm in room.classes.seats(group.id):
        room.open(key, room.start(key.owner, next(iter(cases))))
    return school.delete_class(group)


def _lesson(
    room: ControlRoom, cases: Collection[str], command: Mapping[str, Any]
) -> tuple[Lesson, str]:
    """With the name that its instructor knows it by."""
    if lesson := lessons().get(str(command.get("lesson"))):
        return lesson, lesson.case.name
    if (digest := str(command.get("case"))) not in cases:
        raise RefusedError("This server does not offer that lesson or case.")
    feeder = room.feeder(digest)
    return lesson_on(feeder.case.replace(faults=feeder.hidden_faults)), feeder.case.name
