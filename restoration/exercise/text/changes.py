"""What a re-plan or a what-if changed and what it cost, in a sentence or two."""

import math
from dataclasses import replace

from restoration.case.choices import amended
from restoration.case.model import Case
from restoration.case.phrases import count, kwh_more, minutes_later
from restoration.case.reports import report_minutes
from restoration.case.run import Plan, left_dark, served_kw
from restoration.case.timeline import JOBS
from restoration.exercise.plan_totals import common_end, plan_totals, true_from
from restoration.exercise.text.wording import job_text

CREWS_NAMED = 2


def describe_change(
    case: Case, plan: Plan, previous: Plan | None, baseline: Plan | None = None
) -> str:
    """A what-if is priced against its `baseline`: the best plan that was found without it."""
    case = amended(case, plan.knowledge.choices)
    if previous is None:
        served, demand = served_kw(case, plan.steps[0]), case.demand_kw(0)
        opening = f"The first plan serves {served:,.0f} of {demand:,.0f} kW at once."
        return " ".join([opening, *_crew_news(case, plan, None)])
    crews = _crew_news(case, plan, previous) or ["Every crew keeps its next job."]
    if plan.knowledge.choices.of_teams(case) != previous.knowledge.choices.of_teams(case):
        return " ".join([*_patrol_news(case, plan, previous), *crews])
    if baseline is None:
        end = common_end(case, plan, previous)
        if not (gain := _kwh_lost(case, previous, plan, end)):
            return " ".join([*crews, "The load served is unchanged."])
        energy = f"{abs(gain):,} kWh {'more' if gain > 0 else 'less'}"
        return " ".join(
            [*crews, f"Serves {energy} by {case.settings.clock(end)} than the last plan."]
        )
    if plan.stage != "settled":
        return " ".join(["Working out what this costs.", *crews])
    if (
        (plan.visits, plan.steps)
        == (previous.visits, previous.steps)
        == (baseline.visits, baseline.steps)
    ):
        dark = None if plan.knowledge.unchecked else left_dark(case, plan.steps)
        return (
            "This makes no difference: the plan stays as it was."
            + f" At its end, {dark}." * bool(dark)
        )
    said = [describe_cost(case, plan, baseline), *crews]
    if found := _kwh_lost(case, previous, baseline, common_end(case, plan, baseline)):
        change = f"{abs(found):,} kWh {'more' if found > 0 else 'less'}"
        said.append(f"Not counted: a second search without it served {change} than the last plan.")
    return " ".join(said)


def describe_progress(case: Case, plan: Plan, made: float, now: float) -> str:
    """What is left of a plan, once the clock has overtaken the news of it. Until then, empty."""
    record = replace(plan.knowledge.record, minute=made)
    firsts = record.next_jobs(plan.visits)
    if not any(firsts[crew.id].end <= now for crew in case.crews if crew.id in firsts):
        return ""
    if not (left := [v.end for v in plan.visits if v.action in JOBS and v.end > now]):
        normal = {switch.id for switch in case.switches if not switch.closed}
        astray = not plan.knowledge.unchecked and set(plan.steps[-1].open_switches) != normal
        return "The crews have done every job in this plan." + astray * (
            " The return to normal comes after it: see Hand over."
        )
    last = case.settings.clock(max(left))
    return f"Under way: the crews have {count(len(left), 'job')} left, to be done by {last}."


def _patrol_news(case: Case, plan: Plan, previous: Plan) -> list[str]:
    new, old = (
        max(report_minutes(case, plan.knowledge, each.inspections).values(), default=None)
        for each in (plan, previous)
    )
    if new is None or old is None:
        return ["Every line has been checked, so this makes no difference."]
    return [f"The last line is reported at {_shifted(case, new, old)}."]


def _crew_news(case: Case, plan: Plan, previous: Plan | None) -> list[str]:
    record = replace(plan.knowledge.record, minute=plan.knowledge.minute)
    jobs, before = (record.next_jobs(each.visits if each else ()) for each in (plan, previous))
    timed: list[tuple[float, str]] = []
    for crew in case.crews:
        new, old = jobs.get(crew.id), before.get(crew.id)
        if new and new.start < record.minute:  # it is only late with a job that it has in hand
            continue
        if new and not (old and job_text(old) == job_text(new)):
            timed.append((new.start, f"{crew.id} is to {job_text(new)}"))
        elif old and not new:
            timed.append((math.inf, f"{crew.id} is no longer to {job_text(old)}"))
    # In the order of the work, or a switch's closing could come before its opening.
    news = [text for _, text in sorted(timed, key=lambda pair: pair[0])]
    if len(news) > CREWS_NAMED + 1:
        news[CREWS_NAMED:] = [f"{count(len(news) - CREWS_NAMED, 'more crew')} change jobs"]
    return ["; ".join(news) + "."] if news else []


def _kwh_lost(case: Case, plan: Plan, other: Plan, end: int) -> int:
    """How much more `plan` leaves unserved."""
    return kwh_more(*(plan_totals(case, each, end).unserved_kwh for each in (plan, other)))


def crew_jobs(plan: Plan, crew: str) -> list[str]:
    return [job_text(v) for v in plan.visits if v.crew == crew and v.action in JOBS]


def describe_cost(case: Case, plan: Plan, before: Plan) -> str:
    """What `plan` costs against `before`, in energy and in time."""
    clock, end = case.settings.clock, common_end(case, plan, before)
    new, old = plan_totals(case, plan, end), plan_totals(case, before, end)
    more = kwh_more(new.unserved_kwh, old.unserved_kwh)
    said = [f"Customers get {abs(more):,} kWh {'less' if more > 0 else 'more'} by {clock(end)}."]
    if not more:
        said = ["Customers get the same energy."]
    elif more * kwh_more(new.weighted_kwh, old.weighted_kwh) < 0:
        said.append(f"Loads of high priority fare {'better' if more > 0 else 'worse'}.")
    if new.restored is not None and old.restored is not None:
        said.append(f"Everyone is back on at {_shifted(case, new.restored, old.restored)}.")
    elif new.restored is not None:
        said.append(f"Everyone is now back on, at {clock(new.restored)}.")
    elif old.restored is not None:
        said.append(f"Some load now stays out: {left_dark(case, plan.steps)}.")
    elif new.last_job is not None and old.last_job is not None:
        said.append(f"The last job ends at {_shifted(case, new.last_job, old.last_job)}.")
    if (
        old.restored is None
        and not plan.knowledge.unchecked
        and (dark := left_dark(case, plan.steps))
    ):
        said.append(f"After that, {dark}.")
    for bus in sorted(plan.knowledge.choices.critical - before.knowledge.choices.critical):
        said.append(_bus_news(case, plan, before, bus))
    return " ".join(said)


def _bus_news(case: Case, plan: Plan, before: Plan, bus: str) -> str:
    new, old = (true_from(each, lambda step: bus in step.served) for each in (plan, before))
    if new is None:
        return f"No plan reaches bus {bus} yet."
    when = case.settings.clock(new) if old is None else _shifted(case, new, old)
    return f"Bus {bus} is on from {when}."


def _shifted(case: Case, new: float, old: float) -> str:
    later = minutes_later(new, old)
    shift = f"{abs(later)} min {'later' if later > 0 else 'sooner'}" if later else "as before"
    return f"{case.settings.clock(new)}, {shift}"
