"""Checking the plan on screen against the joint model."""

import threading
import time
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from typing import Literal

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan, Proof
from restoration.exercise.proofs.plan_proof import offer_of
from restoration.planning.request import Method
from restoration.planning.workers.worker import Worker

TIME_LIMITS = (30, 120, 600)  # seconds


@dataclass(frozen=True)
class OptimalityCheck:
    """How far a check has come."""

    time_limit: int
    stage: Literal["queued", "building", "solving", "done"] = "queued"
    since: float = 0  # when solving began, on the monotonic clock
    proof: Proof | None = None
    better: Plan | None = None
    notice: str = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since if self.stage == "solving" else 0

    @cached_property
    def offer(self) -> str:
        return offer_of(self.better) if self.better else ""


class OptimalityChecker:
    """Runs one check, in a planner process of its own."""

    def __init__(self, case: Case, knowledge: Knowledge, shown: Plan, time_limit: int) -> None:
        self._case, self._knowledge, self._shown = case, knowledge, shown
        self.check, self.cancel = OptimalityCheck(time_limit), threading.Event()

    def run(self) -> None:
        solver = "highs" if find_spec("highsbox") else "cbc"
        method = Method("exact", self.check.time_limit, solver, start="previous")
        self.check = replace(self.check, stage="building")
        with Worker() as worker:
            asked = self._case, self._knowledge, self._shown
            for plan in worker.plans(*asked, method=method, cancel=self.cancel):
                if plan.stage == "settled":
                    self._finish(plan)
                elif self.check.stage == "building":
                    self.check = replace(self.check, stage="solving", since=time.monotonic())

    def fail(self, cause: str) -> None:
        self.check = OptimalityCheck(
            self.check.time_limit, "done", notice=f"The check failed ({cause})."
        )

    def _finish(self, plan: Plan) -> None:
        if plan.proof is None:  # a stand-in made with no solver, which proves nothing
            return self.fail(plan.notice.split(". This plan")[0])
        # What is said of the plan on screen is there already. A better one has its own notice.
        notice = plan.notice.removesuffix(self._shown.notice).strip()
        better = plan if plan.proof.cost < plan.proof.start_cost else None
        self.check = OptimalityCheck(self.check.time_limit, "done", 0, plan.proof, better, notice)
