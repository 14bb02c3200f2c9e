"""A storm's events as a tree. A branch is a named path from the root to a leaf."""

from collections.abc import Sequence
from typing import NamedTuple

from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.situation import Situation

FIRST_BRANCH = "Main"
NAME_LENGTH = 80


class Branch(NamedTuple):
    number: int
    name: str
    tip: int  # its last event


class Tree:
    def __init__(self) -> None:
        self._entries: dict[int, Entry] = {}
        self._parents: dict[int, int | None] = {}

    def add(self, id: int, parent: int | None, event: Event) -> Entry:
        before = Situation() if parent is None else self._entries[parent].situation
        self._entries[id], self._parents[id] = Entry.after(before, id, event), parent
        return self._entries[id]

    def remove(self, ids: Sequence[int]) -> None:
        for id in ids:
            del self._entries[id], self._parents[id]

    def path(self, id: int | None) -> tuple[Entry, ...]:
        """From the root to this event."""
        entries = []
        while id is not None:
            entries.append(self._entries[id])
            id = self._parents[id]
        return tuple(reversed(entries))

    def holds(self, branch: Branch, id: int) -> bool:
        return any(entry.id == id for entry in self.path(branch.tip))

    def child(self, parent: int, event: Event) -> int | None:
        """The same event, if it has followed `parent` before."""
        children = (id for id, up in self._parents.items() if up == parent)
        return next((id for id in children if self._entries[id].event == event), None)


def last_replan(log: Sequence[Entry]) -> Entry:
    return next(entry for entry in reversed(log) if entry.replans)


def clean_name(text: object) -> str:
    """For a branch or an exercise: one printable line. Raises `RefusedError`."""
    words = text.split() if isinstance(text, str) else []
    name = "".join(filter(str.isprintable, " ".join(words))).strip()
    if not 0 < len(name) <= NAME_LENGTH:
        raise RefusedError(f"A name takes 1 to {NAME_LENGTH} characters.")
    return name
