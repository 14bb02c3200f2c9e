"""Other people's feeders, from the folder that RESTORATION_FEEDERS names."""

import os
from functools import cache
from pathlib import Path

import pytest

from restoration.formats.importers.feeder_file import import_path
from restoration.planning.request import Method
from restoration.powerflow.ac_check import normal_flow
from restoration.studies.random_storm import add_storm
from restoration.verify.case_notes import find_notes
from tests.helpers import dark_at_end
from tests.opendss_replay import solved_script

FOLDER = os.environ.get("RESTORATION_FEEDERS", "")
pytestmark = pytest.mark.skipif(not FOLDER, reason="RESTORATION_FEEDERS is not set")

# The load in kW, and the number of open switches.
FEEDERS = {
    "matpower/case33bw.m": (3715, 5),
    "matpower/case70da.m": (5385.4, 8),
    "matpower/case118zh.m": (22709.7, 15),
    "matpower/case136ma.m": (18313.8, 21),
    "matpower/case141.m": (11944.6, 0),
    "matpower/case533mt_hi.m": (14873.5, 45),
    "opendss/13Bus/IEEE13Nodeckt.dss": (3466, 0),
    "opendss/34Bus/ieee34Mod1.dss": (1769, 0),
    "opendss/123Bus/IEEE123Switches.dss": (3490, 2),
    "opendss/123Bus/IEEE123Master.dss": (3490, 2),
    "opendss/8500-Node/Master.dss": (10773.2, 5),
    "pandapower/mv_oberrhein.json": (37116, 6),
}


@cache
def imported(name):
    return import_path(Path(FOLDER, name)).case


@pytest.mark.parametrize("name", FEEDERS)
def test_it_imports_healthy_and_recovers_from_a_storm(name, play):
    kw, ties = FEEDERS[name]
    feeder = imported(name)
    assert feeder.total_kw == pytest.approx(kw, rel=1e-3)
    assert (len(feeder.open_at_start), find_notes(feeder)) == (ties, [])
    case = add_storm(feeder, faults=3, crews=2, seed=1)
    assert case.tripped
    run = play(case)
    assert dark_at_end(case, run) == set()
    if "oberrhein" in name:  # hundreds of manual ties that look good, and sag under AC
        assert run.unserved_kwh < 1.1 * play(case, method=Method("rule")).unserved_kwh


@pytest.mark.parametrize("name", [name for name in FEEDERS if name.endswith(".dss")])
def test_its_flow_is_that_of_its_script(name):
    expected, found = solved_script(Path(FOLDER, name).resolve()), normal_flow(imported(name))
    near = [
        abs(pu - expected[bus, phase]) < 0.01
        for bus, phases in found.phase_voltage.items()
        for phase, pu in phases.items()
        if (bus, phase) in expected
    ]
    assert len(near) > len(found.voltage)
    assert sum(near) >= 0.99 * len(near)
