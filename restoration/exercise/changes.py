"""What a re-plan changed and what it gained, in a sentence or two."""

from restoration.case.choices import amended
from restoration.case.model import Case
from restoration.case.run import Plan, Visit, served_kw, step_at
from restoration.exercise.contrast import JOBS, common_end, describe_cost
from restoration.exercise.wording import count, job_text

CREWS_NAMED = 2


def describe_change(case: Case, plan: Plan, previous: Plan | None, *, priced: bool = False) -> str:
    case, now = amended(case, plan.knowledge.choices), plan.knowledge.minute
    if previous is None:
        served, demand = served_kw(case, plan.steps[0]), case.demand_kw(0)
        opening = f"The first plan serves {served:,.0f} of {demand:,.0f} kW at once."
        return " ".join([opening, *_crew_news(case, plan, None)])
    crews = _crew_news(case, plan, previous) or ["No crew changes its next job."]
    if priced:
        return " ".join([describe_cost(case, plan, previous), *crews])
    end = common_end(case, plan, previous)
    gain = _served_kwh(case, plan, now, end) - _served_kwh(case, previous, now, end)
    if abs(gain) < 1:
        return " ".join([*crews, "The load served is unchanged."])
    energy = f"{abs(gain):,.0f} kWh {'more' if gain > 0 else 'less'}"
    return " ".join([*crews, f"Serves {energy} by {case.settings.clock(end)} than the last plan."])


def describe_progress(case: Case, plan: Plan, made: float, now: float) -> str:
    """What is left of a plan, once the clock has overtaken the news of it. Until then, empty."""
    firsts = (_next_job(plan, crew.id, made) for crew in case.crews)
    if not any(job and job.end <= now for job in firsts):
        return ""
    if not (left := [v.end for v in plan.visits if v.action in JOBS and v.end > now]):
        return "The crews have done every job in this plan."
    last = case.settings.clock(max(left))
    return f"Under way: the crews have {count(len(left), 'job')} left, to be done by {last}."


def _crew_news(case: Case, plan: Plan, previous: Plan | None) -> list[str]:
    now, news = plan.knowledge.minute, []
    for crew in case.crews:
        new, old = _next_job(plan, crew.id, now), _next_job(previous, crew.id, now)
        if new and not (old and job_text(old) == job_text(new)):
            news.append(f"{crew.id} is to {job_text(new)}")
        elif old and not new:
            news.append(f"{crew.id} is no longer to {job_text(old)}")
    if len(news) > CREWS_NAMED + 1:
        news[CREWS_NAMED:] = [f"{count(len(news) - CREWS_NAMED, 'more crew')} change jobs"]
    return ["; ".join(news) + "."] if news else []


def _next_job(plan: Plan | None, crew: str, now: float) -> Visit | None:
    jobs = (v for v in (plan.visits if plan else ()) if v.crew == crew and v.action in JOBS)
    return next((visit for visit in jobs if visit.start >= now), None)


def _served_kwh(case: Case, plan: Plan, start: float, end: float) -> float:
    step = case.settings.step_minutes
    minutes = range(case.settings.boundary(start), int(end), step)
    return sum(served_kw(case, step_at(plan.steps, m)) for m in minutes) * step / 60
