"""What a planner is asked for."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan

PLANNERS = ("fast", "exact", "rule")
SOLVERS = ("cbc", "highs", "gurobi")
MOST_SECONDS = 7 * 24 * 3600


@dataclass(frozen=True)
class Method:
    """Which planner. The fields from `time_limit` to `node_limit` are for `exact`."""

    planner: str = "fast"
    time_limit: float = 30  # seconds for the joint model, at each re-plan
    solver: str = "cbc"
    # The solver starts from a new "fast" plan, the "previous" plan as it stands, or "nothing".
    start: str = "fast"
    model_path: str | None = None  # LP or MPS; each re-plan adds its minute to the name
    # Stops the solver by count, so that any machine gives one answer. 0 only bounds the cost.
    node_limit: int | None = None
    standby: bool = True  # whether idle crews go to wait near likely faults

    def __post_init__(self) -> None:
        for kind, known in (("planner", PLANNERS), ("solver", SOLVERS)):
            if (name := getattr(self, kind)) not in known:
                raise ValueError(f"there is no {kind} {name!r}; choose from {', '.join(known)}")
        if not (math.isfinite(self.time_limit) and 0 < self.time_limit <= MOST_SECONDS):
            raise ValueError(f"the time limit must be above 0 s, up to a week: {self.time_limit:g}")
        if self.model_path is not None and Path(self.model_path).suffix not in (".lp", ".mps"):
            raise ValueError(f"{self.model_path}: a model file's name ends in .lp or .mps")

    @property
    def grace(self) -> float:
        """The seconds past its time limit after which a solver is stopped from outside."""
        return 2 + self.time_limit / 10


FAST = Method()


@dataclass(frozen=True)
class Request:
    knowledge: Knowledge
    previous: Plan | None
    seed: int = 0
    method: Method = FAST
    solver: bool = True  # False once the solver has failed
    # For the fast planner: what was known before a what-if. Its plan comes before the settled one.
    baseline: Knowledge | None = None


@dataclass(frozen=True)
class ProofRequest:
    """To prove how near the best a settled plan is, given what it knew."""

    plan: Plan
    seed: int = 0


class Poll(Protocol):
    def __call__(self, busy_seconds: float = 0, *, strict: bool = False) -> None:
        """Say that the planner is alive, and may now be silent for so long. Raises to stop it.

        If `strict`, that time is all it has left, and its last plan stands after it.
        """


def carry_on(busy_seconds: float = 0, *, strict: bool = False) -> None:
    """A `Poll` that never stops the planner."""


class CancelledError(Exception):
    """The caller gave up on the work."""
