"""Load profiles and cold-load pickup, in the planners and in the verifier."""

import random

import pytest

from restoration.case.cold_load import cold_buses
from restoration.case.strategies import STRATEGIES
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_run
from tests.helpers import (
    NO_HURRY,
    bus,
    chain,
    chain_data,
    dark_at_end,
    fault,
    first_served,
    generator,
    line,
    substation,
    switch,
)

METHODS = [Method(), Method("rule"), Method("exact", NO_HURRY, start="nothing")]
planners = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.planner)
COLD = {"cold_load_factor": 2, "cold_load_minutes": 30, "cold_load_after_minutes": 30}


@pytest.fixture
def verified(shared_worker):
    """With no outside judge, which need not know these columns."""

    def verified(case, method, **options):
        run = simulate(case, shared_worker, method=method, **options)
        assert [solve.notice for solve in run.solves if solve.notice] == []
        return run

    return verified


def outage(minutes=60, **tables):
    """All five loads wait for one repair, behind a substation of 600 kW."""
    switches, sources = [switch("CB", "L0-1", "0")], [substation(kw=600)]
    return chain(switches=switches, sources=sources, faults=[fault("L0-1", minutes)], **tables)


def following(*points):
    """Every load follows these pairs of minute and factor."""
    return {
        "buses": [bus(str(n), n, kw=100 if n else 0, profile="day") for n in range(6)],
        "profiles": [{"profile": "day", "minute": at, "factor": by} for at, by in points],
    }


def given(run, unit="SUB"):
    return [step.output[unit].p_kw if unit in step.output else 0 for step in run.steps]


def loads_on(run):
    return [len(set(step.served) - {"0"}) for step in run.steps]


@planners
def test_both_are_off_unless_the_case_asks(verified, method):
    unused = following((0, 3))["profiles"]
    assert given(verified(outage(profiles=unused), method)) == [0] * 5 + [500]


@planners
def test_cold_loads_are_picked_up_in_stages(verified, method):
    run = verified(outage(settings=COLD), method, physics="linear")
    # Three at twice their load, one more when those have warmed, and then the last.
    assert loads_on(run)[4:9] == [0, 3, 3, 4, 4]
    assert given(run)[4:9] == [0, 600, 600, 500, 500]
    assert loads_on(run)[-1] == 5


@planners
def test_cold_loads_are_picked_up_in_stages_under_ac(play, method):
    case = outage(settings=COLD).replace(sources=[substation(kw=610)])
    assert loads_on(play(case, method=method))[4:9] == [0, 3, 3, 4, 4]


@planners
def test_a_short_outage_leaves_loads_warm(verified, method):
    assert given(verified(outage(5, settings=COLD), method)) == [0, 500]


@planners
def test_a_growing_load_outruns_a_generator(verified, method):
    case = chain(
        switches=[switch("CB", "L0-1", "0"), switch("RCS", "L4-5", "5")],
        sources=[substation(), generator("5", 120)],
        faults=[fault("L1-2")],
        **following((0, 1.5), (30, 0.5)),
    )
    run = verified(case, method)
    assert given(run, "DG")[:5] == [0, 0, 50, 50, 50]
    assert run.unserved_kwh == (2 * 750 + 3 * 200) / 4


@planners
def test_a_load_that_wanted_nothing_is_not_cold(verified, method):
    case = outage(settings=COLD, **following((15, 0), (75, 1)))
    assert given(verified(case, method)) == [0] * 5 + [500]


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_small_loads_wait_while_a_large_one_is_picked_up_cold(play, planner):
    """Cold, the mill fits only with the houses off. They matter more, so they come on first."""
    houses = [bus(str(n), n, kw=40, priority=9) for n in range(1, 5)]
    case = outage(settings=COLD, buses=[bus("0", 0, kw=0), *houses, bus("5", 5, kw=280)])
    run = play(case, method=Method(planner))
    assert first_served(run, "1") < first_served(run, "5") and dark_at_end(case, run) == set()


def test_a_load_too_large_to_pick_up_cold_is_named(play):
    run = play(outage(settings=COLD).replace(sources=[substation(kw=590)]))
    assert "picking it up cold would overload SUB: 600 kW of load on 590 kW" in run.solves[0].notice


def test_who_is_cold():
    case, on = outage(settings=COLD), ("1",)
    histories = [[()], [(), ()], [(), (), on], [(), (), on, on], [(), on, ()]]
    assert ["1" in cold_buses(case, h) for h in histories] == [False, True, True, False, False]


@pytest.mark.parametrize("tables", [{"settings": COLD}, following((70, 1.1))], ids=["cold", "day"])
def test_the_verifier_refuses_a_run_that_ignores_them(verified, tables):
    run = verified(outage(), Method())
    assert "minute 75: the island of bus 0 is out of balance" in str(
        verify_run(outage(**tables), run)
    )


@pytest.mark.parametrize("planner", ["fast", "rule", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_random_storms_with_both(verified, seed, planner):
    source = random.Random(seed)
    case = add_storm(random_feeder(seed, 8), faults=2, crews=2, seed=seed)
    day = following(*((at, source.choice((0, 0.5, 1.4))) for at in (0, 25, 60)), (110, 0.8))
    case = case.replace(
        buses=[row.replace(profile=source.choice(("day", None))) for row in case.buses],
        profiles=[*case.profiles, *day["profiles"]],
        settings=case.settings.replace(**COLD),
    )
    run = verified(case, Method(planner, NO_HURRY, node_limit=1), strategy=STRATEGIES[seed])
    assert verify_run(case, run) == []


@pytest.mark.parametrize("planner", ["fast", "rule"])
def test_a_tie_that_carries_todays_light_load_is_not_left_to_carry_the_peak(play, planner):
    case = chain(
        lines=[*chain_data()["lines"], line("L0-5", rating_kva=150)],
        switches=[*chain_data()["switches"], switch("RCS-tie", "L0-5", "0", closed=False)],
        faults=[fault("L2-3", 180)],
        **following((0, 0.5), (150, 1)),
    )
    run = play(case, method=Method(planner))
    assert first_served(run, "4") < 60 and dark_at_end(case, run) == set()
