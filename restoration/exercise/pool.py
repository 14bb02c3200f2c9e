"""A few planner processes that all storms share, first come first served."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.lane import Lane
from restoration.planning.worker import Worker

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Job:
    """Re-plans in a row, each from the one before. Only the last one's plans are delivered."""

    case: Case
    replans: tuple[Knowledge, ...]
    previous: Plan | None
    deliver: Callable[["Job", Plan], None]
    fail: Callable[["Job", str], None]
    cancel: threading.Event = field(default_factory=threading.Event)


class Pool:
    def __init__(self, size: int = 2) -> None:
        self._queue: deque[Job] = deque()
        self._running: set[Job] = set()
        self._wake, self._closed = threading.Condition(), False
        self.checks = Lane()  # apart from the workers, so that no re-plan waits for a check
        self.workers = [Worker() for _ in range(size)]
        self._threads = [
            threading.Thread(target=self._serve, args=[worker], daemon=True)
            for worker in self.workers
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, job: Job) -> None:
        with self._wake:
            self._queue = deque(waiting for waiting in self._queue if not waiting.cancel.is_set())
            self._queue.append(job)
            self._wake.notify()

    def close(self) -> None:
        with self._wake:
            self._closed = True
            for job in self._running:
                job.cancel.set()
            self._wake.notify_all()
        self.checks.close()
        for worker in self.workers:
            worker.close()
        for thread in self._threads:
            thread.join(5)

    def _serve(self, worker: Worker) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._queue or self._closed)
                if self._closed:
                    return
                job = self._queue.popleft()
                self._running.add(job)
            try:
                self._run(worker, job)
            except Exception as error:  # the pool must outlive any one job
                logger.exception("A re-plan failed")
                job.fail(job, str(error))
            with self._wake:
                self._running.discard(job)

    def _run(self, worker: Worker, job: Job) -> None:
        previous = job.previous
        for knowledge in job.replans:
            if job.cancel.is_set():
                return
            plans = worker.plans(job.case, knowledge, previous, cancel=job.cancel)
            for previous in plans:
                if knowledge is job.replans[-1]:
                    job.deliver(job, previous)
