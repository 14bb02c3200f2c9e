"""The proof that follows each settled plan, and the better plans that solvers offer."""

import hashlib
from dataclasses import dataclass

from restoration.case.run import Bound, Plan
from restoration.planning.workers.proofs import ProofTask


@dataclass(frozen=True)
class PlanProof:
    """How far the proof of the plan on screen has come."""

    minute: float  # from which the energy is counted
    unchecked: int  # lines, at that minute
    bound: Bound | None
    failure: str
    done: bool

    @classmethod
    def of(cls, task: ProofTask) -> "PlanProof":
        known, done = task.plan.knowledge, task.done  # read first, so that no last bound is missed
        return cls(known.minute, len(known.unchecked), task.bound, task.failure, done)

    @property
    def version(self) -> str:
        """Differs whenever what the screen shows of it does."""
        shown = f"{self.bound.gap:.3f}-{self.bound.gain_kwh:.0f}" if self.bound else ""
        return f"{shown}-{self.done:d}"


def offer_of(plan: Plan) -> str:
    """Names a better plan, so that only the one that the user saw can be adopted."""
    return hashlib.sha256(repr((plan.visits, plan.steps)).encode()).hexdigest()[:16]
