"""Small files that an importer could misread. The values are their own programs'."""

import math

import pytest

from restoration.case.checks import CaseError
from restoration.formats.importers.feeder_file import import_path
from restoration.powerflow.ac_check import normal_flow
from restoration.studies.random_storm import add_storm
from tests.helpers import FAULTS

LOWEST_PU = {
    "source_impedance.dss": 0.9329,
    "source_above_base.dss": 0.9838,
    "transformer_ratio.dss": 0.9711,
    "voltage_base_missing.dss": 0.9158,
    "midline_regulator.dss": 0.9535,
    "neutral_return.dss": 0.9492,
    "capacitor_off.dss": 0.9735,
    "capacitor_rated_kv.dss": 0.9758,
    "station_with_switches.dss": 0.9885,
    "phases_on_own_buses.dss": 0.9847,
    "pp_tap_without_changer.json": 0.9684,
    "pp_shunt_rated_kv.json": 0.9736,
}
LOAD = {
    "neutral_resistor.dss": 1000 + 500j,
    "load_opened.dss": 2000 + 1000j,
    "load_growth.dss": 2498 + 1249j,
    "autotransformer.dss": 1300 + 650j,
    "bus_name_cp1252.dss": 2000 + 1000j,
    "redirect_letter_case.dss": 900 + 450j,
    "net_export.m": 400 + 100j,
    "dispatchable_load.m": 2800 + 800j,
    "pp_sgen_kvar.json": 1200 + 450j,
}
UNITS_KW = {
    "net_export.m": [600],
    "dispatchable_load.m": [],
    "reference_off.m": [],
    "standby_generator.dss": [800],
    "pp_standby_generator.json": [2000],
    "pv_curtailed.dss": [100, 200, 150, 200],
    "pp_storage_zero.json": [500],
}
LEAST_RATING_KVA = {
    "neutral_return.dss": 3600,
    "pp_trafo_df.json": 5000,
    "phases_on_own_buses.dss": 2100,
}


def read(name):
    return import_path(FAULTS / name).case


def ties(case):
    return [switch.line for switch in case.switches if not switch.closed]


def breakers(case):
    return {switch.line: switch.at for switch in case.switches if switch.kind == "breaker"}


@pytest.mark.parametrize("name", LOWEST_PU)
def test_the_lowest_voltage(name):
    case = read(name)
    found = normal_flow(case)
    assert found.lowest_voltage.value == pytest.approx(LOWEST_PU[name], abs=2e-4)
    assert found.breaches == [] and ties(case) == []
    if name.endswith(".dss") and LOWEST_PU[name] > 0.95:
        assert case.settings.v_min_pu == 0.95
    elif name.endswith(".dss"):
        assert 0 < LOWEST_PU[name] - case.settings.v_min_pu < 0.02


@pytest.mark.parametrize("name", LOAD)
def test_the_load(name):
    drawn = sum(complex(bus.p_kw, bus.q_kvar) for bus in read(name).buses)
    assert drawn == pytest.approx(LOAD[name], abs=1)


@pytest.mark.parametrize("name", UNITS_KW)
def test_the_units_beside_the_one_substation(name):
    assert [unit.p_max_kw for unit in read(name).units[1:]] == pytest.approx(UNITS_KW[name])


@pytest.mark.parametrize("name", LEAST_RATING_KVA)
def test_the_least_rating(name):
    least = min(line.rating_kva for line in read(name).lines)
    assert least == pytest.approx(LEAST_RATING_KVA[name], abs=1)


def test_a_recloser_stays_closed_and_at_its_own_end():
    assert ties(read("recloser_trips.dss")) == ["tie"]
    assert breakers(read("recloser_terminal.dss"))["l2"] == "b"


def test_a_station_has_a_breaker_a_feeder_and_storms_spare_it():
    case = read("station_with_switches.dss")
    assert breakers(case) == {"f1": "bar", "f2": "bar"}
    storms = (add_storm(case, faults=2, crews=1, seed=seed) for seed in range(8))
    assert {fault.line for storm in storms for fault in storm.faults} <= {"f1", "f2", "n", "e"}


def test_a_tie_of_two_switches_is_kept():
    case = read("tie_of_two_switches.dss")
    ends = [(case.line[name].from_bus, case.line[name].to_bus) for name in ties(case)]
    assert ends == [("c", "mid"), ("mid", "b")]


def test_coordinates_of_the_primary_alone_are_kept():
    a, b = (read("coordinates_primary_only.dss").bus[name] for name in "sa")
    assert math.dist((a.x, a.y), (b.x, b.y)) == pytest.approx(2)


def test_a_thousands_mark_is_read_beside_a_decimal_point():
    assert read("thousands_csv").line["L1"].rating_kva == 4000


def test_an_old_pandapower_file_is_named_as_such():
    with pytest.raises(CaseError, match=r"files before 2\.0 are not read"):
        read("pp_version_1.json")


def test_a_passing_mention_of_phases_gets_no_note():
    assert "three times" not in " ".join(import_path(FAULTS / "phase_comment.m").notes)
