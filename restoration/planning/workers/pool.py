"""Several planner processes at once: a pool for the exercises, and a map for the studies."""

import logging
import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TypeVar

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.field.progress import as_followed
from restoration.planning.request import FAST, Method
from restoration.planning.workers.background import BackgroundQueue
from restoration.planning.workers.proofs import ProofQueue
from restoration.planning.workers.worker import Worker

NICENESS = 10
logger = logging.getLogger(__name__)
Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class ReplanTask:
    """Re-plans in a row, each from the one before. Only the last one's plans are delivered."""

    case: Case
    replans: tuple[Knowledge, ...]
    previous: Plan | None
    # With the plan to compare it with: the baseline's once that is made, and until then `previous`.
    deliver: Callable[["ReplanTask", Plan, Plan | None], None]
    fail: Callable[["ReplanTask", str], None]
    baseline: Knowledge | None = None  # before a what-if, if the re-plan is for one
    method: Method = FAST
    cancel: threading.Event = field(default_factory=threading.Event)
    settled: threading.Event = field(default_factory=threading.Event)


class WorkerPool:
    """Runs re-plans on a few planner processes, first come first served."""

    def __init__(self, size: int = 2) -> None:
        self._queue: deque[ReplanTask] = deque()
        self._running: set[ReplanTask] = set()
        self._wake, self._closed = threading.Condition(), False
        # Apart from the workers, so that no re-plan waits for a check or a proof.
        self.checks, self.proofs = BackgroundQueue(), ProofQueue()
        self.workers = [Worker(niceness=NICENESS) for _ in range(size)]
        self._threads = [
            threading.Thread(target=self._serve, args=[worker], daemon=True)
            for worker in self.workers
        ]
        for thread in self._threads:
            thread.start()

    @property
    def compiling(self) -> bool:
        return any(worker.compiling for worker in self.workers)

    def submit(self, task: ReplanTask) -> None:
        with self._wake:
            self._queue = deque(waiting for waiting in self._queue if not waiting.cancel.is_set())
            self._queue.append(task)
            self._wake.notify()

    def submit_if_idle(self, task: ReplanTask) -> bool:
        """Only if that leaves a process free for a re-plan that somebody waits for."""
        with self._wake:
            busy = [
                each
                for each in (*self._queue, *self._running)
                if not (each.cancel.is_set() or each.settled.is_set())
            ]
            if idle := len(busy) + 1 < len(self.workers):
                self.submit(task)
            return idle

    def close(self) -> None:
        with self._wake:
            self._closed = True
            for task in self._running:
                task.cancel.set()
            self._wake.notify_all()
        self.checks.close()
        self.proofs.close()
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
                task = self._queue.popleft()
                self._running.add(task)
            try:
                self._run(worker, task)
            except Exception as error:  # the pool must outlive any one task
                logger.exception("A re-plan failed")
                task.fail(task, str(error))
            with self._wake:
                self._running.discard(task)

    def _run(self, worker: Worker, task: ReplanTask) -> None:
        previous = against = task.previous
        for n, told in enumerate(task.replans, 1):
            if task.cancel.is_set():
                return
            # The record lags after a report in mid-step, and in an earlier release's log.
            knowledge = as_followed(told, previous)
            baseline = task.baseline and as_followed(task.baseline, previous)
            asked = task.case, knowledge, previous
            for plan in worker.plans(
                *asked, method=task.method, cancel=task.cancel, baseline=baseline
            ):
                if plan.knowledge != knowledge:
                    against = plan
                    continue
                previous = plan
                if n == len(task.replans):
                    if plan.stage == "settled":
                        task.settled.set()
                    task.deliver(task, plan.resting_on(told), against)


def map_on_workers(
    work: Callable[[Item, Worker], Answer],
    items: Sequence[Item],
    stop: threading.Event,
    most: int | None = None,
) -> list[Answer]:
    """`work` on each item, with a planner process a core. Sets `stop` if it is interrupted."""
    count = max(1, min(usable_cores(), len(items), most or len(items)))
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def run(item: Item) -> Answer:
        worker = idle.get()
        try:
            return work(item, worker)
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        for _ in range(count):
            idle.put(stack.enter_context(Worker()))
        threads = stack.enter_context(ThreadPoolExecutor(count))
        try:
            return list(threads.map(run, items))
        except BaseException:  # Ctrl-C too: leaving this block waits for the threads
            stop.set()
            raise


def usable_cores() -> int:
    """Those that this process may run on, which can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
