"""A plan in a few figures, counted so that plans of one storm compare."""

from collections.abc import Callable
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.run import Plan, served_kw, steps_until, unserved_kwh
from restoration.case.timeline import JOBS, Step


class PlanTotals(NamedTuple):
    """A plan's unserved energy, and when it has the load back and the work done."""

    unserved_kwh: float
    weighted_kwh: float
    restored: int | None  # the minute from which all load is served
    last_job: float | None


def common_end(case: Case, *plans: Plan) -> int:
    return max(plan.steps[-1].minute for plan in plans) + case.settings.step_minutes


def plan_totals(case: Case, plan: Plan, end: int) -> PlanTotals:
    """Energy is counted from minute 0 to `end`, so that plans of unlike length compare."""
    ends = [visit.end for visit in plan.visits if visit.action in JOBS]
    steps = steps_until(case, plan.steps, end)
    kwh = unserved_kwh(case, steps), unserved_kwh(case, steps, weighted=True)
    return PlanTotals(*kwh, all_served_from(case, plan), max(ends, default=None))


def all_served_from(case: Case, plan: Plan) -> int | None:
    return true_from(plan, lambda s: served_kw(case, s) >= case.demand_kw(s.minute) - 1e-6)


def true_from(plan: Plan, holds: Callable[[Step], bool]) -> int | None:
    minute = None
    for step in reversed(plan.steps):
        if not holds(step):
            break
        minute = step.minute
    return minute
