"""A storm whose reports come one at a time, from another system."""

import operator
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

from restoration.api.functions import CaseLike, checked
from restoration.api.result import Result
from restoration.case.knowledge import as_physics
from restoration.case.model import MAX_MINUTES
from restoration.case.run import Plan, Run, Solve, unserved_kwh
from restoration.exercise.events.clock import Start
from restoration.exercise.events.registry import parse_event
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Entry
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.planning.replan import Replan
from restoration.planning.request import Method
from restoration.planning.simulate import settled
from restoration.planning.workers.worker import Worker


class Session:
    """Takes reports one at a time, and returns each new plan. Use it in a `with` block, which
    ends its planner process.

    Crews and teams are taken to follow the latest plan. A plan keeps unchecked lines dead to its
    end. Of the case's own faults it knows only those that lie outside every patrol.

    Args:
        case: A `Case`, a path, or a bundled case's name.
        planner, seed, physics: As for `simulate`.

    Attributes:
        plan: The latest, as a `Result`.
    """

    def __init__(
        self, case: CaseLike, *, planner: str = "fast", seed: int = 0, physics: str = "ac"
    ) -> None:
        self._loaded, self._method = LoadedCase(checked(case), ""), Method(planner)
        self._seed, self._solves = operator.index(seed), tuple[Solve, ...]()
        start = Entry.after(ReportedState(), 0, Start.of(self._loaded, as_physics(physics)))
        self._worker = Worker()
        try:
            self._worker.wait_until_ready()
            self._replan(start, None)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the planner process."""
        self._worker.close()

    def report_clear(self, *lines: str, minute: float) -> Result:
        """These lines have no fault. On a damaged one, that withdraws its report.

        Args:
            lines: Their ids.
            minute: From the case's start. A report counts from the next step boundary.

        Raises:
            ValueError: The report makes no sense, and nothing has changed.
        """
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
        work = {"repair_minutes": repair_minutes, "needs": dict(needs or {})}
        return self._report(minute, [{"kind": "damage", "line": line, **work}])

    def _report(self, minute: float, reports: list[dict[str, object]]) -> Result:
        entry, plan, settings = self._entry, self._plan, self._loaded.case.settings
        if not 0 <= minute <= MAX_MINUTES or settings.boundary(minute) < entry.reported.minute:
            raise ValueError(f"the minute must be from {entry.reported.minute:g} to {MAX_MINUTES}")
        known = entry.reported.at(settings.boundary(minute))
        while (after := plan.steps[-1].minute + settings.step_minutes) <= known.minute:
            plan = Replan(self._loaded.context, known.at(after).knowledge, plan).hold()
        entry = replace(entry, reported=known)
        try:
            for report in reports:
                snapshot = Snapshot(self._loaded, (entry,), plan, None, {}, "settled", "", "")
                entry = Entry.after(entry.reported, 0, parse_event(report).accept(snapshot))
        except RefusedError as error:
            raise ValueError(str(error)) from None
        return self._replan(entry, plan)

    def _replan(self, entry: Entry, previous: Plan | None) -> Result:
        case, known = self._loaded.case, entry.reported.knowledge
        plan, solve = settled(
            self._loaded.context, self._worker, known, previous, self._seed, self._method
        )
        self._entry, self._plan, self._solves = entry, plan, (*self._solves, solve)
        kwh, inspections = round(unserved_kwh(case, plan.steps), 3), plan.inspections or None
        run = Run(
            "coordinated", kwh, plan.visits, plan.steps, self._solves, 1, known.physics, inspections
        )
        self.plan = Result(case, run)
        return self.plan
