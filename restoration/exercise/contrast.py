"""Two plans of one storm side by side: what a choice costs, and how branches differ."""

from collections.abc import Callable
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.run import Plan, Step, served_kw, steps_until, unserved_kwh
from restoration.exercise.wording import job_text

JOBS = ("repair", "open", "close")  # a depot stop only serves one of these


class Outcome(NamedTuple):
    unserved_kwh: float
    restored: int | None  # the minute from which all load is served
    last_job: float | None


def common_end(case: Case, *plans: Plan) -> int:
    return max(plan.steps[-1].minute for plan in plans) + case.settings.step_minutes


def outcome(case: Case, plan: Plan, end: int) -> Outcome:
    """Energy is counted from minute 0 to `end`, so that plans of unlike length compare."""
    ends = [visit.end for visit in plan.visits if visit.action in JOBS]
    kwh = unserved_kwh(case, steps_until(case, plan.steps, end))
    return Outcome(kwh, all_served_from(case, plan), max(ends, default=None))


def all_served_from(case: Case, plan: Plan) -> int | None:
    return _true_from(plan, lambda s: served_kw(case, s) >= case.demand_kw(s.minute) - 1e-6)


def crew_jobs(plan: Plan, crew: str) -> list[str]:
    return [job_text(v) for v in plan.visits if v.crew == crew and v.action in JOBS]


def describe_cost(case: Case, plan: Plan, before: Plan) -> str:
    """What `plan` costs against `before`, in energy and in time."""
    clock, end = case.settings.clock, common_end(case, plan, before)
    new, old = outcome(case, plan, end), outcome(case, before, end)
    more = round(new.unserved_kwh - old.unserved_kwh)
    said = [f"{abs(more):,} kWh {'more' if more > 0 else 'less'} goes unserved by {clock(end)}."]
    if not more:
        said = ["No more energy goes unserved."]
    if new.restored is not None and old.restored is not None:
        said.append(f"Everyone is back on at {_shifted(case, new.restored, old.restored)}.")
    elif new.restored is not None:
        said.append(f"Everyone is now back on, at {clock(new.restored)}.")
    elif old.restored is not None:
        said.append("Some load now stays out.")
    elif new.last_job is not None and old.last_job is not None:
        said.append(f"The last job ends at {_shifted(case, new.last_job, old.last_job)}.")
    for bus in sorted(plan.knowledge.choices.critical - before.knowledge.choices.critical):
        said.append(_bus_news(case, plan, before, bus))
    return " ".join(said)


def _bus_news(case: Case, plan: Plan, before: Plan, bus: str) -> str:
    new, old = (_true_from(each, lambda step: bus in step.served) for each in (plan, before))
    if new is None:
        return f"No plan reaches bus {bus} yet."
    when = case.settings.clock(new) if old is None else _shifted(case, new, old)
    return f"Bus {bus} is on from {when}."


def _shifted(case: Case, new: float, old: float) -> str:
    later = round(new - old)
    shift = f"{abs(later)} min {'later' if later > 0 else 'sooner'}" if later else "as before"
    return f"{case.settings.clock(new)}, {shift}"


def _true_from(plan: Plan, holds: Callable[[Step], bool]) -> int | None:
    minute = None
    for step in reversed(plan.steps):
        if not holds(step):
            break
        minute = step.minute
    return minute
