"""Plans on feeders with laterals, regulators and capacitors."""

from dataclasses import replace

import pytest

from restoration.formats.case_files import load_case
from restoration.planning.request import Method
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_run
from tests.helpers import ROOT, bus, chain, dark_at_end, fault, first_served, line, switch
from tests.opendss_replay import TAP_PU, solved_script

VALLEY = load_case("valley29")
PLANNERS = [Method("fast"), Method("rule"), Method("exact")]


def single_phase_tie():
    """The tie from bus 0 to bus 3 has phase b. Bus 3's load is on it, 2's on a, and 4's on all."""
    loads = {"2": {"phases": "a"}, "3": {"phases": "b"}}
    return chain(
        buses=[bus(n, int(n), kw=100 * (n > "1"), **loads.get(n, {})) for n in "01234"],
        lines=[*(line(f"L{n}-{n + 1}") for n in range(4)), line("L0-3", phases="b")],
        switches=[
            switch("CB", "L0-1", "0"),
            switch("RCS", "L1-2", "2"),
            switch("RT", "L0-3", "0", closed=False),
        ],
        faults=[fault("L0-1")],
        tripped=["CB"],
    )


@pytest.mark.parametrize("physics", ["ac", "linear"])
@pytest.mark.parametrize("method", PLANNERS, ids=lambda method: method.planner)
def test_a_single_phase_tie_feeds_one_phase(play, method, physics):
    case = single_phase_tie()
    run = play(case, method=method, physics=physics)
    [repair] = run.visits
    assert first_served(run, "3") == 0
    assert first_served(run, "2") == first_served(run, "4") >= repair.end


def test_the_verifier_finds_load_on_a_dead_phase(play):
    case = single_phase_tie()
    run = play(case)
    wrong = replace(run.steps[0], served=(*run.steps[0].served, "2"))
    found = verify_run(case, replace(run, steps=(wrong, *run.steps[1:])))
    assert "minute 0: bus 2 is served with a dead phase" in found


@pytest.mark.parametrize("physics", ["ac", "linear"])
@pytest.mark.parametrize(
    "helper",
    [
        {"regulators": [{"id": "VR", "line": "L1-2", "v_pu": 1.04}]},
        {"capacitors": [{"id": "CAP", "bus": "4", "kvar": 300}]},
    ],
    ids=["regulator", "capacitor"],
)
def test_nothing_is_shed_that_the_feeder_can_carry(play, helper, physics):
    lines = [line(f"L{n}-{n + 1}", r_ohm=5, x_ohm=5) for n in range(5)]
    bare, helped = chain(lines=lines), chain(lines=lines, **helper)
    assert dark_at_end(bare, play(bare, physics=physics))
    assert not dark_at_end(helped, play(helped, physics=physics))


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_each_step_holds_in_the_bundled_script(play, seed):
    case = add_storm(VALLEY, faults=3, crews=2, seed=seed) if seed else VALLEY
    run = play(case)
    assert not dark_at_end(case, run)
    for step in {(step.open_switches, step.served): step for step in run.steps}.values():
        volts = solved_script(ROOT / "cases" / "valley29.dss", case, step)
        for load in (load for load in case.phase_loads if load.bus in step.served):
            for phase in load.phases:
                assert 0.95 - TAP_PU < volts[load.bus, phase] < 1.05 + TAP_PU, step.minute


def test_the_linear_model_ends_the_bundled_storm_with_all_load(play):
    assert not dark_at_end(VALLEY, play(VALLEY, physics="linear"))
