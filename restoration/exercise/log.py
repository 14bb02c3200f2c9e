"""An exercise's events as a tree. A branch is a named path from the root."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.timeline import RecordUpdate
from restoration.exercise.reported_state import ReportedState

FIRST_BRANCH = "Main"


class LoggedEvent(BaseModel):
    """Something that happened, with all that is needed to replay it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: ClassVar[str]
    in_drill: ClassVar[bool] = False  # a log holds only a drill's events, or none of them
    forks: ClassVar[bool] = False  # starts a branch even at the end of the open one

    # What the field had done by then that the record lacked. Earlier releases did not log it, and
    # stored each plan with its past instead.
    progress: RecordUpdate | None = None

    @property
    def needs_hold(self) -> bool:
        """False only if the plan on screen is sure to stay safe until the next one is ready."""
        return True

    @property
    def priced(self) -> bool:
        """Whether the log should say what it costs, against the settled plan before it."""
        return False

    @property
    def silent(self) -> bool:
        """Whether only the clock moved, so that the log has nothing to say."""
        return False

    def apply(self, before: ReportedState) -> ReportedState:
        raise NotImplementedError

    def describe(self, case: Case) -> list[str]:
        """Sentences for the log."""
        raise NotImplementedError

    def alerts(self, case: Case) -> list[str]:
        """Those of its sentences that the side panel must show too."""
        return []

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        """What the planner is to be told, in order: nothing if the plan stands."""
        return (self.apply(before).knowledge,)


@dataclass(frozen=True)
class Entry:
    """An event in its place in the log."""

    id: int
    event: LoggedEvent
    reported: ReportedState  # after the event
    replans: tuple[Knowledge, ...]

    @classmethod
    def after(cls, before: ReportedState, id: int, event: LoggedEvent) -> Self:
        before = before.updated(event.progress)
        return cls(id, event, event.apply(before), event.replans(before))


class Branch(NamedTuple):
    number: int
    name: str
    tip: int  # its last event


class EventTree:
    """Every entry of an exercise, on all its branches."""

    def __init__(self) -> None:
        self._entries: dict[int, Entry] = {}
        self._parents: dict[int, int | None] = {}

    def add(self, id: int, parent: int | None, event: LoggedEvent) -> Entry:
        before = ReportedState() if parent is None else self._entries[parent].reported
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

    def child(self, parent: int, event: LoggedEvent) -> int | None:
        """The same event, if it has followed `parent` before."""
        children = (id for id, up in self._parents.items() if up == parent)
        # An event that an earlier release stored has no progress.
        same = event, event.model_copy(update={"progress": None})
        return next((id for id in children if self._entries[id].event in same), None)


def last_replan(log: Sequence[Entry]) -> Entry:
    return next(entry for entry in reversed(log) if entry.replans)
