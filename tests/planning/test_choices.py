from dataclasses import replace

import pytest

from restoration.case.choices import Choices, amended
from restoration.case.knowledge import Damage, scripted_knowledge
from restoration.case.model import Crew
from restoration.case.run import served_kw, step_at
from restoration.case.strategies import as_reported
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.replan import Replan
from restoration.planning.request import Method, Request
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_plan
from tests.helpers import NO_HURRY

CASE = as_reported(load_case("das70"), "hindsight")
CONTEXT = PlanningContext(CASE)


def planned(minute, previous, planner="fast", **choices):
    known = replace(scripted_knowledge(CASE, minute), choices=Choices(**choices))
    request = Request(as_followed(known, previous), previous, method=Method(planner), solver=False)
    *_, plan = make_plans(CONTEXT, request)
    assert verify_plan(CASE, plan) == []
    return plan


@pytest.fixture(scope="module")
def start():
    return planned(0, None)


def ahead(plan):
    return [v for v in plan.visits if v.start >= plan.knowledge.minute and v.action != "divert"]


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_a_delayed_crew_stops_and_sets_out_later(start, planner):
    driving = next(v for v in start.visits if v.depart < 30 < v.arrive)
    plan = planned(30, start, planner, delays={driving.crew: 90})
    own = [v for v in plan.visits if v.crew == driving.crew and v.end >= 30]
    assert (own[0].action, own[0].end) == ("divert", 30)
    assert all(visit.depart >= 90 for visit in own[1:])


def test_an_added_crew_gets_work_from_now(start):
    extra = Crew(id="C9", depot="D1", capacity=30)
    plan = planned(15, start, added_crews=(extra,))
    assert min(v.depart for v in plan.visits if v.crew == "C9") == 15


def test_a_lost_generator_gives_nothing(start):
    used = next(name for name in step_at(start.steps, 45).output if name.startswith("DG"))
    plan = planned(15, start, lost=frozenset({used}))
    assert not any(used in step.output for step in plan.steps[1:])


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_locked_switches_stay_put(start, planner):
    assert "RCS45-60" not in step_at(start.steps, 45).open_switches
    plan = planned(0, start, planner, locked={"RCS45-60": False, "MS7-68": True, "RCS4-10": True})
    for step in plan.steps:
        assert {"RCS45-60", "MS7-68", "RCS4-10"} & set(step.open_switches) == {"RCS45-60"}


def test_safety_overrules_a_breaker_locked_closed(start):
    line = CASE.switch["CB51-70"].line
    known = as_followed(scripted_knowledge(CASE, 15), start)
    known = replace(known, damage=(*known.damage, Damage(line, 60, {}, 15)))
    plan = Replan(CONTEXT, replace(known, choices=Choices(locked={"CB51-70": True})), start).hold()
    assert "CB51-70" in plan.steps[-1].open_switches
    assert "safety comes first" in plan.notice


def test_a_critical_load_comes_back_sooner(start):
    def back(plan):
        return next(step.minute for step in plan.steps if "69" in step.served)

    assert back(planned(0, None, critical=frozenset({"69"}))) < back(start)


def test_amending_twice_changes_no_more():
    choices = Choices((Crew(id="C9", depot="D1", capacity=30),), critical=frozenset({"69"}))
    once = amended(CASE, choices)
    assert amended(once, choices) is once is not CASE


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_pinned_jobs_go_to_their_crew(start, planner):
    pins = {fault.line: "C2" for fault in CASE.faults}
    plan = planned(0, start, planner, pins=pins)
    assert {v.crew for v in ahead(plan) if v.action == "repair"} == {"C2"}
    assert served_kw(CASE, plan.steps[-1]) == CASE.total_kw


def test_the_verifier_holds_a_plan_to_the_choices(start):
    repair = next(v for v in start.visits if v.action == "repair")
    for choices, cause in (
        (Choices(pins={repair.target: "other"}), "pinned"),
        (Choices(delays={repair.crew: 500}), "delayed"),
        (Choices(locked={"CB1-2": False}), "locked open"),
    ):
        broken = replace(start, knowledge=replace(start.knowledge, choices=choices))
        assert any(cause in text for text in verify_plan(CASE, broken))


def test_the_joint_model_honours_pins_and_delays():
    feeder = random_feeder(3, 8)
    feeder = feeder.replace(switches=[s.replace(kind="remote") for s in feeder.switches])
    case = as_reported(add_storm(feeder, faults=2, crews=2, seed=3), "hindsight")
    choices = Choices(pins={fault.line: "C2" for fault in case.faults}, delays={"C2": 40})
    known = replace(scripted_knowledge(case, 0), choices=choices)
    *_, plan = make_plans(
        PlanningContext(case),
        Request(known, None, method=Method("exact", NO_HURRY, start="nothing")),
    )
    assert plan.proof.status == "optimal"
    assert {visit.crew for visit in plan.visits if visit.action == "repair"} == {"C2"}
