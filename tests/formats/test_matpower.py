import math

import pytest

from restoration.case.checks import CaseError
from restoration.formats.importers.feeder_file import import_feeder
from restoration.formats.importers.matpower.script import Script
from restoration.studies.random_storm import add_storm
from restoration.verify.case_notes import find_notes
from tests.helpers import dark_at_end

RING = """function s = ring
s.version = '2';
s.baseMVA = 30/3;
s.bus = [ % kW, converted below
  1 3 0   0   0 0 1 1 0 10 1 1   1
  2 1 100 50  0 0 1 1 0 10 1 1.1 0.9;
  3 1 200 100 0 0 1 1 0 10 1 1.1 0.9;
  4 1 300 150 0 0 1 1 0 10 1 1.1 0.9;
];
s.gen = [1 0 0 10 -10 1 100 1 10 0];
s.branch = [
  1 2 1 2 0 0 0 0 0 0 1;
  2 3 1 2 0 0 0 0 0 0 1;
  1 4 1 2 0 0 0 0 0 0 1;
  3 4 1 2 0 0 0 0 0 0 0;
];
s.bus_name = {'a % b'; 'c'; 'd'; 'e'};
define_constants;
s.branch(:, [BR_R BR_X]) = s.branch(:, [BR_R, BR_X]) / (s.bus(1, BASE_KV)^2 / s.baseMVA);
s.bus(:, PD:QD) = s.bus(:, PD:QD) ...
    / 1e3;
"""
NEXT_LINE = RING.count("\n") + 1


def ring(more=""):
    imported = import_feeder("ring.m", (RING + more).encode())
    assert find_notes(imported.case) == []
    return imported.case, " ".join(imported.notes)


def test_units_are_converted_and_switches_proposed(play):
    case, notes = ring()
    assert (case.total_kw, case.line["1-2"].x_ohm) == pytest.approx((600, 2))
    assert {s.line for s in case.switches if s.kind == "breaker"} == {"1-2", "1-4"}
    assert [s.line for s in case.switches if not s.closed] == ["3-4"]
    assert len({(bus.x, bus.y) for bus in case.buses}) == 4
    assert "on line: 19, 20." in notes
    stormy = add_storm(case, faults=2, crews=1)
    assert dark_at_end(stormy, play(stormy)) == set()


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("[1 -2, 3 - 1 4-1 (5)]", [[1, -2, 2, 3, 5]]),
        ("-2^2 + 2^-1", [[-3.5]]),
        ("[1 2]'.*[3; 4]./2", [[1.5], [4]]),
        ("12/sqrt(3)", [[12 / math.sqrt(3)]]),
        ("[5 6 7]; mpc.a(end) = mpc.a(1)", [[5, 6, 5]]),
        ("[1 2]; b = mpc.a; b(1) = 9", [[1, 2]]),
        ("1\n%{\nmpc.a = 2\n%}\n", [[1]]),
    ],
)
def test_expressions_mean_what_they_do_in_matlab(code, value):
    assert Script(f"mpc.a = {code};").fields["a"].tolist() == value


@pytest.mark.parametrize(
    "statement",
    [
        "s = scale_load(2, s);",
        "disp('done');",
        "for k = 1:3, s.bus(k, PD) = 0; end",
        "s.bus(2, :) = [];",
        "s.bus(9, PD) = 1;",
        "s.bus(:, PD) = s.bus(:, PD) * s.bus(:, QD);",
        "s.bus(s.bus(:, PD) > 0, PD) = 1;",
        "s.baseMVA = 1/0;",
        "x = 1:1e12;",
        "x = " + "(" * 2000,
    ],
    ids=lambda statement: statement[:20],
)
def test_a_statement_that_is_not_understood_is_refused(statement):
    with pytest.raises(CaseError, match=f"line {NEXT_LINE}: cannot interpret"):
        ring(statement)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("s.branch(2, T_BUS) = 7;", "mpc.branch, row 2: there is no bus 7"),
        ("s.bus(1, BUS_TYPE) = PQ;", "no substation"),
        ("s.bus(:, PD) = s.bus(:, PD) * 1e3;", "check the units"),
        ("s.bus(2, PD) = NaN;", "row 2, column 3"),
    ],
)
def test_bad_data_is_named(statement, cause):
    with pytest.raises(CaseError, match=cause):
        ring(statement)


def test_negative_load_is_netted_and_a_shunt_is_a_capacitor():
    case, notes = ring("s.bus(3, PD) = -0.04; s.bus(2, BS) = 0.075;")
    assert [bus.p_kw for bus in case.buses] == pytest.approx([0, 60, 0, 300])
    assert [bus.q_kvar for bus in case.buses] == pytest.approx([0, 50, 100, 150])
    assert [(bank.bus, bank.kvar) for bank in case.capacitors] == [("2", 75)]
    assert "40.0 kW of negative load" in notes


def test_limits_that_the_healthy_feeder_breaks_are_moved():
    case, notes = ring("s.bus(:, VMIN) = 0.999; s.branch(1, RATE_A) = 0.1; s.gen(PMAX) = 0.5;")
    assert case.settings.v_min_pu == 0.975
    assert notes.count("The healthy feeder breaks") == 3


def test_a_loop_is_opened_and_a_lost_bus_is_reported():
    assert "Opened to make the network radial: 3-4" in ring("s.branch(4, BR_STATUS) = 1;")[1]
    assert "Dropped with 300.0 kW" in ring("s.bus(4, BUS_TYPE) = NONE;")[1]


@pytest.mark.parametrize("sizes", [(2, "Inf"), ("Inf", 2)])
def test_an_unlimited_generator_leaves_its_substation_unlimited_in_either_order(sizes):
    def station(*megawatts):
        rows = "; ".join(f"1 0 0 10 -10 1 100 1 {mw} 0" for mw in megawatts)
        return ring(f"s.gen = [{rows}];")[0].sources[0].p_max_kw

    assert (station(2, 3), station(*sizes)) == (5000, station("Inf"))
