"""A storm with a person as the dispatcher. Only protection and load shedding act by themselves."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan, Step, step_at
from restoration.network.islands import find_islands, live_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.context import PlanningContext
from restoration.planning.manual.order import Order, OrderError, UnsafeOrderError
from restoration.planning.manual.order_checks import checked
from restoration.planning.manual.queues import Queues, lay_out, queued, state_at
from restoration.planning.replan import LOOK_AHEAD_MINUTES, Replan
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
    return _play(context, replan, queued(previous, knowledge.minute), opened, running)[0]


def carry_out(context: PlanningContext, standing: Plan, order: Order) -> OrderOutcome:
    """`standing` is from `follow` or from the last order. Changes nothing, so it also previews.

    Raises `OrderError`, or `UnsafeOrderError` if the order is blocked.
    """
    replan = Replan(context, standing.knowledge, standing)
    case, minute = replan.context.case, replan.present.boundary
    queues = queued(standing, standing.knowledge.minute)
    opened, running = set(step_at(standing.steps, minute).open_switches), set(standing.running)
    order = checked(replan, order, queues, opened, running)
    if order.action == "stand down":
        del queues[str(order.crew)]
    elif order.crew:
        queues.setdefault(order.crew, []).append(order)
    elif order.action in ("start", "stop"):
        running ^= {order.target}
    else:
        opened ^= {order.target}

    energizes = order.action in ("close", "start")
    buses = {s.id: s.at for s in case.switches} if order.action == "close" else {}
    bus = (buses or {unit.id: unit.bus for unit in case.units}).get(order.target, "")
    if energizes and not order.crew:
        _block_hazards(replan, standing, opened, running, bus, minute)
    plan, left_out = _play(context, replan, queues, opened, running)
    if order in left_out:
        raise _never_safe(replan, standing, order, bus)
    if order.crew and order.action != "stand down":
        minute = case.settings.boundary(max(v.end for v in plan.visits if v.crew == order.crew))
    before, after = step_at(standing.steps, minute), step_at(plan.steps, minute)
    forced = set(after.open_switches) - set(before.open_switches) - {order.target}
    forced = {name for name in forced if case.switch[name].kind != "manual"}
    if energizes and not order.managed:
        if forced:
            remedy = f"open {' and '.join(sorted(forced))} as the crew closes"
            as_is = set(after.open_switches) - forced
            _block_hazards(replan, plan, as_is, running, bus, minute, remedy)
        if _shed_kw(replan, plan, after) > _shed_kw(replan, standing, before) + 1e-6:
            steps = plan.steps[: plan.steps.index(after) + 1]
            as_run = _with(context, replan, running).context.case
            found = overload(as_run, steps, bus, standing.knowledge.physics)
            found = found or hazards.Hazard("leave load off that the island cannot carry", ())
            raise _blocked(found, "shed load to fit")
    was, now = set(before.served), set(after.served)
    picked_up = tuple(bus for bus in after.served if bus not in was)
    dropped = tuple(bus for bus in before.served if bus not in now)
    return OrderOutcome(order, plan, minute, picked_up, dropped, tuple(sorted(forced)))


def _with(context: PlanningContext, replan: Replan, running: Collection[str]) -> Replan:
    """The re-plan as if the generators that are stopped were lost."""
    known = replan.present.knowledge
    stopped = {s.id for s in context.case.sources if s.kind == "generator" and s.id not in running}
    choices = replace(known.choices, lost=known.choices.lost | stopped)
    return Replan(context, replace(known, choices=choices), replan.previous)


def _play(
    context: PlanningContext,
    replan: Replan,
    queues: Queues,
    opened: Collection[str],
    running: Collection[str],
) -> tuple[Plan, list[Order]]:
    known, replan = replan.present.knowledge, _with(context, replan, running)
    present, boundary = replan.present, replan.context.case.settings.boundary
    visits, left_out = lay_out(replan, queues)
    every = [*present.visits, *visits]
    changes = {max(present.boundary, boundary(visit.end)) for visit in every} | {present.boundary}
    states = {minute: state_at(replan, every, minute + 1e-6) for minute in changes}
    last = replan.last_step(max(changes) + LOOK_AHEAD_MINUTES)
    plan = replan.verified(
        visits, replan.held_steps(states, last, opened), "ordered", tuple(sorted(running))
    )
    cancelled = [f"{job.crew} can no longer {job.action} {job.target}." for job in left_out]
    notice = " ".join(filter(None, (plan.notice, *cancelled)))
    return replace(plan, knowledge=known, notice=notice), left_out


def _blocked(hazard: hazards.Hazard, remedy: str = "") -> UnsafeOrderError:
    return UnsafeOrderError(f"That would {hazard.reason}.", hazard.path, remedy)


def _block_hazards(
    replan: Replan,
    plan: Plan,
    opened: Collection[str],
    running: Collection[str],
    bus: str,
    minute: float,
    remedy: str = "",
) -> None:
    case = replan.context.case
    island = hazards.island_of(case, opened, bus)
    sources = [*island.substations, *(g for g in island.generators if g.id in running)]
    if sources and (
        found := hazards.danger(case, opened, sources[0].bus, plan.knowledge, plan.visits, minute)
    ):
        raise _blocked(found, remedy)
    if found := hazards.loop(case, opened, bus):
        raise _blocked(found, remedy)


def _never_safe(replan: Replan, standing: Plan, order: Order, bus: str) -> OrderError:
    """Why a crew would wait at a switch for ever: what is there once all the work is done."""
    case, last = replan.context.case, standing.steps[-1]
    remote = {switch.id for switch in case.switches if switch.kind != "manual"}
    opened = remote.union(last.open_switches) - {order.target}
    found = order.action == "close" and (
        hazards.danger(case, opened, bus, standing.knowledge, standing.visits, last.minute)
        or hazards.loop(case, opened, bus)
    )
    return _blocked(found) if found else OrderError(f"{order.crew} could not do that.")


def _shed_kw(replan: Replan, plan: Plan, step: Step) -> float:
    """Load that is left off though its island has a source."""
    case, unsafe = replan.context.case, unsafe_lines(plan.knowledge, plan.visits, step.minute)
    islands = live_islands(case, step, unsafe) + [
        island
        for island in find_islands(case, step.open_switches)
        if any(generator.id in plan.running for generator in island.generators)
    ]
    dark = {bus for island in islands for bus in island.buses}.difference(step.served)
    return sum(case.bus[bus].p_kw for bus in dark)
