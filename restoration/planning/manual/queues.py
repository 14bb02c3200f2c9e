"""Crews' jobs exactly as a dispatcher ordered them: no job is added, moved or reassigned."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from restoration.case.run import Controls, HeldJob, Hold, Plan, Visit
from restoration.network.safety import unsafe_lines
from restoration.planning.manual.order import Order
from restoration.planning.present import CrewState, diverted
from restoration.planning.replan import Replan
from restoration.planning.schedule import EPS, NetworkState

Queues = Mapping[str, Sequence[Order]]
# By crew and switch: the soonest that it may close, or why it may not.
Interlocks = Mapping[tuple[str, str], float | Hold]


class Timetable(NamedTuple):
    visits: list[Visit]
    held: list[HeldJob]
    dropped: list[Order]  # they could never be carried out


def queued(plan: Plan | None, minute: float, *, in_hand: bool = False) -> dict[str, list[Order]]:
    """Each crew's jobs that it has not started by `minute`, and if asked its switching in hand."""
    queues: dict[str, list[Order]] = {}
    for v in plan.visits if plan else ():
        if v.action != "divert" and (v.start >= minute or (in_hand and _at_switch(v, minute))):
            stock = v.stock if v.action == "restock" else None
            at = v.start if v.action == "close" else None
            order = Order(v.action, v.target, v.crew, stock, not_before=at)
            queues.setdefault(v.crew, []).append(order)
    for job in plan.controls.held if plan else ():
        order = Order(job.action, job.target, job.crew, job.stock, not_before=job.not_before)
        queues.setdefault(job.crew, []).append(order)
    return queues


def _at_switch(visit: Visit, minute: float) -> bool:
    return visit.action in ("open", "close") and visit.start < minute < visit.end - EPS


def resumed(plan: Plan, now: float) -> Plan:
    """The plan as of `now`, with each crew that stands at a switch or is held as yet to start.
    Such a crew acts on Control's word, so its job is timed afresh with each order."""
    begun = (
        plan.begun if plan.knowledge.minute == now else [v for v in plan.visits if v.depart < now]
    )
    last = {visit.crew: visit for visit in plan.visits}
    waits = [last[crew] for crew in plan.controls.waiting()]
    return replace(
        plan,
        knowledge=replace(plan.knowledge, minute=now),
        begun=tuple(
            replace(v, start=now, end=now)
            if _at_switch(v, now) or (v in waits and v.end < now)
            else v
            for v in begun
        ),
    )


def state_at(replan: Replan, visits: Sequence[Visit], minute: float) -> NetworkState:
    grid, present = replan.context.grid, replan.present
    shut = replan.simulator.start.shut
    for visit in sorted(visits, key=lambda visit: visit.end):
        if visit.action in ("open", "close") and present.knowledge.minute <= visit.end <= minute:
            bit = grid.switch_mask([visit.target])
            shut = shut | bit if visit.action == "close" else shut & ~bit
    return NetworkState(grid.zone_mask(unsafe_lines(present.knowledge, visits, minute)), shut)


def lay_out(replan: Replan, queues: Queues, controls: Controls, locks: Interlocks) -> Timetable:
    """A crew waits at a switch until moving it is safe, and at a fault for its clearance."""
    left = {crew: list(jobs) for crew, jobs in queues.items()}
    crews = {state.crew.id: state for state in replan.present.crews}
    visits: list[Visit] = []
    dropped: list[Order] = []
    tried: dict[str, Visit | Hold | None] = {}
    while waiting := [crew for crew in crews if left.get(crew)]:
        so_far = [*replan.present.visits, *visits]
        tried = {c: _visit(replan, crews[c], left[c][0], so_far, controls, locks) for c in waiting}
        if not (possible := [visit for visit in tried.values() if isinstance(visit, Visit)]):
            stuck = [crew for crew in waiting if tried[crew] is None]
            if len(stuck) < len(waiting):  # the jobs that are held may yet let the others go on
                stuck = [c for c in stuck if not _in_time(replan, left[c][0], so_far, left)]
            if not stuck:
                break
            dropped.append(left[stuck[0]].pop(0))
            continue
        # Closings go last among equals, so that each sees all the work that ends with it.
        visit = min(possible, key=lambda visit: (visit.end, visit.action == "close"))
        state = crews[visit.crew]
        visits += _setting_out(state, visit)
        stock = state.stock if visit.stock is None else visit.stock
        crews[visit.crew] = CrewState(state.crew, visit.target, visit.end, stock, None, None)
        left[visit.crew].pop(0)
    held = []
    for crew, state in crews.items():
        if jobs := left.get(crew):
            visits += _setting_out(state, _trip(replan, state, jobs[0].target))
            tagged = jobs[0].action == "close" and jobs[0].target in controls.tags
            causes = [
                "tag"
                if tagged
                else tried[crew]
                or ("word" if locks.get((crew, jobs[0].target)) == "word" else "work"),
                *["work"] * len(jobs[1:]),
            ]
            held += [_held(crew, job, cast(Hold, c)) for job, c in zip(jobs, causes, strict=True)]
        elif state.trip:
            visits.append(diverted(state.trip, state.free))
    return Timetable(visits, held, dropped)


