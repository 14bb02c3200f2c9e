"""Each family of constraints binds: the same case does better once that limit is eased."""

import pytest

from restoration.planning.request import Method
from tests.helpers import (
    NO_HURRY,
    battery,
    bus,
    chain,
    fault,
    generator,
    jobs,
    line,
    substation,
    switch,
)

METHODS = {"fast": Method(), "exact": Method("exact", NO_HURRY, start="nothing")}


@pytest.fixture(params=METHODS)
def solve(request, play):
    """On the linear model, whose sums can be done by hand. `exact` starts from nothing, so
    that the plan is the joint model's own."""

    def solve(case):
        run = play(case, method=METHODS[request.param], physics="linear")
        assert request.param == "fast" or run.solves[0].proof.status == "optimal"
        return run

    return solve


def lit(run):
    """How many of loads 3 to 5 are on in each step before the repair counts, at minute 75."""
    return [len({"3", "4", "5"}.intersection(step.served)) for step in run.steps[:5]]


def cut_off(*sources, switches=(), **tables):
    switches = [switch("CB", "L0-1", "0"), switch("RCS", "L2-3", "3"), *switches]
    sources = [substation(), *sources]
    return chain(switches=switches, sources=sources, faults=[fault("L1-2")], **tables)


def back_fed(**tie):
    lines = [*(line(f"L{n}-{n + 1}") for n in range(5)), line("L0-5", **tie)]
    return cut_off(lines=lines, switches=[switch("RCS-tie", "L0-5", "0", closed=False)])


@pytest.mark.parametrize(("ohm", "loads"), [(19, 3), (29, 2), (31, 1)])
def test_a_voltage_limit(solve, ohm, loads):
    # At 11 kV, the 0.05 pu to the limit is 6,050 kW-ohms.
    assert lit(solve(back_fed(r_ohm=ohm))) == [loads] * 5


@pytest.mark.parametrize(("kva", "loads"), [(300, 3), (299, 2), (99, 0)])
def test_a_rating(solve, kva, loads):
    assert lit(solve(back_fed(rating_kva=kva))) == [loads] * 5


@pytest.mark.parametrize(("kwh", "load_steps"), [(0, 10), (30, 11), (140, 15)])
def test_an_empty_battery(solve, kwh, load_steps):
    # The generator carries two loads. A step of the third takes 27.8 kWh from the store. Loads
    # are dear to drop, so what there is goes to the last steps.
    run = solve(cut_off(generator("5", 200), storage=[battery("4", kwh)]))
    assert sum(lit(run)) == load_steps


def test_pv_with_no_generator(solve):
    pv = {"id": "PV", "bus": "4", "kind": "pv", "p_max_kw": 500, "power_factor": 1}
    assert lit(solve(cut_off(pv, storage=[battery("4", 200)]))) == [0] * 5
    assert lit(solve(cut_off(pv, generator("5", 1)))) == [3] * 5


@pytest.mark.parametrize(("capacity", "stops"), [(15, 1), (14, 2), (9, 3)])
def test_a_full_truck(solve, capacity, stops):
    # The truck starts empty, and each repair takes a pole of size 5.
    case = chain(
        buses=[bus(str(n), 5 * n, kw=100 if n else 0) for n in range(6)],
        switches=[switch("CB", "L0-1", "0")],
        faults=[fault(name, 15, pole=1) for name in ("L1-2", "L2-3", "L3-4")],
        crews=[{"id": "C", "depot": "D", "capacity": capacity}],
    )
    assert jobs(solve(case)).count(("restock", "D")) == stops
