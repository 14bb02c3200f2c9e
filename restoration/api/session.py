"""A storm whose reports come one at a time, from another system."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self

from restoration.api.functions import CaseLike, checked
from restoration.api.result import Result
from restoration.case.knowledge import Knowledge, as_physics
from restoration.case.model import MAX_MINUTES
from restoration.case.run import Plan, Run, Solve, unserved_kwh
from restoration.exercise.events.base import Event
from restoration.exercise.events.clock import Advance, SetScript, Start
from restoration.exercise.events.crew_reports import SetConfirm
from restoration.exercise.events.registry import parse_event
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Entry
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.session import hold_after
from restoration.exercise.snapshot import Snapshot
from restoration.planning.request import Method
from restoration.planning.simulate import proved, settled
from restoration.planning.workers.worker import Worker


class Session:
    """Takes reports one at a time, and returns each new plan. Use it in a `with` block, which
    ends its planner process.

    Crews and teams are taken to follow the latest plan, until a report says otherwise. A plan
    keeps unchecked lines dead to its end. Of the case's own faults it knows only those that lie
    outside every patrol.

    Args:
        case: A `Case`, a path, or a bundled case's name.
        planner, seed, physics: As for `simulate`.
        confirm: If true, no crew's job counts as done until `report_done` says so. A job that is
            late is taken to be still going. Remote switching follows the plan.
        bound: If true, each call also proves how near the best its plan is, which takes seconds.
            The figures are in the last row of the plan's `solves`.

    Attributes:
        plan: The latest, as a `Result`.
    """

    def __init__(
        self,
        case: CaseLike,
        *,
        planner: str = "fast",
        seed: int = 0,
        physics: str = "ac",
        confirm: bool = False,
        bound: bool = False,
    ) -> None:
        self._bound = bool(bound)
        self._better: Plan | None = None
        self._loaded, self._method = LoadedCase(checked(case), ""), Method(planner)
        self._seed, self._solves = operator.index(seed), tuple[Solve, ...]()
        log = [Entry.after(ReportedState(), 0, Start.of(self._loaded, as_physics(physics)))]
        for event in (SetScript(on=False), SetConfirm(on=bool(confirm))):
            log.append(Entry.after(log[-1].reported, 0, event))
        self._worker, self._closed = Worker(), False
        try:
            self._worker.wait_until_ready()
            self._replan(tuple(log), None)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the planner process."""
        self._closed = True
        self._worker.close()

    def report_clear(self, *lines: str, minute: float) -> Result:
        """These lines have no fault. On a damaged one, that withdraws its report.

        Args:
            lines: Their ids.
            minute: From the case's start. A report counts from the next step boundary.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
        self._check_not_past(minute)
        return self._report(minute, [{"kind": "clear", "line": line} for line in lines])

    def report_damage(
        self,
        line: str,
        *,
        minute: float,
        repair_minutes: float,
        needs: Mapping[str, int] | None = None,
    ) -> Result:
        """This line is faulted, and trips its breaker if live. A second report is a correction.

        Args:
            line, minute: As for `report_clear`.
            repair_minutes: How long the repair takes.
            needs: The units of each material that it uses.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
        self._check_not_past(minute)
        work = {"repair_minutes": repair_minutes, "needs": dict(needs or {})}
        return self._report(minute, [{"kind": "damage", "line": line, **work}])

    def advance(self, *, minute: float) -> Result:
        """Move the clock to the step boundary at or after this minute, with no news.

        Raises:
            ValueError: The clock is past it.
        """
        self._check_not_past(minute)
        return self._report(minute, [])

    def report_progress(
        self, crew: str, target: str, *, minute: float, until: float | None = None
    ) -> Result:
        """The crew is at work there, whether or not it was sent there.

        This report and those below may be for any past minute. If one shows that a line was
        energized before its repair was over, the record is corrected, and the last row of
        `solves` has a warning as its notice.

        Args:
            crew: Its id.
            target: A damaged line, or a manual switch.
            minute: When it was at work.
            until: When it expects to be done. Without it, the crew arrived at `minute`.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
        status = "arrived" if until is None else "working"
        job = {"crew": crew, "target": target, "minute": minute, "until": until}
        return self._report(minute, [{"kind": "job", "status": status, **job}])

    def report_done(self, crew: str, target: str, *, minute: float) -> Result:
        """The crew ended the job at this minute, whoever was planned for it. The arguments and
        the errors are those of `report_progress`."""
        job = {"crew": crew, "target": target, "minute": minute}
        return self._report(minute, [{"kind": "job", "status": "done", **job}])

    def report_stuck(self, switch: str, *, minute: float) -> Result:
        """The switch will not move from where it stood just before this minute.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
        return self._report(minute, [{"kind": "stuck", "switch": switch, "minute": minute}])

    def report_out_of_service(self, crew: str, *, minute: float) -> Result:
        """The crew stopped at this minute, and gets no more jobs. Another finishes its repair.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
        return self._report(minute, [{"kind": "out_of_service", "crew": crew, "minute": minute}])

    def adopt_better(self) -> Result:
        """Follow the plan that the solver offered, if the last `gain_kwh` is above 0.

        Raises:
            ValueError: No better plan is on offer.
        """
        self._check_minute(self._snapshot.minute)
        if (plan := self._better) is None:
            raise ValueError("no better plan is on offer")
        seconds = round(plan.seconds, 3)
        return self._follow(
            self._snapshot.log, plan, Solve(plan.knowledge.minute, seconds, seconds, plan.notice)
        )

    def _check_not_past(self, minute: float) -> None:
        self._check_minute(minute, self._snapshot.minute)

    def _check_minute(self, minute: float, earliest: float = 0) -> None:
        if self._closed:
            raise ValueError("the session is closed")
        if isinstance(minute, str) or minute is None:
            raise TypeError(f"the minute must be a number, not {minute!r}")
        if not 0 <= minute <= MAX_MINUTES or self._loaded.case.settings.boundary(minute) < earliest:
            raise ValueError(f"the minute must be from {earliest:g} to {MAX_MINUTES}")

    def _report(self, minute: float, reports: list[dict[str, object]]) -> Result:
        self._check_minute(minute)
        snapshot, alerts = self._run_clock(self._loaded.case.settings.boundary(minute)), []
        try:
            for report in reports:
                event = parse_event(report).accepted(snapshot)
                alerts += event.alerts(snapshot.case)
                snapshot = _with_event(snapshot, event)
        except RefusedError as error:
            raise ValueError(str(error)) from None
        return self._replan(snapshot.log, snapshot.plan, alerts)

    def _run_clock(self, until: float) -> Snapshot:
        """Step by step, since the plan may run out, or a job fall due and hold others up."""
        snapshot = self._snapshot
        while snapshot.minute < until:
            step = Advance.with_no_news(snapshot)
            moved = _with_event(snapshot, step)
            known = moved.reported.knowledge
            late = {visit.crew for visit in moved.due_jobs}
            others_go_on = any(v.crew not in late for v in known.record.rest_of(moved.plan.visits))
            if step.overdue and known.minute < until and (others_go_on or not snapshot.due_jobs):
                moved = replace(moved, plan=self._settled(known, snapshot.plan)[0])
            elif step.overdue or known.minute > snapshot.plan.steps[-1].minute:
                moved = replace(moved, plan=hold_after(snapshot, known))
            snapshot = moved
        return snapshot

    def _settled(self, known: Knowledge, previous: Plan | None) -> tuple[Plan, Solve]:
        context = self._loaded.context
        return settled(context, self._worker, known, previous, self._seed, self._method)

    def _replan(
        self, log: tuple[Entry, ...], previous: Plan | None, alerts: Sequence[str] = ()
    ) -> Result:
        plan, solve = self._settled(log[-1].reported.knowledge, previous)
        notice = " ".join([*alerts, solve.notice]).strip()
        return self._follow(log, plan, replace(solve, notice=notice))

    def _follow(self, log: tuple[Entry, ...], plan: Plan, solve: Solve) -> Result:
        case, known = self._loaded.case, plan.knowledge
        if self._bound:
            solve, self._better = proved(
                self._loaded.context.case, self._worker, plan, solve, self._seed
            )
        self._snapshot = Snapshot(self._loaded, log, plan, None, {}, "settled", "", "")
        self._solves = (*self._solves, solve)
        kwh, inspections = round(unserved_kwh(case, plan.steps), 3), plan.inspections or None
        run = Run(
            "coordinated", kwh, plan.visits, plan.steps, self._solves, 1, known.physics, inspections
        )
        self.plan = Result(case, run)
        return self.plan


def _with_event(snapshot: Snapshot, event: Event) -> Snapshot:
    return replace(snapshot, log=(*snapshot.log, Entry.after(snapshot.reported, 0, event)))
