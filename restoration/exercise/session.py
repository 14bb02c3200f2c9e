"""One exercise: where its reports are recorded, and its snapshots read."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from restoration.case.knowledge import Knowledge, Physics
from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.history import History
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Branch, Entry
from restoration.exercise.plans import ExercisePlans
from restoration.exercise.proofs.optimality_check import TIME_LIMITS, OptimalityChecker
from restoration.exercise.proofs.plan_proofs import PlanProofs
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.store import ExerciseStore, StoredExercise
from restoration.exercise.text.changes import describe_change
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.planning.workers.pool import WorkerPool

_BEGUN = {"repair": "begun to repair", "open": "moved", "close": "moved"}


class Branches(NamedTuple):
    """Every branch, and the ends of the open one and of the one that it is compared with."""

    logs: dict[Branch, tuple[Entry, ...]]
    ends: dict[Branch, Snapshot]


class Exercise:
    """One user's session: a branching log of events, with the plan at its head kept current."""

    def __init__(
        self,
        id: int,
        loaded: LoadedCase,
        stored: StoredExercise,
        store: ExerciseStore,
        pool: WorkerPool,
    ) -> None:
        self.id, self.loaded, self._pool = id, loaded, pool
        self._lock = threading.RLock()
        self._history = History(id, stored, store)
        self.root = stored.events[0][2]
        self._plans = ExercisePlans(id, loaded.case, store, pool, self._lock, self._keep_planned)
        self._checker: OptimalityChecker | None = None  # of the head's plan
        self._proofs = PlanProofs(pool.proofs)
        with self._lock:
            self._keep_planned()

    @property
    def version(self) -> str:
        """Cheap enough to poll."""
        with self._lock:
            return self._version(self._history.log)

    @property
    def physics(self) -> Physics:
        """At the head. It takes no lock, so it is safe under any other."""
        return self._history.log[-1].reported.physics

    def snapshot(self, entry: int | None = None) -> Snapshot:
        """The exercise at one of the entries that lead to the head, or else at the head."""
        with self._lock:
            log = self._history.log
            ids = [e.id for e in log]
            return self._snapshot(log[: ids.index(entry) + 1] if entry in ids else log)

    def at(self, entry: int) -> Snapshot:
        """The exercise at an entry of any branch."""
        with self._lock:
            return self._snapshot(self._history.tree.path(entry))

    def first_end(self) -> Snapshot:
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
                logs, {b: self._snapshot(logs[b], b) for b in (history.branch, *others[-1:])}
            )

    def record(self, request: Event) -> None:
        """Commit an event and start its re-plan. Raises `RefusedError`."""
        with self._lock:
            snapshot = self.snapshot()
            snapshot.admit(request)
            event, change = request.accepted(snapshot), ""
            if not self._history.retrace(event):
                if plan := event.brings(snapshot):
                    change = describe_change(snapshot.case, plan, snapshot.plan)
                elif event.needs_hold:
                    plan = self._hold(snapshot, event)
                clock = snapshot.case.settings.clock(snapshot.minute)
                what = (event.describe(snapshot.case) or ["Played on"])[0].removesuffix(".")
                id = self._history.append(event, plan, change, f"{clock} {what}")
                if plan:
                    self._plans.note(id, plan, change)
            self._keep_planned()

    @contextmanager
    def navigate(self) -> Iterator[History]:
        """For undo, redo and the branches. Where the head ends up is planned, if it is not yet."""
        with self._lock:
            yield self._history
            self._keep_planned()

    def check(self, seconds: object) -> None:
        """Start checking the plan, until the head moves. Raises `RefusedError`."""
        with self._lock:
            snapshot = self.snapshot()
            limit = next((limit for limit in TIME_LIMITS if str(limit) == str(seconds)), None)
            if limit is None:
                raise RefusedError(f"A check takes one of {TIME_LIMITS} seconds.")
            if snapshot.status != "settled":
                raise RefusedError("Only a settled plan can be checked.")
            if snapshot.finished:
                raise RefusedError("The storm is over: nothing more is planned.")
            jobs = Replan(self.loaded.context, snapshot.up_to_date.knowledge, None).jobs
            for job in (jobs.table[number] for number in jobs.required):
                raise RefusedError(
                    "The check cannot tell a crew which job it must do first. "
                    f"The plan can be checked once a crew has {_BEGUN[job.action]} {job.target}."
                )
            self.end_check()
            self._checker = new = OptimalityChecker(
                self.loaded.case, snapshot.up_to_date.knowledge, snapshot.plan, limit
            )
            self._pool.checks.submit(new.run, new.fail, new.cancel)

    def end_check(self) -> None:
        with self._lock:
            if self._checker:
                self._checker.cancel.set()
            self._checker = None

    def leave(self) -> None:
        """Its user has opened another, so only a re-plan that is under way goes on."""
        with self._lock:
            self.end_check()
            self._plans.ahead.stop()

    def stop_planning(self) -> None:
        """Give up the re-plan, the proof and the check under way, if any."""
        with self._lock:
            self.end_check()
            self._proofs.stop()
            self._plans.stop()
            self._plans.ahead.stop()

    def _snapshot(self, log: tuple[Entry, ...], branch: Branch | None = None) -> Snapshot:
        # The version is read first: if compiling ends meanwhile, the browser asks again.
        history, version = self._history, self._version(log)
        (plan, previous), status = self._plans.shown(log), self._plans.status(log)
        return Snapshot(
            loaded=self.loaded,
            log=log,
            plan=plan,
            previous=previous,
            changes=dict(self._plans.changes),
            status=status,
            notice=self._plans.failure if status == "failed" else plan.notice,
            version=version,
            check=self._checker.check if self._checker and log[-1] is history.log[-1] else None,
            branch=(branch or history.branch).name,
            branch_count=len(history.branches),
            ahead=() if branch else history.ahead,
            stood=self._plans.stood,
            preparing=self._preparing(log),
            proof=self._proofs.of(log),
        )

    def _hold(self, snapshot: Snapshot, event: Event) -> Plan:
        try:
            return hold_after(snapshot, snapshot.after(event).knowledge)
        except UnsafePlanError as error:
            raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None

    def _keep_planned(self) -> None:
        self.end_check()
        self._plans.keep_planned(log := self._history.log)
        if self._plans.status(log) == "settled" and not self._history.ahead:
            self._plans.ahead.extend(self._snapshot(log))
        provable = self._plans.status(log) == "settled" and not self.root.in_drill
        self._proofs.keep_proved(log, self.snapshot if provable else None)

    def _preparing(self, log: Sequence[Entry]) -> bool:
        return self._pool.compiling and self._plans.status(log) == "planning"

    def _version(self, log: Sequence[Entry]) -> str:
        revision = self._plans.revision(log)
        status = "preparing" if self._preparing(log) else self._plans.status(log)
        check = self._checker.check.stage if self._checker else ""
        branches = hash((self._history.branch, *self._history.branches.values()))
        # The browser redraws only the proof if nothing before the slash has changed.
        proof = each.version if (each := self._proofs.of(log)) else ""
        return f"{log[-1].id}.{revision}.{status}.{check}.{branches:x}/{proof}"


def hold_after(snapshot: Snapshot, known: Knowledge) -> Plan:
    """The plan that keeps the network safe once this is known. Raises `UnsafePlanError`."""
    replan = Replan(snapshot.loaded.context, known, snapshot.plan)
    # In a new step, the switching that was planned may rely on a job that is not confirmed.
    return replan.hold(replan.present.open_switches if known.minute > snapshot.minute else None)