def _held(crew: str, job: Order, cause: Hold) -> HeldJob:
    assert job.action in ("repair", "open", "close", "restock")
    return HeldJob(crew, job.action, job.target, cause, job.stock, job.not_before)


def _setting_out(state: CrewState, visit: Visit) -> list[Visit]:
    if state.trip and state.trip.target != visit.target:
        return [diverted(state.trip, state.free), visit]
    return [visit]


def _trip(replan: Replan, state: CrewState, target: str) -> Visit:
    """The drive alone, with no job at its end."""
    if state.trip and state.trip.target == target:
        depart, arrive = state.trip.depart, state.trip.arrive
    else:
        depart, arrive = state.free, state.free + replan.context.roads.minutes(state.place, target)
    there = max(arrive, state.free)
    return Visit(state.crew.id, "divert", target, depart, arrive, there, there)


def _visit(
    replan: Replan,
    state: CrewState,
    job: Order,
    so_far: list[Visit],
    controls: Controls,
    locks: Interlocks,
) -> Visit | Hold | None:
    """None if the job cannot be done after the visits so far."""
    crew, there = state.crew.id, _trip(replan, state, job.target)
    if job.action == "restock":
        return replace(there, action="restock", stock=job.stock)
    if job.action == "repair":
        damage = next((d for d in replan.present.waiting if d.line == job.target), None)
        if damage is None or any(state.stock.get(r, 0) < n for r, n in damage.needs.items()):
            return None
        known, own = replan.present.knowledge, controls.clearance(job.target)
        cleared = (
            own and own.issued and own.crew == crew and not own.done_with(so_far, known.minute)
        )
        if known.choices.by_procedure and not cleared:
            return "clearance"
        stock = {r: units - damage.needs.get(r, 0) for r, units in state.stock.items()}
        minutes = damage.allowed_minutes(replan.context.case)
        return replace(there, action="repair", end=there.start + minutes, stock=stock)
    work, lock = replan.context.case.settings.switch_minutes, locks.get((crew, job.target), 0)
    if job.action == "open":
        lock = 0
    # A crew that has stood at the switch has used that time to get ready.
    soonest = max(there.start, max(there.arrive, job.not_before or 0) + work)
    ends = _chances(replan, job, so_far, soonest if isinstance(lock, str) else max(soonest, lock))
    if (end := next(ends, None)) is None:
        return None
    if job.action == "close" and job.target in controls.tags:
        return "tag"
    if isinstance(lock, str):
        return lock
    there = replace(there, start=max(there.arrive, end - work), end=end)
    return replace(there, action="open" if job.action == "open" else "close")


def _chances(replan: Replan, job: Order, so_far: list[Visit], soonest: float) -> Iterator[float]:
    """The minutes at which this switching could end."""
    grid, settings = replan.context.grid, replan.context.case.settings
    if job.target in replan.present.knowledge.choices.locked:
        return
    # Two moves of one switch cannot end together, or nobody could tell which came last.
    soonest = max([soonest, *(visit.end + 1 for visit in so_far if visit.target == job.target)])
    for minute in sorted({soonest, *(visit.end for visit in so_far if visit.end > soonest)}):
        if minute < (ahead := settings.boundary(minute)) - EPS:
            began = state_at(replan, so_far, ahead - settings.step_minutes + EPS)
            if replan.simulator.beside_live(grid.switch_index[job.target], began):
                minute = ahead
        if _may_move(replan, job, state_at(replan, so_far, minute)):
            yield minute


def _may_move(replan: Replan, job: Order, state: NetworkState) -> bool:
    grid, (unsafe, shut) = replan.context.grid, state
    switch = grid.switch_index[job.target]
    if job.action == "open":
        return bool(shut >> switch & 1)
    if shut >> switch & 1 or grid.would_loop(switch, shut):
        return False
    near, far = (bool(grid.spread(1 << zone, shut) & unsafe) for zone in grid.sides[switch])
    return near == far and (not near or job.not_before is not None)


def _in_time(replan: Replan, job: Order, so_far: list[Visit], left: Queues) -> bool:
    """Whether this switching could be done once the other jobs that are left have been."""
    if job.action not in ("open", "close"):
        return False
    grid, others = replan.context.grid, [j for jobs in left.values() for j in jobs if j is not job]
    lines = unsafe_lines(replan.present.knowledge, so_far, float("inf"))
    unsafe = grid.zone_mask(lines - {other.target for other in others})
    moved = grid.switch_mask(
        j.target for j in others if j.action in {"open", "close"} - {job.action}
    )
    shut = state_at(replan, so_far, float("inf")).shut
    return _may_move(
        replan, job, NetworkState(unsafe, shut | moved if job.action == "open" else shut & ~moved)
    )
