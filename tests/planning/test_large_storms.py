import random

import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import served_kw, unserved_kwh
from restoration.case.strategies import as_reported
from restoration.formats.case_files import load_case
from restoration.network.zone_graph import ZoneGraph
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.request import Method, Request
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_plan


def plans(case, planner="fast", context=None):
    request = Request(scripted_knowledge(case, 0), None, method=Method(planner))
    return list(make_plans(context or PlanningContext(case), request))


def energy(case, plan):
    return unserved_kwh(case, plan.steps, weighted=True)


def test_sweden533_is_restored_sooner_than_by_the_rule():
    case = as_reported(load_case("sweden533"), "hindsight")
    first, settled = plans(case)
    assert served_kw(case, settled.steps[-1]) == pytest.approx(case.total_kw)
    assert energy(case, settled) <= energy(case, first)
    assert energy(case, settled) < energy(case, plans(case, "rule")[-1])


@pytest.mark.parametrize("seed", range(4))
def test_many_faults_for_unequal_trucks_give_verified_plans(seed):
    case = add_storm(random_feeder(seed, 30), faults=10, crews=3, seed=seed)
    small = case.crews[0].replace(capacity=6, stock={})
    case = as_reported(case.replace(crews=(small, *case.crews[1:])), "hindsight")
    for plan in plans(case):
        assert verify_plan(case, plan) == []
        assert served_kw(case, plan.steps[-1]) == case.total_kw


def test_caches_left_by_other_storms_change_no_plan():
    feeder = load_case("ieee123")
    other, case = (
        as_reported(add_storm(feeder, faults=5, crews=3, seed=seed), "hindsight") for seed in (1, 2)
    )
    context = PlanningContext(case)
    plans(other, context=context)
    warm, cold = plans(case, context=context)[-1], plans(case)[-1]
    assert (warm.visits, warm.steps) == (cold.visits, cold.steps)


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_way_to_parts_agrees_with_the_plain_one(seed):
    grid, source = ZoneGraph(random_feeder(seed, 60)), random.Random(seed)
    for _ in range(20):
        shut = source.getrandbits(200) & grid.manual
        dead = grid.spread(1 << source.randrange(grid.zone_count), shut)
        usable = (shut | grid.remote) & ~grid.switches_at(dead)
        plain = [(z, s & shut, s & grid.remote) for z, s in grid.islands(grid.firm & ~dead, usable)]
        assert list(grid.parts(dead, shut, grid.remote)) == plain


def test_many_weak_ties_leave_nobody_dark_in_the_end():
    feeder = random_feeder(5052, 90)
    case = as_reported(add_storm(feeder, faults=3, crews=4, seed=4), "hindsight")
    *_, plan = make_plans(
        PlanningContext(case), Request(scripted_knowledge(case, 0), None, solver=False)
    )
    assert served_kw(case, plan.steps[-1]) == case.total_kw
