"""Every strategy with every planner. `play` itself fails on a run that breaks a rule."""

from dataclasses import replace

import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import unserved_kwh
from restoration.case.strategies import STRATEGIES
from restoration.formats.case_files import load_case
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.request import PLANNERS, Method, Request
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_run
from tests.helpers import (
    NO_HURRY,
    battery,
    bus,
    chain,
    dark_at_end,
    fault,
    first_served,
    generator,
    patrol,
    substation,
    switch,
)

CASE = chain(
    tripped=["CB"], faults=[fault("L2-3")], patrols=[patrol(15, "L2-3"), patrol(45, "L3-4", "L4-5")]
)


def assert_solver_gave_bounds(run):
    proofs = [solve.proof for solve in run.solves if solve.proof]
    assert [proof for proof in proofs if proof.cost > 10 and not proof.bound] == []


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_the_papers_storms(play, name, strategy, planner):
    case = load_case(name)
    run = play(case, strategy=strategy, method=Method(planner, NO_HURRY, node_limit=0))
    assert (run.strategy, dark_at_end(case, run)) == (strategy, set())
    assert {solve.proof is not None for solve in run.solves} == {planner == "exact"}
    assert_solver_gave_bounds(run)


@pytest.mark.parametrize("planner", ["rule", "exact"])
@pytest.mark.parametrize("seed", range(8))
def test_random_storms(play, seed, planner):
    case = add_storm(random_feeder(seed, 9), faults=2, crews=1 + seed % 3, seed=seed)
    method = Method(planner, NO_HURRY, node_limit=1)
    run = play(case, strategy=STRATEGIES[seed % 4], method=method, repair_scale=0.55 + seed / 8)
    assert dark_at_end(case, run) == set()
    assert_solver_gave_bounds(run)


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_the_solver_finds_what_the_search_alone_misses(play, planner):
    """Spread over the outage, the battery carries no whole load. Saved up, it carries one."""
    kw = dict(zip("012345", (0, 0, 0, 60, 60, 50), strict=True))
    case = chain(
        buses=[bus(name, int(name), kw=kw[name]) for name in kw],
        switches=[switch("CB", "L0-1", "0"), switch("RCS", "L2-3", "3")],
        sources=[substation(), generator("5", 65)],
        storage=[battery("4", 20)],
        faults=[fault("L1-2")],
    )
    request = Request(scripted_knowledge(case, 0), None, method=Method(planner), solver=False)
    *_, unaided = make_plans(PlanningContext(case), request)
    assert play(case, method=Method(planner)).unserved_kwh < unserved_kwh(case, unaided.steps)


@pytest.mark.parametrize(
    ("strategy", "plans"),
    [
        ("hindsight", [0]),
        ("coordinated", [0, 15, 45]),
        ("after-assessment", [45]),
        ("isolate-first", [75]),
    ],
)
def test_when_each_strategy_plans_and_sets_out(play, strategy, plans):
    run = play(CASE, strategy=strategy)
    assert [solve.minute for solve in run.solves] == plans
    sets_out = min(visit.depart for visit in run.visits if visit.crew == "C")
    assert plans[0] <= sets_out <= max(15, plans[0])
    assert all(step.open_switches == ("CB",) for step in run.steps if step.minute < plans[0])


def test_the_assessors_isolate_and_a_crew_closes(play):
    run = play(CASE, strategy="isolate-first")
    switching = [(v.crew, v.action) for v in run.visits if v.target == "MS"]
    assert switching == [("assessors", "open"), ("C", "close")]
    assert "assessors do no switching" in str(verify_run(CASE, replace(run, strategy="hindsight")))


def test_the_verifier_holds_a_run_to_its_strategy(play):
    early = replace(play(CASE), strategy="after-assessment")
    assert "C sets out before minute 45" in verify_run(CASE, early)


def test_the_repair_scale_stretches_repairs(play):
    run = play(CASE, strategy="hindsight", repair_scale=2)
    assert (run.visits[0].end - run.visits[0].start, first_served(run, "3")) == (120, 135)
    assert "the repair takes 180 minutes" in str(verify_run(CASE, replace(run, repair_scale=3)))
