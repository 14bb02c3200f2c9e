"""Plan with a what-if and without it, so that the search's luck is not taken for its effect."""

from collections.abc import Iterator
from dataclasses import replace

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan, unserved_alike
from restoration.planning.fast.planner import FastPlanner, fast_plans
from restoration.planning.replan import Replan
from restoration.verify.plan import verify_plan


def priced_plans(
    replan: Replan, without: Replan, shown: Plan, seed: int, *, solver: bool
) -> Iterator[Plan]:
    """A first plan, the baseline to price against, then the settled plan. If the what-if
    changes nothing, the `shown` plan stands, and is its own baseline.

    Each side gets one search, the second from the first's routes. Then each may take the other's.
    """
    known, before = replan.present.knowledge, without.present.knowledge
    same_facts = (known.damage, known.record) == (before.damage, before.record)
    standing = _still_valid(replan, shown) if same_facts else None
    if standing and _only_restricts(known, before):
        yield standing
        return
    replan.route_assessors()
    without.route_assessors()
    ours, theirs = FastPlanner(replan, seed), FastPlanner(without, seed)
    yield replan.plan(ours.first_routes(), "first", solver=False)
    ours.improve()
    found = ours.confirmed_routes(solver=solver)
    theirs.first_routes(without.jobs.routes_from(replan.jobs, found))
    theirs.improve()
    rival = theirs.confirmed_routes(solver=solver)
    found = ours.best_of(replan.jobs.routes_from(without.jobs, rival), found, solver=solver)
    plan, baseline = (
        each.settled(routes, by.to_normal, *by.for_heavier_loads(routes, seed), solver=solver)
        for each, by, routes in ((replan, ours, found), (without, theirs, rival))
    )
    if standing and _alike(plan, baseline):
        yield standing
        return
    case = without.context.true_case
    if _best(case, baseline, plan) is plan:  # the what-if gains, unless its routes do so alone
        borrowed = theirs.best_of(without.jobs.routes_from(replan.jobs, found), solver=solver)
        baseline = _best(case, baseline, without.settled(borrowed, theirs.to_normal, solver=solver))
    yield _best(case, shown, baseline).resting_on(before)
    yield plan


def plans_with_cost_of_keeping(
    replan: Replan, free: Replan, seed: int, *, solver: bool
) -> Iterator[Plan]:
    """The fast planner's plans. The settled one says what a plan that is `free` of the kept
    assignments would have saved."""
    for plan in fast_plans(replan, seed, solver=solver):
        if plan.stage != "settled":
            yield plan
    case = replan.context.true_case
    *_, rival = fast_plans(free, seed, solver=solver)
    kept, best = unserved_alike(case, [plan, _best(case, plan, rival)], weighted=False)
    yield replace(plan, keeping_kwh=max(0, kept - best))


def _best(case: Case, *plans: Plan) -> Plan:
    """The first of those that leave least weighted energy unserved."""
    lost = unserved_alike(case, plans, weighted=True)
    return next(plan for plan, kwh in zip(plans, lost, strict=True) if kwh < min(lost) + 1e-6)


def _only_restricts(known: Knowledge, before: Knowledge) -> bool:
    """Whether the what-if allows no plan that was not allowed already."""
    new, old = known.choices, before.choices
    return (
        (new.added_crews, new.critical) == (old.added_crews, old.critical)
        and new.lost >= old.lost
        and new.locked.items() >= old.locked.items()
        and new.stuck.items() >= old.stuck.items()
        and new.out_of_service >= old.out_of_service
        and new.pins.items() >= old.pins.items()
        and new.kept.items() >= old.kept.items()
        and all(new.delays.get(crew, 0) >= until for crew, until in old.delays.items())
    )


def _still_valid(replan: Replan, shown: Plan) -> Plan | None:
    """The plan on screen, if it keeps to the what-if as it stands."""
    known = replan.present.knowledge
    plan = replace(shown.resting_on(known), notice="", proof=None)
    choices, ahead = known.choices, [step for step in plan.steps if step.minute >= known.minute]
    kept = all(
        choices.lost.isdisjoint(step.output)
        and all(shut != (name in step.open_switches) for name, shut in choices.locked.items())
        for step in ahead
    )
    if plan.stage != "settled" or not kept or verify_plan(replan.context.true_case, plan):
        return None
    return replan.with_notices(plan)


def _alike(one: Plan, other: Plan) -> bool:
    served = [[step.served for step in plan.steps] for plan in (one, other)]
    return one.visits == other.visits and served[0] == served[1]
