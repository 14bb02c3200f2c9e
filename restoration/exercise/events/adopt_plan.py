"""Adopting the plan that the proof or an optimality check offers."""

from typing import Self

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.proofs.plan_proof import offer_of
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot


class AdoptPlan(Event):
    """The plan that a solver offered replaces the one on screen."""

    kind = "adopt"
    offer: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not self.brings(snapshot):
            raise RefusedError("The storm has moved on since that plan was offered.")
        return self

    def replay(self, snapshot: Snapshot) -> None:
        """The solve is long over. Its plan is verified like any other."""

    def brings(self, snapshot: Snapshot) -> Plan | None:
        offered = snapshot.better, snapshot.check and snapshot.check.better
        return next((plan for plan in offered if plan and offer_of(plan) == self.offer), None)

    def apply(self, before: ReportedState) -> ReportedState:
        return before

    def describe(self, case: Case) -> list[str]:
        return ["Adopted the better plan that the solver found."]
