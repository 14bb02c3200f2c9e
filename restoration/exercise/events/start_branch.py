"""Starting a branch by choice."""

from typing import Self

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.exercise.events.base import Event
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot


class StartBranch(Event):
    """Changes nothing. What follows it stays apart from the branch that it leaves."""

    kind = "new_branch"
    forks = True

    @property
    def needs_hold(self) -> bool:
        return False

    def accept(self, snapshot: Snapshot) -> Self:
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return ()

    def describe(self, case: Case) -> list[str]:
        return ["New branch."]
