import math
import os
from dataclasses import replace
from pathlib import Path

import pytest

from restoration.case.timeline import Output, Step
from restoration.cli import main
from restoration.formats.importers.feeder_file import import_path
from restoration.planning.request import Method
from restoration.powerflow.ac_check import AcCheck
from tests.helpers import bus, chain, fault, generator, line, substation, switch, write_case

FED = Step(0, (), ("0", "1"), {"SUB": Output(900, 0)})


def two_bus_tables(kw=900, ohms=10, rating=None, **tables):
    """At 10 kV, 10 ohms is 0.1 pu on 1 MVA. With 0.9 pu of load, V (1 - V) = 0.09, so V = 0.9."""
    return {
        "buses": [bus("0", 0, kw=0), bus("1", 1, kw=kw)],
        "lines": [line("L0-1", r_ohm=ohms, x_ohm=0, rating_kva=rating)],
        "switches": [switch("CB", "L0-1", "0")],
        **tables,
        "settings": {"base_kv": 10, "v_min_pu": 0.905} | tables.get("settings", {}),
    }


def solve(step=FED, **changes):
    return AcCheck(chain(**two_bus_tables(**changes))).step([step], 0)


def test_two_buses_worked_by_hand():
    ac = solve(rating=950, sources=[substation(kw=950)])
    assert ac.voltage == pytest.approx({"0": 1, "1": 0.9})
    assert ac.linear_voltage["1"] == pytest.approx(0.91)
    assert (ac.losses_kw, ac.kva["L0-1"]) == pytest.approx((100, 1000))
    assert ac.loading == pytest.approx({"L0-1": 1000 / 950})
    assert [str(breach) for breach in ac.breaches] == [
        "bus 1 is at 0.9000 pu, past its limit of 0.905 (linear: 0.9100)",
        "line L0-1 carries 1,000.0 kVA, past its limit of 950 (linear: 900.0)",
        "SUB gives 1,000.0 kW, past its limit of 950 (linear: 900.0)",
    ]


def test_a_line_of_no_impedance():
    ac = solve(ohms=0)
    assert (ac.voltage["1"], ac.kva["L0-1"], ac.losses_kw) == pytest.approx((1, 900, 0))


def test_a_collapse_is_reported():
    ac = solve(kw=3000)  # the line can deliver 2,500 kW at most
    assert ([(b.kind, b.id) for b in ac.breaches], ac.voltage) == ([("unsolved", "SUB")], {})


def test_a_generator_leads_its_island_and_pv_injects():
    pv = {"id": "PV", "bus": "1", "kind": "pv", "p_max_kw": 400, "power_factor": 1}
    step = replace(FED, output={"DG": Output(500, 0), "PV": Output(400, 0)})
    ac = solve(step, sources=[generator("0", 600), pv])
    far = (1.05 + math.sqrt(1.05**2 - 4 * 0.05)) / 2
    assert (ac.voltage, ac.breaches) == (pytest.approx({"0": 1.05, "1": far}), [])


def test_cold_load_counts_and_like_steps_are_solved_once():
    cold = {"cold_load_factor": 2, "cold_load_minutes": 15, "cold_load_after_minutes": 15}
    steps = [Step(0, ("CB",), (), {}), *(replace(FED, minute=m) for m in (15, 30, 45))]
    dark, picked_up, warm, again = AcCheck(chain(**two_bus_tables(450, settings=cold))).steps(steps)
    assert (dark.voltage, picked_up.voltage["1"]) == ({}, pytest.approx(0.9))
    assert warm.voltage["1"] > 0.95
    assert again is warm


def test_case33bw_gives_the_published_figures():
    if not (feeders := os.environ.get("RESTORATION_FEEDERS")):
        pytest.skip("RESTORATION_FEEDERS is not set")
    case = import_path(Path(feeders, "matpower", "case33bw.m")).case
    case = case.replace(sources=[source.replace(v_pu=1) for source in case.sources])
    ac = AcCheck(case).step([Step(0, tuple(case.open_at_start), tuple(case.bus), {})], 0)
    assert (round(min(ac.voltage.values()), 3), round(ac.losses_kw, 1)) == (0.913, 202.7)


@pytest.mark.parametrize("planner", ["fast", "exact", "rule"])
@pytest.mark.parametrize(("physics", "v_min"), [("linear", 0.9), ("ac", 0.89)])
def test_the_margin_narrows_the_limits_but_not_past_a_setpoint(play, planner, physics, v_min):
    def served(margin):
        settings = {"v_min_pu": v_min, "v_max_pu": 1, "v_margin_pu": margin}
        case = chain(**two_bus_tables(settings=settings, faults=[fault("L0-1")]))
        return "1" in play(case, method=Method(planner), physics=physics).steps[-1].served

    assert (served(0.005), served(0.02)) == (True, False)


def test_the_command_warns_until_it_has_a_margin(tmp_path, capsys):
    command = ["simulate", str(write_case(tmp_path, **two_bus_tables())), "--ac"]
    assert main(command) == 0
    assert "Warnings  none" in capsys.readouterr().out
    command += ["--physics", "linear"]
    assert main(command) == 0
    assert "Warning (12:00): bus 1 is at 0.9000 pu" in capsys.readouterr().out
    assert main([*command, "--voltage-margin", "0.01"]) == 0
    assert "Warnings  none" in capsys.readouterr().out
    assert main([*command, "--voltage-margin", "0.2"]) == 2
    assert "--voltage-margin: leaves no room" in capsys.readouterr().err
