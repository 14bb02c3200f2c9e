"""Whether an order makes sense as things stand. Whether it is safe is judged afterwards."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from restoration.case.run import Controls, Plan, step_at
from restoration.planning.manual.order import PROCEDURE, Order, OrderError, blocked
from restoration.planning.manual.queues import Queues
from restoration.planning.present import CrewState
from restoration.planning.replan import Replan
from restoration.verify.hazards import Hazard


def checked(replan: Replan, order: Order, queues: Queues, standing: Plan) -> Order:
    """The order with what it leaves open filled in. Raises `OrderError`."""
    opened = step_at(standing.steps, replan.present.boundary).open_switches
    if order.action in ("start", "stop"):
        _generator(replan, order, standing.running)
    elif order.action in ("shed", "pick up"):
        _customer(replan, order, standing)
    if order.action in ("start", "stop", "shed", "pick up", *PROCEDURE):
        return replace(order, crew=None, stock=None)
    if order.action in ("open", "close") and not _by_hand(replan, order):
        if (order.target in opened) == (order.action == "open"):
            raise OrderError(f"{order.target} is already {_position(order)}.")
        if order.target in replan.present.knowledge.tripped:
            raise OrderError(f"{order.target} has just tripped. It can be closed from next step.")
        return replace(order, crew=None, stock=None)

    state = next((state for state in replan.present.crews if state.crew.id == order.crew), None)
    if state is None:
        raise OrderError(f"There is no crew {order.crew!r:.60}." if order.crew else "Pick a crew.")
    if awaits_word(standing.controls, order):
        if order.target in standing.controls.tags:
            raise blocked(Hazard(f"close {order.target}, which is tagged", ()))
    elif order.action == "stand down":
        now = standing.knowledge.minute
        for held in (each for each in standing.controls.clearances if each.crew == order.crew):
            if not (
                held.done_with(standing.visits, now)
                or any(v.target == held.line and v.start < now < v.end for v in standing.visits)
            ):
                raise OrderError(
                    f"{held.crew} has its grounds on {held.line}, and cannot leave yet."
                )
        if not queues.get(state.crew.id):
            raise OrderError(f"{order.crew} has no job that it could still give up.")
    elif order.action == "restock":
        return replace(order, stock=_load(replan, order, state, queues))
    elif order.action == "repair":
        _repair(replan, order, state, queues)
    else:
        moves = sum(job.target == order.target for jobs in queues.values() for job in jobs)
        to_be_open = (order.target in replan.present.open_switches) != moves % 2
        if to_be_open == (order.action == "open"):
            raise OrderError(f"{order.target} is {_position(order)}, or a crew is to see to it.")
    return replace(order, stock=None)


def awaits_word(controls: Controls, order: Order) -> bool:
    """Whether this order is the one that a crew at a switch that is or was tagged waits for."""
    job = controls.waiting().get(str(order.crew))
    return bool(
        job
        and job.cause in ("tag", "word")
        and (order.action, order.target) == ("close", job.target)
    )


def _position(order: Order) -> str:
    return "open" if order.action == "open" else "closed"


def _by_hand(replan: Replan, order: Order) -> bool:
    if (switch := replan.context.case.switch.get(order.target)) is None:
        raise OrderError(f"This feeder has no switch {order.target!r:.60}.")
    if switch.id in replan.present.knowledge.choices.locked:
        raise OrderError(f"{switch.id} is locked.")
    if switch.id in replan.present.knowledge.choices.stuck:
        raise OrderError(f"{switch.id} is stuck, and will not move.")
    return switch.hand_operated


def _generator(replan: Replan, order: Order, running: Collection[str]) -> None:
    if order.target in replan.present.knowledge.choices.lost:
        raise OrderError(f"{order.target} is out of service.")
    if not any(s.id == order.target and s.kind == "generator" for s in replan.context.case.sources):
        raise OrderError(f"This feeder has no generator {order.target!r:.60}.")
    if (order.target in running) == (order.action == "start"):
        state = "running" if order.action == "start" else "stopped"
        raise OrderError(f"{order.target} is already {state}.")


def _customer(replan: Replan, order: Order, standing: Plan) -> None:
    bus = replan.context.case.bus.get(order.target)
    if bus is None or not (bus.p_kw or bus.q_kvar):
        raise OrderError(f"This feeder has no load at bus {order.target!r:.60}.")
    if order.action == "shed" and bus.id in standing.controls.shed:
        raise OrderError(f"You have shed bus {bus.id} already.")
    if order.action == "pick up" and bus.id not in standing.controls.shed:
        raise OrderError(
            f"You have not shed bus {bus.id}. It is on whenever there is power for it."
        )


def _repair(replan: Replan, order: Order, state: CrewState, queues: Queues) -> None:
    damage = next((d for d in replan.present.waiting if d.line == order.target), None)
    if damage is None:
        raise OrderError(f"No fault on {order.target:.60} is waiting for a crew.")
    for crew, jobs in queues.items():
        if any(job.target == order.target for job in jobs):
            raise OrderError(f"{crew} is already to repair {order.target}.")
    stock, needs = Counter(state.stock), {d.line: d.needs for d in replan.present.waiting}
    for job in queues.get(state.crew.id, ()):
        stock = Counter(job.stock) if job.action == "restock" else stock
        stock -= Counter(needs.get(job.target))
    names = {resource.id: resource.label for resource in replan.context.case.resources}
    short = [f"{n}× {names[r]}" for r, n in (Counter(damage.needs) - stock).items()]
    if replan.context.case.space(damage.needs) > state.crew.capacity:
        raise OrderError(f"The truck of {order.crew} is too small for this repair.")
    if short:
        raise OrderError(
            f"{order.crew} would be short of {' and '.join(short)}. Send it to a depot first."
        )


def _load(replan: Replan, order: Order, state: CrewState, queues: Queues) -> Mapping[str, int]:
    case, capacity = replan.context.case, state.crew.capacity
    if all(depot.id != order.target for depot in case.depots):
        raise OrderError(f"This case has no depot {order.target!r:.60}.")
    load = {resource.id: 0 for resource in case.resources}
    if order.stock is not None:
        if unknown := order.stock.keys() - load.keys():
            raise OrderError(f"This case has no material {min(unknown)!r:.60}.")
        if not all(0 <= units <= 1e9 for units in order.stock.values()):
            raise OrderError("Materials are counted in whole units, from 0 up.")
        if (space := case.space(order.stock)) > capacity:
            raise OrderError(f"That takes {space:g} of space, and the truck holds {capacity:g}.")
        return order.stock
    # For the faults that nobody has been sent to, the nearest first, then for those to come.
    taken = {job.target for jobs in queues.values() for job in jobs}
    waiting = [damage for damage in replan.present.waiting if damage.line not in taken]
    waiting.sort(key=lambda damage: replan.context.roads.minutes(order.target, damage.line))
    for damage in waiting:
        more = {r: units + damage.needs.get(r, 0) for r, units in load.items()}
        load = more if case.space(more) <= capacity else load
    for resource, usual in state.crew.stock.items():
        more = load | {resource: max(usual, load[resource])}
        load = more if case.space(more) <= capacity else load
    return load
