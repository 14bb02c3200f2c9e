import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import served_kw, step_at, unserved_kwh
from restoration.case.strategies import as_reported
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.planning.context import PlanningContext
from restoration.planning.manual.hints import next_hint
from restoration.planning.manual.interlocks import tags_at
from restoration.planning.manual.order import Order, OrderError, UnsafeOrderError
from restoration.planning.manual.playback import carry_out, follow
from restoration.planning.planners import make_plans
from restoration.planning.request import Request
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm

DAS70 = load_case("das70")
KNOWN = as_reported(DAS70, "hindsight")
CONTEXT = PlanningContext(DAS70)


def after(*orders, case=KNOWN, plan=None):
    plan = plan or follow(CONTEXT, scripted_knowledge(case, 0), None)
    for order in orders:
        plan = carry_out(CONTEXT, plan, order).plan
    return plan


def at(minute, plan):
    while plan.knowledge.minute < minute:
        plan = follow(CONTEXT, scripted_knowledge(KNOWN, plan.knowledge.minute + 15), plan)
    return plan


def blocked(plan, order):
    with pytest.raises(UnsafeOrderError) as caught:
        carry_out(CONTEXT, plan, order)
    return caught.value


def test_nothing_moves_without_an_order():
    plan = at(120, after())
    assert plan.visits == ()
    assert {step.open_switches for step in plan.steps} == {plan.steps[0].open_switches}
    assert set(plan.steps[0].open_switches) == DAS70.open_at_start


def test_energizing_an_unchecked_or_faulted_line_is_blocked():
    unchecked = blocked(after(case=DAS70), Order("close", "CB1-2"))
    assert "not been checked" in str(unchecked)
    faulted = blocked(after(Order("open", "RCS4-10")), Order("close", "CB1-2", managed=True))
    assert "L68-69, which is faulted" in str(faulted)
    assert (faulted.path[0], faulted.path[-1]) == ("L1-2", "L68-69")
    assert "faulted" in str(blocked(after(), Order("start", "DG8")))


def test_a_crew_at_work_is_named_and_tagged():
    plan = at(30, after(Order("repair", "L10-11", "C1"), Order("open", "RCS4-10")))
    assert tags_at(DAS70, plan, step_at(plan.steps, 30).open_switches, 30)["RCS4-10"] == ["L10-11"]
    assert "tagged for the clearance on L10-11" in str(blocked(plan, Order("close", "RCS4-10")))
    plan = at(30, after(Order("repair", "L10-11", "C1")))
    assert "crew C1 is at work" in str(blocked(plan, Order("close", "CB1-2")))


def test_isolating_and_closing_picks_up_load():
    plan = at(30, after(Order("open", "RCS4-10"), Order("open", "MS7-68", "C1")))
    outcome = carry_out(CONTEXT, plan, Order("close", "CB1-2"))
    assert set(outcome.picked_up) == {str(bus) for bus in range(2, 10)}
    assert (outcome.minute, outcome.dropped) == (30, ())
    assert carry_out(CONTEXT, outcome.plan, Order("open", "CB1-2")).dropped == outcome.picked_up
    assert "faulted" in str(blocked(outcome.plan, Order("close", "MS7-68", "C1")))


def test_a_crew_waits_to_close_until_the_repair_is_done():
    plan = at(30, after(Order("repair", "L68-69", "C2"), Order("open", "MS7-68", "C1")))
    orders = Order("repair", "L10-11", "C3"), Order("close", "MS7-68", "C1")
    for first, line in (((Order("open", "RCS4-10"),), "L68-69"), ((), "L10-11")):
        # With RCS4-10 closed, the switch carries the tag of the second repair too.
        ends = {v.target: v.end for v in after(*first, *orders, plan=plan).visits}
        assert ends[line] <= ends["MS7-68"] <= DAS70.settings.boundary(ends[line])


def test_an_overload_is_blocked_unless_load_may_be_shed():
    plan = after(Order("open", "RCS39-40"))
    error = blocked(plan, Order("close", "RCS45-60"))
    assert ("overload" in str(error), error.remedy) == (True, "shed load to fit")
    assert error.path
    assert carry_out(CONTEXT, plan, Order("close", "RCS45-60", managed=True)).picked_up


def test_closing_a_loop_is_blocked():
    healthy = DAS70.replace(faults=(), patrols=(), tripped=())
    context = PlanningContext(healthy)
    plan = follow(context, scripted_knowledge(healthy, 0), None)
    for tie in (switch for switch in healthy.switches if not switch.closed):
        with pytest.raises(UnsafeOrderError, match="loop") as caught:
            carry_out(context, plan, Order("close", tie.id, "C1"))
        assert tie.line in caught.value.path


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (Order("open", "nowhere"), "no switch"),
        (Order("open", "CB1-2"), "already open"),
        (Order("open", "MS7-68"), "Pick a crew"),
        (Order("repair", "L1-2", "C1"), "No fault"),
        (Order("repair", "L32-39", "C1"), "short of 1× pole"),
        (Order("restock", "D1", "C1", {"C": 7}), "truck holds 30"),
        (Order("stand down", crew="C1"), "no job"),
        (Order("stop", "DG8"), "already stopped"),
    ],
)
def test_a_senseless_order_says_why(order, cause):
    with pytest.raises(OrderError, match=cause):
        after(order)


def test_a_depot_loads_for_the_known_faults():
    plan = after(Order("restock", "D1", "C1"), Order("repair", "L32-39", "C1"))
    assert [visit.action for visit in plan.visits] == ["restock", "repair"]


def test_standing_down_stops_a_crew_on_the_road():
    plan = at(15, after(Order("repair", "L68-69", "C1")))
    plan = after(Order("stand down", crew="C1"), plan=plan)
    assert [(visit.action, visit.end) for visit in plan.visits] == [("divert", 15)]


@pytest.mark.parametrize("seed", range(4))
def test_following_every_hint_matches_the_planner(seed):
    case = as_reported(
        add_storm(random_feeder(seed, 16), faults=3, crews=2, seed=seed), "hindsight"
    )
    context, plan = PlanningContext(case), None
    *_, best = make_plans(context, Request(scripted_knowledge(case, 0), None))
    for step in best.steps:
        plan = follow(context, scripted_knowledge(case, step.minute), plan)
        *_, advice = make_plans(context, Request(known := as_followed(plan.knowledge, plan), plan))
        while order := next_hint(context, plan, advice).order:
            before, plan = known, carry_out(context, plan, order).plan
            if (known := as_followed(plan.knowledge, plan)).record.done != before.record.done:
                *_, advice = make_plans(context, Request(known, plan))
    assert served_kw(case, plan.steps[-1]) == case.total_kw
    ours, theirs = (unserved_kwh(case, p.steps, weighted=True) for p in (plan, best))
    assert ours <= 1.02 * theirs
