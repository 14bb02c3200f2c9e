"""One storm: the path from the root of its log to the head, kept planned."""

import threading
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Literal

from restoration.case.run import Plan
from restoration.exercise.changes import describe_change
from restoration.exercise.check import TIME_LIMITS, Checker
from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.feeder import Feeder
from restoration.exercise.moment import Moment
from restoration.exercise.pool import Job, Pool
from restoration.exercise.situation import Situation
from restoration.exercise.store import Store
from restoration.planning.desk import UnsafePlanError
from restoration.planning.hold import hold_plan

PLANS_KEPT = 4


class Storm:
    def __init__(
        self, id: int, feeder: Feeder, path: Sequence[tuple[int, Event]], store: Store, pool: Pool
    ) -> None:
        self.id, self.feeder, self._store, self._pool = id, feeder, store, pool
        self._lock = threading.RLock()
        self._log: tuple[Entry, ...] = ()
        for event_id, event in path:
            self._push(event_id, event)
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
            return self._version(self._log)

    def moment(self, entry: int | None = None) -> Moment:
        """The storm at one of the entries that lead to the head, or else at the head."""
        with self._lock:
            ids = [e.id for e in self._log]
            log = self._log[: ids.index(entry) + 1] if entry in ids else self._log
            shown = next(e.id for e in reversed(log) if e.id in self._stages)
            plan, status = self._stored(shown), self._status(log)
            return Moment(
                feeder=self.feeder,
                log=log,
                plan=plan,
                previous=self._full_plan_before(shown),
                changes=dict(self._changes),
                status=status,
                notice=self._failure if status == "failed" else plan.notice,
                version=self._version(log),
                check=self._checker.check if self._checker and len(log) == len(ids) else None,
            )

    def record(self, request: Event) -> None:
        """Commit an event and start its re-plan. Raises `RefusedError`."""
        with self._lock:
            moment, head = self.moment(), self._log[-1].id
            event = request.accept(moment)
            if id := self._store.child(self.id, head, event):
                self._store.set_head(self.id, id)
            elif plan := event.brings(moment):
                change = describe_change(moment.case, plan, moment.plan)
                id = self._store.append(self.id, head, event, plan, change)
                self._stages[id], self._changes[id] = plan.stage, change
            else:
                hold = self._hold(moment, event) if event.needs_hold else None
                id = self._store.append(self.id, head, event, hold)
                if hold:
                    self._stages[id] = hold.stage
            self._push(id, event)
            self._keep_planned()

    def undo(self) -> None:
        """Move the head back one event. The event stays in the log, with its plan."""
        with self._lock:
            if len(self._log) == 1:
                raise RefusedError("There is nothing to undo.")
            self._store.set_head(self.id, self._log[-2].id)
            self._log = self._log[:-1]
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
                moment.case, moment.situation.knowledge, moment.plan, limit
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

    def _push(self, id: int, event: Event) -> None:
        before = self._log[-1].situation if self._log else Situation()
        self._log += (Entry.after(before, id, event),)

    def _hold(self, moment: Moment, event: Event) -> Plan:
        try:
            return hold_plan(moment.case, event.apply(moment.situation).knowledge, moment.plan)
        except UnsafePlanError as error:
            raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None

    def _keep_planned(self) -> None:
        self.end_check()
        entry = _last_replan(self._log)
        if self._job and self._job[0] == entry.id:
            return
        self.rest()
        if self._stages.get(entry.id) != "settled":
            previous, deliver = self._full_plan_before(entry.id), partial(self._deliver, entry.id)
            job = Job(self.feeder.case, entry.replans, previous, deliver, self._fail)
            self._job = entry.id, job
            self._pool.submit(job)

    def _deliver(self, event: int, job: Job, plan: Plan) -> None:
        change = describe_change(job.case, plan, job.previous)
        with self._lock:
            if not job.cancel.is_set():
                self._store.set_plan(event, plan, change)
                self._stages[event], self._changes[event] = plan.stage, change
                self._revisions[event] = self._revisions.get(event, 0) + 1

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

    def _full_plan_before(self, event: int) -> Plan | None:
        earlier = (e.id for e in reversed(self._log) if e.id < event)
        full = (id for id in earlier if self._stages.get(id, "hold") != "hold")
        return next(map(self._stored, full), None)

    def _status(self, log: Sequence[Entry]) -> Literal["planning", "settled", "failed"]:
        if self._stages.get(_last_replan(log).id) == "settled":
            return "settled"
        return "failed" if self._failure else "planning"

    def _version(self, log: Sequence[Entry]) -> str:
        revision = self._revisions.get(_last_replan(log).id, 0)
        check = self._checker.check.stage if self._checker else ""
        return f"{log[-1].id}.{revision}.{self._status(log)}.{check}"


def _last_replan(log: Sequence[Entry]) -> Entry:
    return next(entry for entry in reversed(log) if entry.replans)
