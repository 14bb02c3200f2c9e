"""The planner's next move for a person who is dispatching, and why."""

from collections.abc import Iterator
from dataclasses import replace

from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.run import Plan, served_kw, step_at
from restoration.case.timeline import Record, Step
from restoration.field.progress import as_followed
from restoration.planning.context import PlanningContext
from restoration.planning.manual.clearance_hints import clearance_hints, untagging_hints
from restoration.planning.manual.order import Hint, Order
from restoration.planning.manual.patrol_orders import patrol_hints
from restoration.planning.manual.playback import OrderOutcome, attempted
from restoration.planning.manual.queues import queued
from restoration.verify.hazards import danger, live_join


def next_hint(context: PlanningContext, standing: Plan, advice: Plan) -> Hint:
    """`advice` is the planner's plan from `standing`. It holds until the clock moves, or a crew
    that was waiting does its job."""
    for hint in _hints(context, standing, advice):
        return hint
    if standing.knowledge.unchecked and not standing.knowledge.damage:
        return Hint(None, "Unchecked lines must stay dead, so wait for the patrols' reports.")
    return Hint(None, "Your orders match the planner's for this step. Let the clock run.")


def _hints(context: PlanningContext, standing: Plan, advice: Plan) -> Iterator[Hint]:
    """The most pressing first. Openings come before closings, since they make those safe."""
    case, minute = context.case, context.case.settings.boundary(standing.knowledge.minute)
    now, wanted = step_at(standing.steps, minute), step_at(advice.steps, minute)
    remote = [name for name in case.switch if name in case.remote_switches]
    is_open, to_open = set(now.open_switches), set(wanted.open_switches)
    openings = [Order("open", name) for name in remote if name in to_open - is_open]
    closings = [Order("close", name) for name in remote if name in is_open - to_open]
    stopped = (s.id for s in case.sources if s.kind == "generator" and s.id not in standing.running)
    rest = [*closings, *(Order("start", name) for name in stopped)]
    shed = sorted(
        set(standing.controls.shed) & set(wanted.served),
        key=lambda bus: (-case.bus[bus].priority, bus),
    )
    pickups = [Order("pick up", bus) for bus in shed]
    rest += pickups
    # The trainee's own switching may differ from the planner's, and be as good.
    if all(bus in now.served for bus in wanted.served if case.bus[bus].p_kw):
        openings, closings, rest = [], [], []

    def helpful(orders: list[Order], managed: bool) -> Iterator[Hint]:
        for order in orders:
            outcome = attempted(context, standing, replace(order, managed=managed))
            if outcome and _helps(case, outcome, now, wanted):
                yield Hint(outcome.order, _why_switch(case, outcome, now, wanted))

    yield from helpful(pickups, False)
    yield from helpful(openings, False)
    record = as_followed(standing.knowledge, standing).record
    planned, waiting = queued(advice, record), standing.controls.waiting()
    staying = {
        crew
        for crew, jobs in planned.items()
        if crew in waiting and jobs[0].target == waiting[crew].target
    }
    yield from clearance_hints(case, standing, waiting.keys() - staying)
    ready = [
        job.target
        for crew, job in waiting.items()
        if job.action == "close" and job.target in [each.target for each in planned.get(crew, ())]
    ]
    targets = [*(order.target for order in closings), *ready]
    yield from untagging_hints(case, standing, targets, wanted.output)
    for crew, job in waiting.items():
        if job.cause == "word" and job.target in ready:
            for managed in (False, True):
                if outcome := attempted(
                    context, standing, Order("close", job.target, crew, managed=managed)
                ):
                    yield Hint(
                        outcome.order,
                        f"The tag is off {job.target}, and {crew} waits there for your word.",
                    )
    yield from helpful(rest, False)
    for name in targets:
        yield from dropping_hints(context, standing, name)
    yield from helpful(rest, True)
    yield from patrol_hints(context, standing, advice)
    for order in _crew_orders(case, standing, advice, record):
        for managed in (False, True):
            if outcome := attempted(context, standing, replace(order, managed=managed)):
                yield Hint(outcome.order, _why_crew(case, outcome, advice))


def dropping_hints(context: PlanningContext, standing: Plan, switch: str) -> Iterator[Hint]:
    """Stop a microgrid, if only that keeps this switch from closing now."""
    case, now = context.case, int(standing.knowledge.minute)
    opened = step_at(standing.steps, now).open_switches
    if not (sides := live_join(case, opened, switch, standing.running)):
        return
    stops = [Order("stop", g.id) for g in sides[1].generators if g.id in standing.running]
    plan = standing
    for order in stops:
        if (outcome := attempted(context, plan, order)) is None:
            return
        plan = outcome.plan
    closes = switch not in step_at(plan.steps, now).open_switches
    if closes or attempted(context, plan, Order("close", switch, managed=True)):
        why = f"{switch} is to close, and cannot synchronize two live islands. Drop this one first."
        yield Hint(stops[-1], why)


