"""Every plan holds under AC, and gives up no more than it must. `play` fails on any breach."""

import random
from dataclasses import replace

import numpy as np
import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.strategies import STRATEGIES
from restoration.case.timeline import Output, Step
from restoration.handover.return_to_normal import NotYetError, normal_step
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.planning.context import PlanningContext
from restoration.planning.manual.hints import next_hint
from restoration.planning.manual.order import Order, UnsafeOrderError
from restoration.planning.manual.playback import carry_out, follow
from restoration.planning.planners import make_plans
from restoration.planning.replan import Replan
from restoration.planning.request import Method, Request
from restoration.planning.simulate import simulate
from restoration.powerflow.ac_check import AcCheck
from restoration.powerflow.ac_solver import Radial, ac_voltages
from restoration.powerflow.ac_sweep import AcSweep
from restoration.powerflow.conditions import conditions_at
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.training.lessons import lessons
from restoration.verify.plan import verify_run
from restoration.verify.step import step_violations
from tests.helpers import (
    NO_HURRY,
    assert_valid,
    battery,
    bus,
    chain,
    dark_at_end,
    generator,
    line,
    substation,
    switch,
)

METHODS = [Method(), Method("rule"), Method("exact", NO_HURRY, start="nothing")]
planners = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.planner)


def two_loads(far=800, ohms=10, rating=None, **tables):
    """At 10 kV, 900 kW through 10 ohms falls to 0.91 pu and loses nothing in the linear model.
    Under AC it falls to 0.9 pu and loses 100 kW."""
    return chain(
        **{
            "buses": [bus("0", 0, kw=0), bus("1", 1, kw=100), bus("2", 2, kw=far)],
            "lines": [
                line("L0-1", r_ohm=ohms, x_ohm=0, rating_kva=rating),
                line("L1-2", r_ohm=0, x_ohm=0),
            ],
            "switches": [switch("CB", "L0-1", "0")],
            **tables,
            "settings": {"base_kv": 10, "v_min_pu": 0.5} | tables.get("settings", {}),
        }
    )


LIMITS = {
    "would fall to 0.900 pu, and the limit is 0.905": {"settings": {"v_min_pu": 0.905}},
    "overload L0-1, to 105% of its rating": {"rating": 950},
    "overload SUB: 1,000.0 kW with the losses, on 950 kW": {"sources": [substation(kw=950)]},
    "overload DG: 988.7 kW with the losses, on 950 kW": {"sources": [generator("0", 950)]},
}


@planners
@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_that_only_ac_breaks_sheds_the_least_and_is_named(play, method, limit):
    case = two_loads(**LIMITS[limit])
    linear = play(case, method=method, physics="linear")
    assert dark_at_end(case, linear) == set()
    assert "under AC" in str(verify_run(case, replace(linear, physics="ac")))
    run = play(case, method=method)
    assert dark_at_end(case, run) == {"1"}
    assert run.solves[-1].notice.startswith("100 kW stays dark, at bus 1: serving it would")
    assert limit in run.solves[-1].notice


@planners
def test_a_flow_that_does_not_converge_is_a_breach(play, shared_worker, method):
    case = two_loads(far=2900)  # the line can deliver 2,500 kW at most
    assert dark_at_end(case, play(case, method=method, physics="linear")) == set()
    assert_valid(case, run := simulate(case, shared_worker, method=method))
    assert dark_at_end(case, run) == {"2"}
    assert "its voltage would collapse" in run.solves[-1].notice


def test_a_drop_that_the_linear_model_cannot_see_at_all(play):
    """With no resistance and no kvar, the linear voltage does not fall. The real one does."""
    lines = [line("L0-1", r_ohm=0, x_ohm=35), line("L1-2", r_ohm=0, x_ohm=0)]
    case = two_loads(lines=lines, settings={"v_min_pu": 0.95})
    assert dark_at_end(case, play(case)) == {"1"}


@planners
def test_a_battery_pays_for_its_islands_losses(play, method):
    def run(physics):
        store = battery("2", 200) | {"q_max_kvar": 100}
        lines = [line("L0-1", r_ohm=10, x_ohm=0), line("L1-2", r_ohm=0, x_ohm=0)]
        case = two_loads(340, lines=lines, sources=[generator("0", 400)], storage=[store])
        return play(case, method=method, physics=physics).steps[0]

    linear, ac = run("linear"), run("ac")
    assert linear.served == ac.served == ("0", "1", "2")
    assert ac.output["DG"].p_kw + ac.output["ESS"].p_kw == pytest.approx(440, abs=0.01)
    # At its 400 kW and 1.05 pu the generator loses 14.5 kW on the way.
    assert ac.output["DG"].p_kw <= 385.6 and ac.output["ESS"].p_kw >= 54.4


