"""The planner's next move for a person who is dispatching, and why."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.run import Plan, Step, served_kw, step_at
from restoration.planning.context import PlanningContext
from restoration.planning.manual.order import Order, OrderError
from restoration.planning.manual.playback import OrderOutcome, carry_out
from restoration.planning.manual.queues import queued


class Hint(NamedTuple):
    order: Order | None  # None when the best move is to let the clock run
    why: str


def next_hint(context: PlanningContext, standing: Plan, advice: Plan) -> Hint:
    """`advice` is the planner's plan from `standing`. It holds until the clock moves."""
    case, minute = context.case, context.case.settings.boundary(standing.knowledge.minute)
    now, wanted = step_at(standing.steps, minute), step_at(advice.steps, minute)
    for managed in (False, True):
        for order in _switching(case, standing, now, wanted):
            outcome = _tried(context, standing, replace(order, managed=managed))
            if outcome and _helps(case, outcome, now, wanted):
                return Hint(outcome.order, _why_switch(case, outcome, now, wanted))
    for order in _crew_orders(case, standing, advice):
        for managed in (False, True):
            if outcome := _tried(context, standing, replace(order, managed=managed)):
                return Hint(outcome.order, _why_crew(case, outcome, advice))
    if standing.knowledge.unchecked and not standing.knowledge.damage:
        return Hint(None, "Unchecked lines must stay dead, so wait for the patrols' reports.")
    return Hint(None, "Your orders match the planner's for this step. Let the clock run.")


def _tried(context: PlanningContext, standing: Plan, order: Order) -> OrderOutcome | None:
    try:
        return carry_out(context, standing, order)
    except OrderError:
        return None


def _switching(case: Case, standing: Plan, now: Step, wanted: Step) -> Iterator[Order]:
    """Openings first, since they make the rest safe."""
    remote = [switch.id for switch in case.switches if switch.kind != "manual"]
    is_open, to_open = set(now.open_switches), set(wanted.open_switches)
    yield from (Order("open", name) for name in remote if name in to_open - is_open)
    yield from (Order("close", name) for name in remote if name in is_open - to_open)
    for source in case.sources:
        if source.kind == "generator" and source.id not in standing.running:
            yield Order("start", source.id)


def _helps(case: Case, outcome: OrderOutcome, now: Step, wanted: Step) -> bool:
    order, after = outcome.order, step_at(outcome.plan.steps, now.minute)
    if order.action == "start":
        gains = served_kw(case, after) > served_kw(case, now) + 1e-6
        return order.target in wanted.output or (gains and set(after.served) <= {*wanted.served})
    return not outcome.opened_first and after.open_switches != now.open_switches


def _crew_orders(case: Case, standing: Plan, advice: Plan) -> Iterator[Order]:
    minute = standing.knowledge.minute
    given, planned = queued(standing, minute), queued(advice, minute)
    for crew, jobs in given.items():
        if jobs != planned.get(crew, [])[: len(jobs)]:
            yield Order("stand down", crew=crew)
    ahead = [v for v in advice.visits if v.start >= minute and v.action != "divert"]
    # What must set out before the clock next stops, and all that a closing among it waits for.
    soon = [visit for visit in ahead if visit.depart < minute + case.settings.step_minutes]
    until = max((visit.end for visit in soon if visit.action == "close"), default=-1)
    for visit in sorted(ahead, key=lambda visit: (visit.end, visit.action == "close")):
        place = [other for other in ahead if other.crew == visit.crew].index(visit)
        if (visit in soon or visit.end <= until) and place == len(given.get(visit.crew, ())):
            yield planned[visit.crew][place]


def _kw(case: Case, buses: tuple[str, ...]) -> float:
    return sum(case.bus[bus].p_kw for bus in buses)


def _why_switch(case: Case, outcome: OrderOutcome, now: Step, wanted: Step) -> str:
    gain = _kw(case, outcome.picked_up) - _kw(case, outcome.dropped)
    shed = " Not all its load fits, so some must be shed." * outcome.order.managed
    if gain > 0:
        return f"This load is safe to feed now.{shed}"
    first = "It parts the sections so that" if outcome.order.action == "open" else "With it,"
    if (total := served_kw(case, wanted) - served_kw(case, now)) > 0:
        return f"{first} the next moves can safely pick up {total:,.0f} kW.{shed}"
    return f"{first} the load can be fed the way that the rest of the plan needs.{shed}"


def _why_crew(case: Case, outcome: OrderOutcome, advice: Plan) -> str:
    order, clock = outcome.order, case.settings.clock
    if order.action == "stand down":
        return "The planner has a better use for this crew than the jobs it has now."
    if order.action == "restock":
        return "The truck needs materials for the repairs that come next."
    base = served_kw(
        case, step_at(advice.steps, max(0, outcome.minute - case.settings.step_minutes))
    )
    later = (step for step in advice.steps if step.minute >= outcome.minute)
    rise = next((step for step in later if served_kw(case, step) > base), None)
    does = {
        "repair": "The line can carry load again",
        "open": "The sections are parted",
        "close": "The section is reconnected",
    }[order.action]
    if rise is None:
        return f"{does} from the {clock(outcome.minute)} step, ready for when the rest is safe."
    gain = served_kw(case, rise) - base
    then = f"The planner's next gain from then is {gain:,.0f} kW, at {clock(rise.minute)}."
    return f"{does} from the {clock(outcome.minute)} step. {then}"
