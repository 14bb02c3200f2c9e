"""The next move of a trainee's return to normal."""

from collections.abc import Iterator
from dataclasses import replace

from restoration.case.run import step_at
from restoration.exercise.customers import dark_buses
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.handover.return_to_normal import NotYetError, normal_step
from restoration.planning.manual.clearance_hints import clearance_hints, untagging_hints
from restoration.planning.manual.hints import dropping_hints
from restoration.planning.manual.order import Hint, Order
from restoration.planning.manual.playback import attempted
from restoration.planning.manual.queues import queued


def return_hint(snapshot: Snapshot) -> Hint:
    """Raises `RefusedError` if the network cannot go back yet."""
    try:
        normal_step(snapshot.case, snapshot.plan, snapshot.unsafe(snapshot.minute))
    except NotYetError as cause:
        raise RefusedError(f"The network cannot return to normal: {cause}.") from None
    for hint in _hints(snapshot):
        return hint
    if _pending(snapshot):
        return Hint(None, "A crew is on its way to a switch. Let the clock run.")
    return Hint(None, "The network is back to normal.")


def _pending(snapshot: Snapshot) -> set[str]:
    queues = queued(snapshot.plan)
    return {job.target for jobs in queues.values() for job in jobs}


def _hints(snapshot: Snapshot) -> Iterator[Hint]:
    """Each normal switch closes as soon as it can, so that few customers wait in the dark."""
    case, plan, context = snapshot.case, snapshot.plan, snapshot.loaded.context
    opened, pending = set(snapshot.step.open_switches), _pending(snapshot)
    to_close = [s for s in case.switches if s.closed and s.id in opened]
    to_open = [s for s in case.switches if not s.closed and s.id not in opened]
    yield from clearance_hints(case, plan)
    yield from untagging_hints(case, plan, plan.controls.tags, plan.controls.lockouts)

    def possible(order: Order, why: str) -> Iterator[Hint]:
        for crew in _crews(snapshot, order):
            for managed in (False, True):
                if outcome := attempted(context, plan, replace(order, crew=crew, managed=managed)):
                    yield Hint(outcome.order, why)

    for crew, job in plan.controls.waiting().items():
        if job.cause == "word":
            yield Hint(
                Order("close", job.target, crew, managed=True),
                f"{crew} waits at {job.target} for your word.",
            )
    for switch in to_close:
        yield from dropping_hints(context, plan, switch.id)
        if switch.id not in pending:
            yield from possible(Order("close", switch.id), f"{switch.id} is normally closed.")
    ready = {job.target for job in plan.controls.waiting().values() if job.cause == "live"}
    for switch in () if pending - ready else to_open:
        why = f"{switch.id} is normally open. It must open first, or closing would make a loop."
        yield from possible(Order("open", switch.id), why)
    for bus in plan.controls.shed:
        yield from possible(Order("pick up", bus), f"Bus {bus} is still shed.")
    if to_close or to_open:
        return
    dark = dark_buses(case, snapshot.step)
    for name in (source.id for source in case.sources if source.kind == "generator"):
        order = Order("stop" if name in plan.running else "start", name, managed=True)
        if outcome := attempted(context, plan, order):
            after = dark_buses(case, step_at(outcome.plan.steps, snapshot.step.minute))
            if order.action == "stop" and not (dark or after):
                yield Hint(replace(order, managed=False), f"The load no longer needs {name}.")
            elif order.action == "start" and after < dark:
                yield Hint(order, f"The normal configuration needs {name} to carry all its load.")


def _crews(snapshot: Snapshot, order: Order) -> list[str | None]:
    """For a manual switch, the crew that can be there first."""
    if order.action == "pick up" or snapshot.case.switch[order.target].remote_controlled:
        return [None]
    roads, there = snapshot.loaded.context.roads, []
    for crew in snapshot.case.crews:
        free, place = roads.route_end(crew, snapshot.plan.visits, snapshot.minute)
        there.append((free + roads.minutes(place, order.target), crew.id))
    return [min(there)[1]] if there else []