def test_exact_says_which_model_its_proof_is_about(play):
    easy, tight = (
        play(two_loads(rating=kva), method=METHODS[-1]).solves[0].proof for kva in (2000, 950)
    )
    assert (easy.status, easy.model) == ("optimal", "linear")
    assert (tight.status, tight.model) == ("optimal", "tightened")


def test_the_first_safe_state_and_the_first_plan_hold_too():
    case = two_loads(rating=950)
    context, known = PlanningContext(case), scripted_knowledge(case, 0)
    for plan in (Replan(context, known, None).hold(), *make_plans(context, Request(known, None))):
        assert [step.breaches for step in AcCheck(case).steps(plan.steps)] == [[]], plan.stage
        assert "2" in plan.steps[0].served


def test_a_trainees_order_is_judged_under_ac():
    case = two_loads(rating=950, tripped=["CB"])
    context, close = PlanningContext(case), Order("close", "CB")
    linear, ac = (follow(context, scripted_knowledge(case, 0, p), None) for p in ("linear", "ac"))
    assert carry_out(context, linear, close).picked_up == ("1", "2")
    with pytest.raises(UnsafeOrderError, match="overload L0-1, to 105% of its rating"):
        carry_out(context, ac, close)
    *_, advice = make_plans(context, Request(ac.knowledge, ac))
    hint = next_hint(context, ac, advice).order
    assert hint.managed and carry_out(context, ac, hint).picked_up == ("2",)


def test_the_return_to_normal_is_judged_under_ac():
    """The planner feeds the load over a strong tie. Its normal line holds only without losses."""
    case = two_loads(
        lines=[*two_loads(rating=950).lines, line("L0-2")],
        switches=[switch("CB", "L0-1", "0"), switch("RCS", "L0-2", "0", closed=False)],
    )
    linear, ac = (
        list(make_plans(PlanningContext(case), Request(scripted_knowledge(case, 0, p), None)))[-1]
        for p in ("linear", "ac")
    )
    assert normal_step(case, linear, ()).open_switches == ("RCS",)
    assert ac.steps[-1].open_switches == ("CB",)
    with pytest.raises(NotYetError, match="under AC, line L0-1 carries 1,000"):
        normal_step(case, ac, ())


@pytest.mark.parametrize("seed", range(12))
def test_the_planners_flow_agrees_with_the_librarys(seed):
    case = random_feeder(seed, 30)
    grid = ZoneGraph(case)
    tree = TreeBuilder(grid).tree(grid.unit_bus[0], grid.normal)
    demand = conditions_at(grid, 0, "ac").load[tree.buses] * (1 + seed / 2)
    ours = AcSweep(tree, case.sources[0].v_pu, 1.05).solve(demand, tree.below(demand))
    ohms = (tree.r + 1j * tree.x) * 1000 * case.settings.base_kv**2
    theirs = ac_voltages(Radial(tree.parents(), ohms, demand), 11, np.array([case.sources[0].v_pu]))
    assert ours.volts == pytest.approx(np.abs(theirs), abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_no_load_that_was_shed_could_be_put_back(play, seed):
    source = random.Random(seed)
    case = chain(
        buses=[
            bus(str(n), n, kw=n and source.randrange(50, 400), q_kvar=n and 60) for n in range(6)
        ],
        lines=[
            line(
                f"L{n}-{n + 1}",
                r_ohm=source.uniform(1, 6),
                x_ohm=4,
                rating_kva=source.randrange(500, 1200),
            )
            for n in range(5)
        ],
        sources=[(substation(), generator("0", 700))[seed % 2]],
        settings={"v_min_pu": 0.92},
    )
    run = play(case)
    step, unit = run.steps[-1], case.sources[0].id
    assert dark_at_end(case, run)
    for name in dark_at_end(case, run):
        served = (*step.served, name)
        kva = sum(complex(case.bus[b].p_kw, case.bus[b].q_kvar) for b in served)
        more = Step(0, (), served, {unit: Output(kva.real, kva.imag)})
        assert step_violations(case, more, (), "ac")


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", lessons())
def test_the_lessons_hold(play, name, strategy):
    case = lessons()[name].case
    assert dark_at_end(case, play(case, strategy=strategy)) == set()


def test_the_rule_does_not_end_on_a_weak_tie(play):
    case = add_storm(random_feeder(1, 70), faults=3, crews=2, seed=1)
    assert dark_at_end(case, play(case, method=Method("rule"))) == set()


def test_a_leading_load_that_nothing_can_absorb_is_named(play):
    case = two_loads(buses=[bus("0", 0, kw=0), bus("1", 1), bus("2", 2, q_kvar=-40)])
    assert "bus 2: serving it would send 40 kvar back into SUB" in play(case).solves[0].notice
