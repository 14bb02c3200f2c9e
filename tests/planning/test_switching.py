"""Every switch movement earns its place."""

from itertools import pairwise

import pytest

from restoration.formats.case_files import load_case
from tests.helpers import chain, chain_data, fault, first_served, jobs, line, movements, switch


def test_a_fault_behind_a_remote_switch_takes_two_movements(play):
    case = chain(faults=[fault("L2-3")])
    run = play(case)
    assert jobs(run) == [("repair", "L2-3")]
    assert movements(case, run) == [(0, "RCS"), (75, "RCS")]


def test_a_long_repair_is_isolated_by_hand_and_reconnected(play):
    run = play(chain(faults=[fault("L4-5", 240)]))
    assert jobs(run) == [("open", "MS"), ("repair", "L4-5"), ("close", "MS")]
    assert first_served(run, "3") == 30


def test_a_short_repair_is_not_worth_isolating(play):
    assert jobs(play(chain(faults=[fault("L4-5", 10)]))) == [("repair", "L4-5")]


def test_a_tie_back_feeds_the_far_end(play):
    switches = [switch("CB", "L0-1", "0"), switch("RCS", "L2-3", "3")]
    case = chain(
        lines=[*chain_data()["lines"], line("L0-5")],
        switches=[*switches, switch("RCS-tie", "L0-5", "5", closed=False)],
        faults=[fault("L1-2")],
        tripped=["CB"],
    )
    run = play(case)
    assert [first_served(run, name) for name in "12345"] == [75, 75, 0, 0, 0]
    assert movements(case, run) == [(0, "RCS"), (0, "RCS-tie"), (75, "CB")]


@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_nothing_flickers_on_the_bundled_cases(play, name):
    case = load_case(name)
    run = play(case)
    loads = {bus.id for bus in case.buses if bus.p_kw}
    served = [loads.intersection(step.served) for step in run.steps]
    kw = [sum(case.bus[bus].p_kw for bus in buses) for buses in served]
    assert kw == sorted(kw)
    # A customer may be traded for more load, but nobody is cut off twice.
    dropped = [bus for was, now in pairwise(served) for bus in was - now]
    assert len(dropped) == len(set(dropped))
    # Switches move only when there is news: a report, or a finished job.
    news = [*(solve.minute for solve in run.solves), *(visit.end for visit in run.visits)]
    assert {minute for minute, _ in movements(case, run)} <= set(map(case.settings.boundary, news))
