"""One storm: its history, with the plan at its head kept up to date."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Literal, NamedTuple

from restoration.case.run import Plan
from restoration.exercise.changes import describe_change
from restoration.exercise.check import TIME_LIMITS, Checker
from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.feeder import Feeder
from restoration.exercise.history import History
from restoration.exercise.moment import FINAL_STAGES, Moment
from restoration.exercise.pool import Job, Pool
from restoration.exercise.store import Store, Stored
from restoration.exercise.tree import Branch, last_replan
from restoration.planning.desk import UnsafePlanError

PLANS_KEPT = 4


class Branches(NamedTuple):
    """Every branch, and the ends of the open one and of the one that it is compared with."""

    logs: dict[Branch, tuple[Entry, ...]]
    ends: dict[Branch, Moment]


class Storm:
    def __init__(self, id: int, feeder: Feeder, stored: Stored, store: Store, pool: Pool) -> None:
        self.id, self.feeder, self._store, self._pool = id, feeder, store, pool
        self._lock = threading.RLock()
        self._history = History(id, stored, store)
        self.root = stored.events[0][2]
        planned = store.planned(id)
        self._stages = {event: stage for event, stage, _ in planned}
        self._changes = {event: change for event, _, change in planned if change}
        self._plan = lru_cache(PLANS_KEPT)(lambda event, _revision: store.plan(event))
        self._revisions: dict[int, int] = {}
        self._job: tuple[int, Job] | None = None  # and the entry that it plans for
        self._failure = ""
        self._checker: Checker | None = None  # of the head's plan
        with self._lock:
            self._keep_planned()

    @property
    def version(self) -> str:
        """Cheap enough to poll."""
        with self._lock:
            return self._version(self._history.log)

    def moment(self, entry: int | None = None) -> Moment:
        """The storm at one of the entries that lead to the head, or else at the head."""
        with self._lock:
            log = self._history.log
            ids = [e.id for e in log]
            return self._moment(log[: ids.index(entry) + 1] if entry in ids else log)

    def at(self, entry: int) -> Moment:
        """The storm at an entry of any branch."""
        with self._lock:
            return self._moment(self._history.tree.path(entry))

    def first_end(self) -> Moment:
        """The end of the oldest branch. In a drill, that is the attempt that counts."""
        with self._lock:
            return self.at(self._history.branches[min(self._history.branches)].tip)

    def branches(self, other: object = None) -> Branches:
        """`other` is a branch's number. By default it is the one nearest to the open branch."""
        with self._lock:
            history = self._history
            logs = {branch: history.tree.path(branch.tip) for branch in history.branches.values()}
            own = {entry.id for entry in logs[history.branch]}
            others = sorted(
                (branch for branch in logs if branch != history.branch),
                key=lambda b: (b.number == other, sum(e.id in own for e in logs[b]), b.number),
            )
            return Branches(
                logs, {b: self._moment(logs[b], b) for b in (history.branch, *others[-1:])}
            )

    def record(self, request: Event) -> None:
        """Commit an event and start its re-plan. Raises `RefusedError`."""
        with self._lock:
            moment = self.moment()
            moment.admit(request)
            event, change = request.accept(moment), ""
            if not self._history.retrace(event):
                if plan := event.brings(moment):
                    change = describe_change(moment.case, plan, moment.plan)
                elif event.needs_hold:
                    plan = self._hold(moment, event)
                clock = moment.case.settings.clock(moment.minute)
                what = (event.describe() or ["Played on"])[0].removesuffix(".")
                id = self._history.append(event, plan, change, f"{clock} {what}")
                if plan:
                    self._stages[id] = plan.stage
                if change:
                    self._changes[id] = change
            self._keep_planned()

    @contextmanager
    def travel(self) -> Iterator[History]:
        """For undo, redo and the branches. Where the head ends up is planned, if it is not yet."""
        with self._lock:
            yield self._history
            self._keep_planned()

    def check(self, seconds: object) -> None:
        """Start checking the plan, until the head moves. Raises `RefusedError`."""
        with self._lock:
            moment = self.moment()
            limit = next((limit for limit in TIME_LIMITS if str(limit) == str(seconds)), None)
            if limit is None:
                raise RefusedError(f"A check takes one of {TIME_LIMITS} seconds.")
            if moment.status != "settled":
                raise RefusedError("Only a settled plan can be checked.")
            if moment.finished:
                raise RefusedError("The storm is over: nothing more is planned.")
            self.end_check()
            self._checker = new = Checker(
                self.feeder.case, moment.situation.knowledge, moment.plan, limit
            )
            self._pool.checks.submit(new.run, new.fail, new.cancel)

    def end_check(self) -> None:
        with self._lock:
            if self._checker:
                self._checker.cancel.set()
            self._checker = None

    def rest(self) -> None:
        """Give up the re-plan and the check under way, if any."""
        with self._lock:
            self.end_check()
            if self._job:
                self._job[1].cancel.set()
            self._job, self._failure = None, ""

    def _moment(self, log: tuple[Entry, ...], branch: Branch | None = None) -> Moment:
        history = self._history
        shown = next(n for n in reversed(range(len(log))) if log[n].id in self._stages)
        plan, status = self._stored(log[shown].id), self._status(log)
        return Moment(
            feeder=self.feeder,
            log=log,
            plan=plan,
            previous=self._last_full_plan(log[:shown]),
            changes=dict(self._changes),
            status=status,
            notice=self._failure if status == "failed" else plan.notice,
            version=self._version(log),
            check=self._checker.check if self._checker and log[-1] is history.log[-1] else None,
            branch=(branch or history.branch).name,
            branch_count=len(history.branches),
            ahead=() if branch else history.ahead,
        )

    def _hold(self, moment: Moment, event: Event) -> Plan:
        try:
            return self.feeder.desk.open(
                event.apply(moment.situation).knowledge, moment.plan
            ).hold()
        except UnsafePlanError as error:
            raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None

    def _keep_planned(self) -> None:
        self.end_check()
        *before, entry = (entry for entry in self._history.log if entry.replans)
        # A choice is priced against the settled plan before it, so that one comes first.
        while entry.event.priced and not self._final(entry) and not self._final(before[-1]):
            entry = before.pop()
        if self._job and self._job[0] == entry.id:
            return
        self.rest()
        if not self._final(entry):
            previous, deliver = self._last_full_plan(before), partial(self._deliver, entry)
            job = Job(self.feeder.case, entry.replans, previous, deliver, self._fail)
            self._job = entry.id, job
            self._pool.submit(job)

    def _deliver(self, entry: Entry, job: Job, plan: Plan) -> None:
        change = describe_change(job.case, plan, job.previous, priced=entry.event.priced)
        with self._lock:
            if job.cancel.is_set():
                return
            self._store.set_plan(entry.id, plan, change)
            self._stages[entry.id], self._changes[entry.id] = plan.stage, change
            self._revisions[entry.id] = self._revisions.get(entry.id, 0) + 1
            if self._final(entry):
                self._job = None
                self._keep_planned()

    def _fail(self, job: Job, cause: str) -> None:
        with self._lock:
            if not job.cancel.is_set():
                self._job = None
                self._failure = (
                    f"The planner failed ({cause}). The network is held safe. "
                    "Undo, or enter another report, to plan again."
                )

    def _stored(self, event: int) -> Plan:
        return self._plan(event, self._revisions.get(event, 0))

    def _final(self, entry: Entry) -> bool:
        return self._stages.get(entry.id) in FINAL_STAGES

    def _last_full_plan(self, log: Sequence[Entry]) -> Plan | None:
        full = (e.id for e in reversed(log) if self._stages.get(e.id, "hold") != "hold")
        return next(map(self._stored, full), None)

    def _status(self, log: Sequence[Entry]) -> Literal["planning", "settled", "failed"]:
        if self._final(last_replan(log)):
            return "settled"
        return "failed" if self._failure else "planning"

    def _version(self, log: Sequence[Entry]) -> str:
        revision = self._revisions.get(last_replan(log).id, 0)
        check = self._checker.check.stage if self._checker else ""
        branches = hash((self._history.branch, *self._history.branches.values()))
        return f"{log[-1].id}.{revision}.{self._status(log)}.{check}.{branches:x}"
