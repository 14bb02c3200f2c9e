"""Re-plans for the scripted reports to come, made while a planner is idle. Nothing of one is
shown until the clock has brought its reports, and it is the plan that would then be made."""

from collections import deque
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace

from restoration.case.run import Plan
from restoration.exercise.events.clock import Advance
from restoration.exercise.log import Entry
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.planning.workers.pool import ReplanTask, WorkerPool

MOST_AHEAD = 8
FEWEST_BUSES = 200  # a smaller feeder is planned in less time than a step takes to play


@dataclass(eq=False)
class _Early:
    """One re-plan ahead of the clock."""

    snapshot: Snapshot  # once its reports have come
    task: ReplanTask
    plan: Plan | None = None  # the latest
    wanted: ReplanTask | None = None  # the same re-plan, once it is asked for


class PlansAhead:
    """Callers hold `lock`."""

    def __init__(self, pool: WorkerPool, lock: AbstractContextManager[object]) -> None:
        self._pool, self._lock = pool, lock
        self._early: deque[_Early] = deque()

    def extend(self, snapshot: Snapshot) -> None:
        """Start the next re-plan after those made so far, or else after this settled snapshot."""
        self._early = deque(early for early in self._early if not early.wanted)
        if self._early:
            if not ((plan := self._early[-1].plan) and plan.stage == "settled"):
                return
            snapshot = replace(self._early[-1].snapshot, plan=plan)
        if (
            snapshot.drill
            or len(snapshot.case.buses) < FEWEST_BUSES
            or len(self._early) >= MOST_AHEAD
        ):
            return
        with suppress(RefusedError):  # the storm is over
            while snapshot.reported.scripted:
                entry = Entry.after(snapshot.reported, 0, Advance().accepted(snapshot))
                snapshot = replace(snapshot, log=(*snapshot.log, entry))
                if entry.replans:
                    task = ReplanTask(
                        snapshot.loaded.case,
                        entry.replans,
                        snapshot.plan,
                        self._deliver,
                        self._fail,
                    )
                    if self._pool.submit_if_idle(task):
                        self._early.append(_Early(snapshot, task))
                    return

    def take(self, wanted: ReplanTask) -> bool:
        """Whether this re-plan is the next that was begun. If so, its plans go to `wanted`."""
        first = self._early[0] if self._early else None
        if (
            not first
            or first.wanted
            or (first.task.replans, first.task.previous) != (wanted.replans, wanted.previous)
            or wanted.baseline
        ):
            self.stop()
            return False
        first.wanted = wanted
        if first.plan:
            wanted.deliver(wanted, first.plan, wanted.previous)
        return True

    def stop(self) -> None:
        """Give up all that nobody waits for."""
        for early in list(self._early):
            if not early.wanted or early.wanted.cancel.is_set():
                early.task.cancel.set()
                self._early.remove(early)

    def _deliver(self, task: ReplanTask, plan: Plan, against: Plan | None) -> None:
        with self._lock:
            for early in [each for each in self._early if each.task is task]:
                early.plan = plan
                if early.wanted:
                    early.wanted.deliver(early.wanted, plan, against)
                elif plan.stage == "settled":
                    self.extend(early.snapshot)

    def _fail(self, task: ReplanTask, cause: str) -> None:
        with self._lock:
            waiting = [each.wanted for each in self._early if each.task is task and each.wanted]
            for wanted in waiting:
                wanted.fail(wanted, cause)
                wanted.cancel.set()
            self.stop()
