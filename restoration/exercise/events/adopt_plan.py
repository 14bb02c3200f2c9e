"""Adopting the plan that an optimality check offers."""

from typing import Self

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot


class AdoptPlan(Event):
    """The plan that a check offered replaces the one on screen."""

    kind = "adopt"
    offer: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not (snapshot.check and snapshot.check.better and snapshot.check.offer == self.offer):
            raise RefusedError("The storm has moved on since that check. Check the plan again.")
        return self

    def replay(self, snapshot: Snapshot) -> None:
        """The check is long over. Its plan is verified like any other."""

    def brings(self, snapshot: Snapshot) -> Plan | None:
        return snapshot.check.better if snapshot.check else None

    def apply(self, before: ReportedState) -> ReportedState:
        return before

    def describe(self, case: Case) -> list[str]:
        return ["Adopted the better plan that the check found."]
