import csv
import math

import pytest

from restoration.case.timeline import Step
from restoration.cli import main
from restoration.formats.case_files import load_case
from restoration.powerflow.ac_check import AcCheck, normal_flow
from tests.helpers import ROOT, bus, chain, generator, line, substation
from tests.opendss_replay import solved_script

VALLEY = load_case("valley29")
CHAIN = [line(f"L{n}-{n + 1}", r_ohm=3, x_ohm=3) for n in range(5)]
REGULATOR = {"id": "VR", "line": "L2-3", "v_pu": 1.04, "band_pu": 0.01}


def flow(case, opened=(), served="12345"):
    return AcCheck(case).step([Step(0, tuple(opened), tuple(served), {})], 0)


def written(case, folder):
    assert main(["flow", case, "--out", str(folder / "flow.csv")]) == 0
    with open(folder / "flow.csv", encoding="utf-8", newline="") as file:
        return {(row["bus"], row["phase"]): float(row["v_pu"]) for row in csv.DictReader(file)}


def test_flow_gives_the_voltages_of_the_bundled_script(tmp_path):
    expected = solved_script(ROOT / "cases" / "valley29.dss")
    assert written("valley29", tmp_path) == pytest.approx(expected, abs=2e-4)


def test_flow_names_no_phase_in_a_balanced_case(tmp_path):
    assert written("ieee123", tmp_path).keys() == {(b.id, "") for b in load_case("ieee123").buses}


def test_balanced_load_on_three_phases_is_the_balanced_flow():
    phased = chain(lines=[row | {"phases": "abc"} for row in CHAIN], capacitors=[])
    phased = phased.replace(phase_loads=[{"bus": "5", "phases": "abc", "p_kw": 100}])
    assert phased.phased
    assert flow(phased).voltage == pytest.approx(flow(chain(lines=CHAIN)).voltage, abs=1e-4)


def test_one_phase_drops_as_by_hand():
    wire = line("L0-1", phases="b", r_ohm=5, x_ohm=0)
    case = chain(buses=[bus("0", 0, kw=0), bus("1", 1, kw=300)], lines=[wire], switches=[])
    drop = 5 * 300e3 / (11e3**2 / 3)
    expected = (1 + math.sqrt(1 - 4 * drop)) / 2
    assert flow(case, served="1").phase_voltage["1"] == {"b": pytest.approx(expected, abs=1e-4)}


def test_a_regulator_acts_forwards_and_in_an_island_but_not_backwards():
    forwards = flow(chain(lines=CHAIN, regulators=[REGULATOR]))
    assert forwards.voltage["3"] == pytest.approx(1.04, abs=0.005)
    island = flow(chain(lines=CHAIN, regulators=[REGULATOR], sources=[generator("0", 900)]))
    assert island.taps["VR"] > 1 and island.voltage["3"] == pytest.approx(1.04, abs=0.005)
    backwards = flow(chain(lines=CHAIN, regulators=[REGULATOR], sources=[substation(at="5")]))
    assert backwards.taps == {"VR": 1}


def test_a_regulator_fed_backwards_with_no_load_beyond_runs_away():
    buses = [bus(str(n), n, kw=100 * (n > 2)) for n in range(6)]
    case = chain(buses=buses, lines=CHAIN, regulators=[REGULATOR], sources=[substation(at="5")])
    found = flow(case)
    assert found.taps["VR"] == pytest.approx(1.1) and found.breaches


def test_a_switched_capacitor_follows_its_control():
    light = [name for name in VALLEY.bus if name not in ("n6", "n7")]
    assert normal_flow(VALLEY).banks == {"CAP"}
    assert flow(VALLEY, ("RCS5", "RCS6"), light).banks == set()


def test_a_flow_owes_nothing_to_the_one_before():
    first, second = load_case("valley29"), load_case("valley29")  # each has its own circuit
    flow(second, ("RCS5", "RCS6"), ["a4", "n5"])
    flow(second, ("RCS1", "RCS6"), ["n3", "s1"])
    for name, volts in normal_flow(first).phase_voltage.items():
        assert normal_flow(second).phase_voltage[name] == pytest.approx(volts, abs=1e-5)


def test_names_never_reach_the_parser(tmp_path):
    name = f'x" \nexport voltages {tmp_path}/out.csv'
    case = chain(
        buses=[bus("0", 0, kw=0), bus(name, 1)],
        lines=[{**line("L0-1", phases="a"), "id": f"{name} 1", "to": name}],
        capacitors=[{"id": name, "bus": name, "kvar": 10}],
        switches=[],
    )
    assert normal_flow(case).voltage[name] == pytest.approx(1, abs=0.01)
    assert list(tmp_path.iterdir()) == []


def test_flow_names_what_is_breached(capsys):
    assert main(["flow", "das70"]) == 0
    said = capsys.readouterr().out
    assert "with the generators off" in said
    assert "Warning: line L" in said
