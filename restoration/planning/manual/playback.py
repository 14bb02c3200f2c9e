"""A storm with a person as the dispatcher. Only protection and load shedding act by themselves."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from restoration.case.choices import without_units
from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Controls, Hold, Plan, step_at
from restoration.case.timeline import Step, Visit
from restoration.field.progress import as_followed
from restoration.network.islands import find_islands, live_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.context import PlanningContext
from restoration.planning.manual.clearances import proceed
from restoration.planning.manual.interlocks import block_hazards, block_interlocked, first_interlock
from restoration.planning.manual.order import PROCEDURE, Order, OrderError, blocked
from restoration.planning.manual.order_checks import awaits_word, checked
from restoration.planning.manual.patrol_orders import for_a_team, with_patrol_order
from restoration.planning.manual.queues import Queues, lay_out, queued
from restoration.planning.replan import LOOK_AHEAD_MINUTES, Replan
from restoration.planning.schedule import Schedule
from restoration.verify import hazards
from restoration.verify.overloads import overload


@dataclass(frozen=True)
class OrderOutcome:
    """What an order does, in the step from which it counts."""

    order: Order  # with its defaults filled in
    plan: Plan
    minute: int
    picked_up: tuple[str, ...]  # buses
    dropped: tuple[str, ...]
    opened_first: tuple[str, ...]  # remote switches that open so that a crew may close


def follow(context: PlanningContext, knowledge: Knowledge, previous: Plan | None) -> Plan:
    """What follows from the orders standing in `previous`, now that this is known."""
    return _follow_orders(context, as_followed(knowledge, previous), previous)


def _follow_orders(context: PlanningContext, knowledge: Knowledge, previous: Plan | None) -> Plan:
    replan = Replan(context, knowledge, previous)
    case, present = replan.context.case, replan.present
    shown = step_at(previous.steps, present.boundary) if previous else None
    opened = {*(shown.open_switches if shown else present.open_switches), *knowledge.tripped}
    unsafe = unsafe_lines(knowledge, present.visits, present.boundary)
    # A generator trips off when its island is faulted. At first, those on the grid are running.
    running = {
        generator.id
        for island in find_islands(case, opened)
        if island.lines.isdisjoint(unsafe)
        for generator in island.generators
        if (generator.id in previous.running if previous else island.substations)
    }
    queues = queued(previous, knowledge.record)
    controls = previous.controls if previous else Controls()
    return _play(context, replan, queues, opened, running, controls)[0]


def carry_out(context: PlanningContext, standing: Plan, order: Order) -> OrderOutcome:
    """`standing` is from `follow` or from the last order. Changes nothing, so it also previews.

    Raises `OrderError`, or `UnsafeOrderError` if the order is blocked.
    """
    known, controls = as_followed(standing.knowledge, standing), standing.controls
    if for_a_team(context, order):
        order = Order(order.action, order.target, order.crew)
        plan = _follow_orders(context, known, with_patrol_order(context, standing, order))
        return OrderOutcome(order, plan, context.case.settings.boundary(known.minute), (), (), ())
    replan = Replan(context, known, standing)
    case, minute = replan.context.case, replan.present.boundary
    queues = queued(standing, known.record)
    opened, running = set(step_at(standing.steps, minute).open_switches), set(standing.running)
    order = checked(replan, order, queues, standing)
    if order.action == "stand down":
        del queues[str(order.crew)]
    elif awaits_word(controls, order):
        controls = replace(controls, held=tuple(j for j in controls.held if j.crew != order.crew))
    elif order.crew:
        queues.setdefault(order.crew, []).append(order)
    elif order.action in PROCEDURE:
        controls = proceed(case, standing, order)
    elif order.action in ("shed", "pick up"):
        controls = replace(controls, shed=tuple(sorted({*controls.shed} ^ {order.target})))
    elif order.action in ("start", "stop"):
        running ^= {order.target}
    else:
        opened ^= {order.target}

    bus, in_service = _loaded_bus(case, order), without_units(case, controls.lockouts)
    if order.action in ("close", "start") and not order.crew:
        block_hazards(in_service, standing, opened, running, bus, minute)
        block_interlocked(in_service, standing, order)
    plan, left_out = _play(context, replan, queues, opened, running, controls)
    if order in left_out:
        raise _never_safe(replan, standing, order, bus)
    if order.crew and order.action != "stand down":
        minute = case.settings.boundary(max(v.end for v in plan.visits if v.crew == order.crew))
    before, after = step_at(standing.steps, minute), step_at(plan.steps, minute)
    forced = set(after.open_switches) - set(before.open_switches) - {order.target}
    forced &= case.remote_switches
    if bus and not order.managed:
        held = plan.controls.waiting().get(str(order.crew))
        if held and (held.target, held.cause) == (order.target, "live"):
            as_is = set(plan.steps[-1].open_switches) - {order.target}
            if ring := hazards.loop(in_service, as_is, bus):
                raise blocked(ring, "have the crew wait until one side is dropped")
        if forced:
            remedy = f"open {' and '.join(sorted(forced))} as the crew closes"
            as_is = set(after.open_switches) - forced
            block_hazards(in_service, plan, as_is, running, bus, minute, remedy)
        if _shed_kw(case, plan, after) > _shed_kw(case, standing, before) + 1e-6:
            steps = plan.steps[: plan.steps.index(after) + 1]
            as_run = _with(context, replan, running, controls).context.case
            found = overload(as_run, steps, bus, known.physics)
            found = found or hazards.Hazard("leave load off that the island cannot carry", ())
            raise blocked(found, "shed load to fit")
    if order.action == "pick up" and order.managed and order.target not in after.served:
        raise OrderError(f"There is no room for bus {order.target}. Shed another load first.")
    was, now = set(before.served), set(after.served)
    picked_up = tuple(bus for bus in after.served if bus not in was)
    dropped = tuple(bus for bus in before.served if bus not in now)
    return OrderOutcome(order, plan, minute, picked_up, dropped, tuple(sorted(forced)))


def _loaded_bus(case: Case, order: Order) -> str:
    """A bus of the island that the order may add load to. Empty if it adds none."""
    if order.action == "close":
        return case.switch[order.target].at
    if order.action == "start":
        return next(unit.bus for unit in case.units if unit.id == order.target)
    return order.target if order.action == "pick up" else ""


def _with(
    context: PlanningContext, replan: Replan, running: Collection[str], controls: Controls
) -> Replan:
    """The re-plan as if the units that are stopped or locked out were lost."""
    known = replan.present.knowledge
    stopped = {s.id for s in context.case.sources if s.kind == "generator" and s.id not in running}
    choices = replace(known.choices, lost=known.choices.lost.union(stopped, controls.lockouts))
    return Replan(context, replace(known, choices=choices), replan.previous, shed=controls.shed)


def _play(
    context: PlanningContext,
    replan: Replan,
    queues: Queues,
    opened: Collection[str],
    running: Collection[str],
    controls: Controls,
) -> tuple[Plan, list[Order]]:
    known, replan = replan.present.knowledge, _with(context, replan, running, controls)
    replan.keep_patrols()
    started, locks = tuple(sorted(running)), dict[tuple[str, str], float | Hold]()
    # A switch that was tagged does not close just because the tag is off.
    locks |= {(j.crew, j.target): "word" for j in controls.held if j.cause in ("tag", "word")}
    while True:
        schedule, held, left_out = lay_out(replan, queues, controls, locks)
        visits = replan.simulator.visits(schedule)
        steps = _steps(replan, schedule, visits, opened, controls.shed)
        plan = replan.verified(visits, steps, "ordered", started)
        if (found := first_interlock(replan.context.case, plan, visits)) is None:
            break
        locks[found[0].crew, found[0].target] = found[1]
    cancelled = [f"{job.crew} can no longer {job.action} {job.target}." for job in left_out]
    return replace(
        plan,
        knowledge=known,
        notice=" ".join(filter(None, (plan.notice, *cancelled))),
        controls=replace(controls, held=tuple(held)),
    ), left_out


def _steps(
    replan: Replan,
    schedule: Schedule,
    visits: list[Visit],
    opened: Collection[str],
    shed: Collection[str],
) -> list[Step]:
    present, boundary = replan.present, replan.context.case.settings.boundary
    done = max([present.boundary, *(boundary(v.end) for v in (*present.visits, *visits))])
    last = replan.last_step(done + LOOK_AHEAD_MINUTES)
    steps = replan.held_steps(replan.simulator.states(schedule), last, opened)
    if not shed:
        return steps
    return [replace(s, served=tuple(bus for bus in s.served if bus not in shed)) for s in steps]


def _never_safe(replan: Replan, standing: Plan, order: Order, bus: str) -> OrderError:
    """Why a crew would wait at a switch for ever: what is there once all the work is done."""
    case, last = replan.context.case, standing.steps[-1]
    opened = case.remote_switches.union(last.open_switches) - {order.target}
    found = order.action == "close" and (
        hazards.danger(case, opened, bus, standing.knowledge, standing.visits, last.minute)
        or hazards.loop(case, opened, bus)
    )
    return blocked(found) if found else OrderError(f"{order.crew} could not do that.")


def _shed_kw(case: Case, plan: Plan, step: Step) -> float:
    """Load that is left off unasked, though its island has a source."""
    case = without_units(case, plan.controls.lockouts)
    unsafe = unsafe_lines(plan.knowledge, plan.visits, step.minute)
    islands = live_islands(case, step, unsafe) + [
        island
        for island in find_islands(case, step.open_switches)
        if any(generator.id in plan.running for generator in island.generators)
    ]
    dark = {bus for island in islands for bus in island.buses}.difference(
        step.served, plan.controls.shed
    )
    return sum(case.bus[bus].p_kw for bus in dark)


def attempted(context: PlanningContext, standing: Plan, order: Order) -> OrderOutcome | None:
    try:
        return carry_out(context, standing, order)
    except OrderError:
        return None
