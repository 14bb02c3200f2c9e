"""Outage spreading, held against Bian et al., DOI 10.1109/TPWRS.2021.3137257."""

from itertools import product

import pytest

from restoration.case.timeline import Step
from restoration.formats.case_files import load_case
from restoration.network.islands import find_islands, outage_buses, upstream_breaker
from restoration.network.zone_graph import ZoneGraph
from restoration.studies.random_feeder import random_feeder
from tests.helpers import bus, chain, line, substation, switch

# Table V: switches opened, switches closed, lines repaired, and the kW then joined to a substation.
TABLE_V = [
    ("RCS4-10", "", "", 1244),
    ("MS7-68", "CB1-2", "", 1691),
    ("RCS39-40 MS17-23", "RCS29-64 RCS45-60", "", 2820),
    ("RCS45-60 MS32-33", "RCS9-50 RCS38-43", "", 3471),
    ("", "RCS15-46", "L10-11", 3727),
    ("", "CB30-70", "L32-39", 4030),
    ("", "CB1-16", "L68-69 L18-19", 4328),
    ("", "MS7-68", "", 4468),
]
# The appendix's states of line (i, j), as (switching, line faulted, outage at i), that reach j.
REACH_J = {(1, 1, 0), (1, 1, 1), (3, 1, 0), (3, 0, 1), (3, 1, 1)}
OPEN_ENDS = {0: "ij", 1: "i", 2: "j", 3: ""}


def outage_by_zones(case, opened, unsafe):
    grid = ZoneGraph(case)
    dead = grid.spread(grid.zone_mask(unsafe), grid.closed_mask(opened))
    return {case.buses[n].id for n in grid.buses_in(dead)}


def test_table_v_connects_the_eight_loads_safely():
    case = load_case("das70")
    opened, faulted = set(case.open_at_start), {fault.line for fault in case.faults}
    for opening, closing, repaired, kw in TABLE_V:
        opened = (opened | set(opening.split())) - set(closing.split())
        faulted -= set(repaired.split())
        fed = [island for island in find_islands(case, opened) if island.substations]
        assert sum(case.bus[name].p_kw for island in fed for name in island.buses) == kw
        for island in fed:
            assert island.radial and len(island.substations) == 1
            assert island.lines.isdisjoint(faulted)


@pytest.mark.parametrize("outage", [outage_buses, outage_by_zones])
@pytest.mark.parametrize("state", list(product(range(4), (0, 1), (0, 1))), ids=str)
def test_the_sixteen_line_states(state, outage):
    switching, faulted, outage_at_i = state
    unsafe = ["Li-j"] * faulted + ["Lh-i"] * outage_at_i
    # An end that is not open may have a closed switch, or none.
    for ends in ("ij", OPEN_ENDS[switching]):
        case = chain(
            buses=[bus(name, x) for x, name in enumerate("hij")],
            lines=[line("Lh-i"), line("Li-j")],
            switches=[switch(f"MS{end}", "Li-j", end) for end in ends],
            sources=[substation(at="h")],
        )
        opened = [f"MS{end}" for end in OPEN_ENDS[switching]]
        assert ("j" in outage(case, opened, unsafe)) == (state in REACH_J)


@pytest.mark.parametrize("seed", range(5))
def test_zones_and_graph_search_agree(seed):
    case = random_feeder(seed, 30)
    for stride, unsafe in product((2, 3, 5), case.lines):
        opened = [row.id for row in case.switches[::stride]]
        assert outage_by_zones(case, opened, [unsafe.id]) == outage_buses(case, opened, [unsafe.id])


def test_a_fault_trips_the_nearest_breaker_upstream():
    case = chain(switches=[switch("CB", "L0-1", "0"), switch("CB2", "L2-3", "3")])
    live, cut = Step(0, (), (), {}), Step(0, ("CB2",), (), {})
    assert upstream_breaker(case, live, (), "L4-5") == "CB2"
    assert upstream_breaker(case, live, (), "L2-3") == "CB"
    assert upstream_breaker(case, cut, (), "L4-5") is None
