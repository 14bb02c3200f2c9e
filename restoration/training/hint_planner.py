"""The planner's settled plan for any state of a drill. Trainees in one state share one solve."""

import hashlib
import threading
from concurrent.futures import Future

from cachetools import LRUCache

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.refusal import RefusedError
from restoration.field.progress import as_followed
from restoration.planning.request import Method
from restoration.planning.workers.pool import ReplanTask, WorkerPool

PLANS_KEPT = 256


class HintPlanner:
    """Gets the planner's plan from any state of a drill, and caches it."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool, self._lock, self._closed = pool, threading.Lock(), False
        self._plans: LRUCache[bytes, Future[Plan]] = LRUCache(PLANS_KEPT)
        self._waiting: set[Future[Plan]] = set()

    def plan(
        self,
        loaded: LoadedCase,
        knowledge: Knowledge,
        previous: Plan,
        patience: float | None = None,
    ) -> Plan:
        """Waits for the pool, up to `patience` seconds. Raises `RefusedError`."""
        knowledge = as_followed(knowledge, previous)
        state = loaded.digest, knowledge, previous.resting_on(knowledge).future
        key = hashlib.sha256(repr(state).encode()).digest()
        with self._lock:
            if self._closed:
                raise RefusedError("The server is stopping.")
            future = self._plans.pop(key, None)
            if future is None or (future.done() and future.exception()):
                future = self._ask(loaded, knowledge, previous)
            self._plans[key] = future
        try:
            return future.result(patience)
        except TimeoutError:
            raise RefusedError("The planner is still working on it. Ask again.") from None

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for future in self._waiting.copy():
            self._settle(future, RefusedError("The server is stopping."))

    def _ask(self, loaded: LoadedCase, knowledge: Knowledge, previous: Plan) -> Future[Plan]:
        future: Future[Plan] = Future()

        def deliver(_: ReplanTask, plan: Plan, _against: Plan | None) -> None:
            if plan.stage == "settled":
                self._settle(future, plan)

        def fail(_: ReplanTask, cause: str) -> None:
            self._settle(future, RefusedError(f"The planner failed ({cause})."))

        self._waiting.add(future)
        method = Method(standby=False)  # a trainee has no such order
        self._pool.submit(
            ReplanTask(loaded.case, (knowledge,), previous, deliver, fail, None, method)
        )
        return future

    def _settle(self, future: Future[Plan], answer: Plan | RefusedError) -> None:
        with self._lock:
            if future not in self._waiting:
                return
            self._waiting.remove(future)
        if isinstance(answer, Plan):
            future.set_result(answer)
        else:
            future.set_exception(answer)
