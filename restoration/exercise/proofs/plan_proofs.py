"""Keeps the plan at the head of an exercise proved."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from restoration.exercise.log import Entry, last_replan
from restoration.exercise.proofs.plan_proof import PlanProof
from restoration.exercise.snapshot import Snapshot
from restoration.planning.replan import expected_reports
from restoration.planning.workers.proofs import ProofQueue, ProofTask

PROOFS_KEPT = 4  # so that an undo finds its plan proved already


class _Started(NamedTuple):
    entry: Entry  # that made the plan
    until: float  # when the first report that the proof relies on is due
    task: ProofTask

    def is_for(self, log: Sequence[Entry]) -> bool:
        in_time = self.task.plan.knowledge.minute <= log[-1].reported.minute < self.until
        return in_time and self.entry is last_replan(log)


class PlanProofs:
    """A plan is proved once, and again whenever a report that it expected fails to come."""

    def __init__(self, queue: ProofQueue) -> None:
        self._queue, self._started = queue, list[_Started]()

    def of(self, log: Sequence[Entry]) -> PlanProof | None:
        return next((PlanProof.of(each.task) for each in self._started if each.is_for(log)), None)

    def keep_proved(self, log: Sequence[Entry], snapshot: Callable[[], Snapshot] | None) -> None:
        """Cancel any proof but this log's. If it has a plan to prove, `snapshot` gives that."""
        self.stop(log)
        if snapshot is None or self.of(log):
            return
        shown = snapshot()
        task = ProofTask(shown.loaded.case, shown.plan.resting_on(shown.up_to_date.knowledge))
        until = min(expected_reports(shown.report_minutes, shown.minute).values(), default=math.inf)
        self._started = [_Started(last_replan(log), until, task), *self._started][:PROOFS_KEPT]
        self._queue.submit(task)

    def stop(self, but_for: Sequence[Entry] = ()) -> None:
        for each in list(self._started):
            if not (each.task.done or (but_for and each.is_for(but_for))):
                each.task.cancel.set()
                self._started.remove(each)
