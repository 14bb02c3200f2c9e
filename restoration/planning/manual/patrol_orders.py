"""A person's orders to the assessors, and the planner's hints on them."""

from collections.abc import Iterator
from dataclasses import replace

from restoration.case.run import Plan
from restoration.case.timeline import Inspection
from restoration.field.progress import as_followed
from restoration.planning.context import PlanningContext
from restoration.planning.manual.order import Hint, Order, OrderError
from restoration.planning.replan import Replan


def for_a_team(context: PlanningContext, order: Order) -> bool:
    return order.action == "patrol" or order.crew in {team.id for team in context.case.assessors}


def with_patrol_order(context: PlanningContext, standing: Plan, order: Order) -> Plan:
    """A team does its sections in the order given. Raises `OrderError`."""
    team, now, zone = str(order.crew), standing.knowledge.minute, _zones(context)
    if team not in {each.id for each in context.case.assessors}:
        raise OrderError(f"There is no team of assessors {team!r:.60}.")
    begun = {each.line for each in standing.inspections if each.start < now}
    left = {zone[line] for line in standing.knowledge.unchecked - begun}
    orders = [(who, line) for who, line in standing.controls.patrols if zone[line] in left]
    if order.action == "stand down":
        if all(who != team for who, _ in orders):
            raise OrderError(f"{team} has no patrol that it could still give up.")
        orders = [(who, line) for who, line in orders if who != team]
    elif order.action != "patrol":
        raise OrderError(f"{team} are assessors. They only patrol.")
    elif zone.get(order.target) not in left:
        raise OrderError(f"There is nothing left to patrol in the section of {order.target:.60}.")
    elif any((who, zone[line]) == (team, zone[order.target]) for who, line in orders):
        raise OrderError(f"{team} is already to patrol that section.")
    else:
        orders.append((team, order.target))
    known = as_followed(standing.knowledge, standing)
    router = Replan(context, known, standing).router
    ahead = tuple(each for each in router.ordered(orders) if each.start >= now)
    controls = replace(standing.controls, patrols=tuple(orders))
    plan = replace(standing.resting_on(known).revised(inspections=ahead), controls=controls)
    if order.action == "patrol" and not its_share(context, plan, order):
        raise OrderError(f"Another team will have done that section before {team} could help.")
    return plan


def its_share(context: PlanningContext, plan: Plan, order: Order) -> list[Inspection]:
    """What is still to come of a patrol order."""
    zone, now = _zones(context), plan.knowledge.minute
    own = (each for each in plan.inspections if each.assessor == order.crew and each.start >= now)
    return [each for each in own if zone[each.line] == zone[order.target]]


def patrol_hints(context: PlanningContext, standing: Plan, advice: Plan) -> Iterator[Hint]:
    """For each team that would run out of orders before the clock next stops."""
    now, zone = standing.knowledge.minute, _zones(context)
    for team in context.case.assessors:
        ends = (each.end for each in standing.inspections if each.assessor == team.id)
        if max(ends, default=0) >= now + context.case.settings.step_minutes:
            continue
        ahead = (i.line for i in advice.inspections if i.assessor == team.id and i.start >= now)
        firsts: dict[int, str] = {}
        for line in ahead:
            firsts.setdefault(zone[line], line)
        for section, line in firsts.items():
            try:
                with_patrol_order(context, standing, order := Order("patrol", line, team.id))
            except OrderError:
                continue
            kw = context.supply.kw_beyond[section]
            waits = (
                f"{kw:,.0f} kW is normally fed through that section, and it"
                if kw
                else "That section"
            )
            yield Hint(order, f"{waits} must stay dead until all its lines are checked.")


def _zones(context: PlanningContext) -> dict[str, int]:
    return dict(zip(context.case.line, context.grid.line_zone, strict=True))