def _helps(case: Case, outcome: OrderOutcome, now: Step, wanted: Step) -> bool:
    order, after = outcome.order, step_at(outcome.plan.steps, now.minute)
    if order.action == "start":
        gains = served_kw(case, after) > served_kw(case, now) + 1e-6
        return order.target in wanted.output or (gains and set(after.served) <= {*wanted.served})
    if order.action == "pick up":
        return order.target in after.served and (not outcome.dropped or order.managed)
    return not outcome.opened_first and after.open_switches != now.open_switches


def _crew_orders(case: Case, standing: Plan, advice: Plan, record: Record) -> Iterator[Order]:
    minute = standing.knowledge.minute
    given, planned = queued(standing, record), queued(advice, record)
    for crew, jobs in given.items():
        if _untimed(jobs) != _untimed(planned.get(crew, [])[: len(jobs)]):
            yield Order("stand down", crew=crew)
    ahead = record.to_do(advice.visits)
    # What must set out before the clock next stops, and all that a closing among it waits for.
    soon = [visit for visit in ahead if visit.depart < minute + case.settings.step_minutes]
    until = max((visit.end for visit in soon if visit.action == "close"), default=-1)
    for visit in sorted(ahead, key=lambda visit: (visit.end, visit.action == "close")):
        place = [other for other in ahead if other.crew == visit.crew].index(visit)
        if (visit in soon or visit.end <= until) and place == len(given.get(visit.crew, ())):
            yield planned[visit.crew][place]


def _untimed(jobs: list[Order]) -> list[Order]:
    return [replace(job, not_before=None) for job in jobs]


def _kw(case: Case, buses: tuple[str, ...]) -> float:
    return sum(case.bus[bus].p_kw for bus in buses)


def _why_switch(case: Case, outcome: OrderOutcome, now: Step, wanted: Step) -> str:
    order, plan = outcome.order, outcome.plan
    shed = " Not all its load fits, so some must be shed." * order.managed
    loads = [bus for bus in outcome.picked_up if case.bus[bus].p_kw]
    if loads and _kw(case, outcome.picked_up) > _kw(case, outcome.dropped):
        return f"No fault or unchecked line is joined to bus {some(loads)}, so feed it now.{shed}"
    first = f"With {'bus ' * (order.action == 'pick up')}{order.target},"
    if order.action == "open":
        first, at = f"{order.target} parts the sections, so that", case.switch[order.target].at
        found = danger(case, now.open_switches, at, plan.knowledge, plan.visits, now.minute)
        if found:
            state = "unchecked" if found.path[-1] in plan.knowledge.unchecked else "faulted"
            first = f"{order.target} cuts off {state} {found.path[-1]}, so that"
    if (total := served_kw(case, wanted) - served_kw(case, now)) > 0:
        return f"{first} the next moves can safely pick up {total:,.0f} kW.{shed}"
    return f"{first} the load can be fed the way that the rest of the plan needs.{shed}"


def _why_crew(case: Case, outcome: OrderOutcome, advice: Plan) -> str:
    order, clock = outcome.order, case.settings.clock
    if order.action == "stand down":
        return f"The planner has a better use for {order.crew} than the jobs that it has now."
    if order.action == "restock":
        return f"{order.crew} needs materials from {order.target} for the repairs that come next."
    ends = (v.end for v in advice.visits if (v.action, v.target) == (order.action, order.target))
    done = case.settings.boundary(next(end for end in ends if end >= advice.knowledge.minute))
    base = served_kw(case, step_at(advice.steps, max(0, done - case.settings.step_minutes)))
    later = (step for step in advice.steps if step.minute >= done)
    rise = next((step for step in later if served_kw(case, step) > base), None)
    does = {
        "repair": f"{order.target} can carry load again",
        "open": f"{order.target} parts the sections",
        "close": f"{order.target} reconnects its section",
    }[order.action]
    if rise is None:
        return f"{does} from the {clock(done)} step, ready for when the rest is safe."
    gain = served_kw(case, rise) - base
    then = f"The planner's next gain from then is {gain:,.0f} kW, at {clock(rise.minute)}."
    return f"{does} from the {clock(done)} step. {then}"
