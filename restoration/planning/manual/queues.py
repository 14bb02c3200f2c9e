"""Crews' jobs exactly as a dispatcher ordered them: no job is added, moved or reassigned."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from restoration.case.run import Plan, Visit
from restoration.network.safety import unsafe_lines
from restoration.planning.manual.order import Order
from restoration.planning.present import CrewState, diverted
from restoration.planning.replan import Replan
from restoration.planning.schedule import NetworkState

Queues = Mapping[str, Sequence[Order]]


def queued(plan: Plan | None, minute: float) -> dict[str, list[Order]]:
    """Each crew's jobs in the plan that it has not started by `minute`."""
    queues: dict[str, list[Order]] = {}
    for v in plan.visits if plan else ():
        if v.start >= minute and v.action != "divert":
            stock = v.stock if v.action == "restock" else None
            at = v.start if v.action == "close" else None
            order = Order(v.action, v.target, v.crew, stock, not_before=at)
            queues.setdefault(v.crew, []).append(order)
    return queues


def state_at(replan: Replan, visits: Sequence[Visit], minute: float) -> NetworkState:
    grid, present = replan.context.grid, replan.present
    shut = replan.simulator.start.shut
    for visit in sorted(visits, key=lambda visit: visit.end):
        if visit.action in ("open", "close") and present.knowledge.minute <= visit.end <= minute:
            bit = grid.switch_mask([visit.target])
            shut = shut | bit if visit.action == "close" else shut & ~bit
    return NetworkState(grid.zone_mask(unsafe_lines(present.knowledge, visits, minute)), shut)


def lay_out(replan: Replan, queues: Queues) -> tuple[list[Visit], list[Order]]:
    """The visits, and the orders left out because they could never be carried out.

    A crew waits at a switch until closing it is safe.
    """
    left = {crew: list(jobs) for crew, jobs in queues.items()}
    crews = {state.crew.id: state for state in replan.present.crews}
    visits: list[Visit] = []
    dropped: list[Order] = []
    while waiting := [crew for crew in crews if left.get(crew)]:
        so_far = [*replan.present.visits, *visits]
        tried = [_visit(replan, crews[crew], left[crew][0], so_far) for crew in waiting]
        if not (possible := [visit for visit in tried if visit]):
            dropped.append(left[waiting[0]].pop(0))
            continue
        # Closings go last among equals, so that each sees all the work that ends with it.
        visit = min(possible, key=lambda visit: (visit.end, visit.action == "close"))
        state = crews[visit.crew]
        if state.trip and state.trip.target != visit.target:
            visits.append(diverted(state.trip, state.free))
        visits.append(visit)
        stock = state.stock if visit.stock is None else visit.stock
        crews[visit.crew] = CrewState(state.crew, visit.target, visit.end, stock, None, None)
        left[visit.crew].pop(0)
    return visits + [diverted(s.trip, s.free) for s in crews.values() if s.trip], dropped


def _visit(replan: Replan, state: CrewState, job: Order, so_far: list[Visit]) -> Visit | None:
    crew, trip = state.crew.id, state.trip
    if trip and trip.target == job.target:
        depart, arrive = trip.depart, trip.arrive
    else:
        depart, arrive = (
            state.free,
            state.free + replan.context.roads.minutes(state.place, job.target),
        )
    start = max(arrive, state.free)
    there = Visit(crew, "restock", job.target, depart, arrive, start, start, job.stock)
    if job.action == "restock":
        return there
    if job.action == "repair":
        damage = next((d for d in replan.present.waiting if d.line == job.target), None)
        if damage is None or any(state.stock.get(r, 0) < n for r, n in damage.needs.items()):
            return None
        stock = {r: units - damage.needs.get(r, 0) for r, units in state.stock.items()}
        return replace(there, action="repair", end=start + damage.repair_minutes, stock=stock)
    work = replan.context.case.settings.switch_minutes
    if (
        end := next(_chances(replan, job, so_far, max(start, job.not_before or 0) + work), None)
    ) is None:
        return None
    there = replace(there, start=max(start, end - work), end=end)
    return replace(there, action="open" if job.action == "open" else "close")


def _chances(replan: Replan, job: Order, so_far: list[Visit], soonest: float) -> Iterator[float]:
    """The minutes at which this switching could end."""
    grid = replan.context.grid
    if job.target in replan.present.knowledge.choices.locked:
        return
    switch = grid.switch_index[job.target]
    # Two moves of one switch cannot end together, or nobody could tell which came last.
    soonest = max([soonest, *(visit.end + 1 for visit in so_far if visit.target == job.target)])
    for minute in sorted({soonest, *(visit.end for visit in so_far if visit.end > soonest)}):
        unsafe, shut = state_at(replan, so_far, minute)
        if job.action == "open":
            if shut >> switch & 1:
                yield minute
        elif not shut >> switch & 1 and not grid.would_loop(switch, shut):
            near, far = (bool(grid.spread(1 << z, shut) & unsafe) for z in grid.sides[switch])
            if near == far and (not near or job.not_before is not None):
                yield minute
