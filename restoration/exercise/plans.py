"""The plans of one exercise: those stored, and the re-plan under way."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache, partial

from cachetools import LRUCache

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.case.timeline import Record
from restoration.exercise.log import Entry, last_replan
from restoration.exercise.plans_ahead import PlansAhead
from restoration.exercise.snapshot import FINAL_STAGES, PlanStatus, Standing
from restoration.exercise.storage.store import ExerciseStore
from restoration.exercise.storage.stored_plan import StoredPlan
from restoration.exercise.text.changes import describe_change
from restoration.planning.workers.pool import ReplanTask, WorkerPool

PLANS_KEPT = 4


class ExercisePlans:
    """Keeps a plan for each entry of the log that needs one, and has the pool make those missing.

    Callers hold `lock`. `on_settled` is called with it held, when a re-plan is done.
    """

    def __init__(
        self,
        exercise: int,
        case: Case,
        store: ExerciseStore,
        pool: WorkerPool,
        lock: AbstractContextManager[object],
        on_settled: Callable[[], None],
    ) -> None:
        self._case, self._store, self._pool = case, store, pool
        self._lock, self._on_settled = lock, on_settled
        planned = store.planned(exercise)
        self._stages = {event: stage for event, stage, _ in planned}
        self.changes = {event: change for event, _, change in planned if change}
        self._plans: LRUCache[tuple[int, int], Plan] = LRUCache(PLANS_KEPT)  # by entry and revision
        # A drill's plans never change, and their present step needs no record.
        self.stood = cache(lambda event: Standing.of(store.plan(event).after(Record())))
        self._revisions: dict[int, int] = {}
        self._task: tuple[int, ReplanTask] | None = None  # and the entry that it plans for
        self.failure, self.ahead = "", PlansAhead(pool, lock)

    def note(self, entry: int, plan: Plan, change: str) -> None:
        """Take account of a plan that has been stored."""
        self._stages[entry] = plan.stage
        if change:
            self.changes[entry] = change

    def shown(self, log: Sequence[Entry]) -> tuple[Plan, Plan | None]:
        """The plan at the end of this log, and the full plan that it replaced."""
        last = next(n for n in reversed(range(len(log))) if log[n].id in self._stages)
        return self._stored(log[last]), self._last_full_plan(log[:last])

    def status(self, log: Sequence[Entry]) -> PlanStatus:
        if self._final(last_replan(log)):
            return "settled"
        return "failed" if self.failure else "planning"

    def revision(self, log: Sequence[Entry]) -> int:
        """Rises with each better plan for the end of this log."""
        return self._revisions.get(last_replan(log).id, 0)

    def keep_planned(self, log: Sequence[Entry]) -> None:
        """Start the re-plan that this log lacks, in place of any other."""
        *before, entry = (entry for entry in log if entry.replans)
        # A choice is priced against the settled plan before it, so that one comes first.
        while entry.event.priced and not self._final(entry) and not self._final(before[-1]):
            entry = before.pop()
        if self._task and self._task[0] == entry.id:
            return
        self.stop()
        if not self._final(entry):
            previous, deliver = self._last_full_plan(before), partial(self._deliver, entry)
            without = log[log.index(entry) - 1].reported.updated(entry.event.progress)
            baseline = without.knowledge if entry.event.priced else None
            task = ReplanTask(self._case, entry.replans, previous, deliver, self._fail, baseline)
            self._task = entry.id, task
            if not self.ahead.take(task):
                self._pool.submit(task)

    def stop(self) -> None:
        if self._task:
            self._task[1].cancel.set()
        self._task, self.failure = None, ""

    def _deliver(self, entry: Entry, task: ReplanTask, plan: Plan, against: Plan | None) -> None:
        baseline = against if entry.event.priced else None
        change = describe_change(task.case, plan, task.previous, baseline)
        with self._lock:
            if task.cancel.is_set():
                return
            self._store.set_plan(entry.id, StoredPlan.of(plan), change)
            self.note(entry.id, plan, change)
            self._revisions[entry.id] = self._revisions.get(entry.id, 0) + 1
            if self._final(entry):
                self._task = None
                self._on_settled()

    def _fail(self, task: ReplanTask, cause: str) -> None:
        with self._lock:
            if not task.cancel.is_set():
                self._task = None
                self.failure = (
                    f"The planner failed ({cause}). The network is held safe. "
                    "Undo, or enter another report, to plan again."
                )

    def _stored(self, entry: Entry) -> Plan:
        if (key := (entry.id, self._revisions.get(entry.id, 0))) not in self._plans:
            self._plans[key] = self._store.plan(entry.id).after(entry.reported.record)
        return self._plans[key]

    def _final(self, entry: Entry) -> bool:
        return self._stages.get(entry.id) in FINAL_STAGES

    def _last_full_plan(self, log: Sequence[Entry]) -> Plan | None:
        full = (e for e in reversed(log) if self._stages.get(e.id, "hold") != "hold")
        return next(map(self._stored, full), None)
