"""Crews' jobs exactly as a dispatcher ordered them: no job is added, moved or reassigned."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from restoration.case.run import Controls, HeldJob, Hold, Plan
from restoration.case.timeline import Record
from restoration.field.progress import as_followed
from restoration.network.safety import unsafe_lines
from restoration.planning.jobs import Job, Kind
from restoration.planning.manual.order import Order
from restoration.planning.replan import Replan
from restoration.planning.schedule import Schedule

Queues = Mapping[str, Sequence[Order]]
# By crew and switch: the soonest that it may close, or why it may not.
Interlocks = Mapping[tuple[str, str], float | Hold]


class Timetable(NamedTuple):
    """What becomes of the orders."""

    schedule: Schedule
    held: list[HeldJob]
    dropped: list[Order]  # they could never be carried out


class _OrderedJob(NamedTuple):
    order: Order
    number: int  # in the re-plan's table of jobs
    hold: Hold | None  # what it waits for, besides other work


def queued(plan: Plan | None, record: Record | None = None) -> dict[str, list[Order]]:
    """Each crew's jobs that are still to do: by this record, or as the plan's own minute stands."""
    if plan is None:
        return {}
    record = record or as_followed(plan.knowledge, plan).record
    queues: dict[str, list[Order]] = {}
    for v in record.to_do(plan.visits):
        assert v.action != "divert"
        stock = v.stock if v.action == "restock" else None
        at = v.start if v.action == "close" else None
        queues.setdefault(v.crew, []).append(
            Order(v.action, v.target, v.crew, stock, not_before=at)
        )
    for job in plan.controls.held:
        order = Order(job.action, job.target, job.crew, job.stock, not_before=job.not_before)
        queues.setdefault(job.crew, []).append(order)
    return queues


def lay_out(replan: Replan, queues: Queues, controls: Controls, locks: Interlocks) -> Timetable:
    """A crew waits at a switch until moving it is safe, and at a fault for its clearance."""
    routes: list[list[_OrderedJob]] = [[] for _ in replan.present.crews]
    dropped = []
    for crew, state in enumerate(replan.present.crews):
        for order in queues.get(state.crew.id, ()):
            if job := _job(replan, order, locks):
                hold = _hold(replan, order, controls, locks)
                number = replan.jobs.add(job._replace(held=bool(hold)), [crew])
                routes[crew].append(_OrderedJob(order, number, hold))
            else:
                dropped.append(order)
    while True:
        schedule = replan.simulator.play(tuple(tuple(j.number for j in own) for own in routes))
        assert schedule
        left = [
            own[sum(e[1] == crew for e in schedule.events) :] for crew, own in enumerate(routes)
        ]
        if (
            hopeless := _short(schedule, routes, left) or _never_safe(replan, schedule, left)
        ) is None:
            break
        routes = [[job for job in own if job is not hopeless] for own in routes]
        dropped.append(hopeless.order)
    held = []
    for first, *others in filter(None, left):
        told = first.hold in ("tag", "word") or _is_ready(replan, schedule, first)
        held.append(_held(first.order, first.hold if first.hold and told else "work"))
        held += (_held(job.order, "work") for job in others)
    return Timetable(schedule, held, dropped)


def _job(replan: Replan, order: Order, locks: Interlocks) -> Job | None:
    """None if there is no longer such a job."""
    jobs = replan.jobs
    if order.action == "restock":
        return Job(Kind.DEPOT, order.target, 0, 0, stock=order.stock)
    if order.action == "repair":
        waits = any(damage.line == order.target for damage in replan.present.waiting)
        return jobs.job(Kind.REPAIR, order.target) if waits else None
    if not jobs.case.switch[order.target].hand_operated:
        return None
    ready = (order.not_before or 0) + jobs.case.settings.switch_minutes
    if order.action == "open":
        return jobs.job(Kind.OPEN, order.target)._replace(earliest_end=ready)
    lock = locks.get((str(order.crew), order.target), 0)
    job = jobs.job(Kind.CLOSE if order.not_before is None else Kind.CLOSE_ALIKE, order.target)
    return job._replace(earliest_end=ready if isinstance(lock, str) else max(ready, lock))


def _hold(replan: Replan, order: Order, controls: Controls, locks: Interlocks) -> Hold | None:
    known = replan.present.knowledge
    if order.action == "repair" and known.choices.by_procedure:
        own = controls.clearance(order.target)
        issued = own and own.issued and own.crew == order.crew
        cleared = own and issued and not own.done_with(replan.present.visits, known.minute)
        return None if cleared else "clearance"
    if order.action != "close":
        return None
    lock = locks.get((str(order.crew), order.target))
    return "tag" if order.target in controls.tags else lock if isinstance(lock, str) else None


def _held(order: Order, cause: Hold) -> HeldJob:
    assert order.crew and order.action in ("repair", "open", "close", "restock")
    return HeldJob(order.crew, order.action, order.target, cause, order.stock, order.not_before)


def _short(
    schedule: Schedule, routes: list[list[_OrderedJob]], left: list[list[_OrderedJob]]
) -> _OrderedJob | None:
    """A repair that a crew comes to without the materials, since no depot stop was ordered."""
    for legs, own, unfinished in zip(schedule.legs, routes, left, strict=True):
        for leg, job in zip(legs, own[: len(own) - len(unfinished) + 1], strict=False):
            if leg.depot is not None:
                return job
    return None


def _never_safe(
    replan: Replan, schedule: Schedule, left: list[list[_OrderedJob]]
) -> _OrderedJob | None:
    """A switch at which a crew would wait for ever. `left` has each crew's unfinished jobs."""
    firsts = [own[0] for own in left if own]
    stuck = [job for job in firsts if not _is_ready(replan, schedule, job)]
    if len(stuck) < len(firsts):  # the jobs that are held may yet let the others go on
        others = [job for own in left for job in own]
        stuck = [job for job in stuck if not _is_ready(replan, schedule, job, others)]
    return next(iter(stuck), None)


def _is_ready(
    replan: Replan, schedule: Schedule, job: _OrderedJob, left: Sequence[_OrderedJob] = ()
) -> bool:
    """Whether only its hold keeps it waiting, once the schedule and the jobs `left` are done."""
    grid, (unsafe, shut) = replan.context.grid, replan.simulator.state_at(schedule)
    if others := [each.order for each in left if each is not job]:
        visits = [*replan.present.visits, *replan.simulator.visits(schedule)]
        lines = unsafe_lines(replan.present.knowledge, visits, float("inf"))
        unsafe = grid.zone_mask(lines - {order.target for order in others})
        opposite = "close" if job.order.action == "open" else "open"
        moved = grid.switch_mask(order.target for order in others if order.action == opposite)
        shut = shut | moved if opposite == "close" else shut & ~moved
    unheld = replan.jobs.table[job.number]._replace(held=False)
    return not replan.simulator.must_wait(unheld, unsafe, shut)
