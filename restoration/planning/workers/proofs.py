"""Proofs of the plans on screen, in one process that gives way to all other work."""

import threading
from dataclasses import dataclass, field

from restoration.case.model import Case
from restoration.case.run import Bound, Plan
from restoration.planning.workers.background import BackgroundQueue
from restoration.planning.workers.worker import Worker

NICENESS = 19


@dataclass(eq=False)
class ProofTask:
    """One plan's proof. The queue fills in `bound`, `failure` and `done`."""

    case: Case
    plan: Plan
    cancel: threading.Event = field(default_factory=threading.Event)
    bound: Bound | None = None  # the tightest so far
    failure: str = ""
    done: bool = False

    def fail(self, cause: str) -> None:
        """A bound that has proved wrong must not stay on screen, so none does."""
        self.bound, self.failure, self.done = None, cause, True


class ProofQueue:
    """First come, first served. While others wait, each proof ends at its first bound."""

    def __init__(self) -> None:
        self._queue, self._lock = BackgroundQueue(), threading.Lock()
        # It is started for the first proof, which a class of trainees never asks for.
        self._worker: Worker | None = None
        self._waiting: list[ProofTask] = []
        self._closed = False

    def submit(self, task: ProofTask) -> None:
        with self._lock:
            if self._closed:
                return
            worker = self._worker = self._worker or Worker(niceness=NICENESS)
            self._waiting = [each for each in (*self._waiting, task) if not each.cancel.is_set()]
        self._queue.submit(lambda: self._run(worker, task), task.fail, task.cancel)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        if self._worker:
            self._worker.close()
        self._queue.close()

    def _run(self, worker: Worker, task: ProofTask) -> None:
        with self._lock:
            self._waiting = [each for each in self._waiting if each is not task]
        for bound in worker.bounds(task.case, task.plan, cancel=task.cancel):
            task.bound = bound
            if any(not each.cancel.is_set() for each in self._waiting):
                task.cancel.set()
        task.done = True
