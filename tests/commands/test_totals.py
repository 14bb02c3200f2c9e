"""Where load stays dark, a total says up to when it counts, and what stays dark."""

import json

import restoration
from restoration.cli import main
from restoration.formats.case_files import load_case
from restoration.handover.sheets import figures
from restoration.planning.request import Method
from restoration.reporting.findings import details
from restoration.studies.comparison import Comparison, by_scale, compare
from restoration.studies.many_storms import StudyDesign
from restoration.studies.study_runner import run_study
from tests.helpers import FAULTS, bus, chain, fault

NO_CREWS = FAULTS / "no_crews_kwh.json"
DARK = "1,450 kW stays dark, at bus mill, farm"


def test_the_summary_and_the_run_file(capsys, tmp_path):
    assert main(["simulate", str(NO_CREWS), "--out", str(tmp_path / "run.json")]) == 0
    assert f"363 kWh up to 06:45, after which {DARK}" in capsys.readouterr().out
    run = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    assert run["left_dark"] == {"from": 15, "buses": ["mill", "farm"], "kw": 1450.5}
    assert run["physics"] == "ac"


def test_the_api():
    result = restoration.simulate(NO_CREWS, physics="linear")
    assert f"363 kWh unserved up to minute 15, after which {DARK}" in repr(result)
    assert result.physics == "linear"


def test_a_comparison_ends_every_run_at_one_time():
    """Bus 5 is too large for the substation, so each minute counted adds to every total."""
    buses = [bus(str(n), n, kw=(0, 100, 100, 100, 100, 9000)[n]) for n in range(6)]
    played = compare(Comparison(chain(buses=buses, faults=[fault("L0-1")]), Method("rule")))
    [end] = {r.minutes[-1] for row in by_scale(played).values() for r in row.values()}
    assert end == max(run.steps[-1].minute for run in played.runs.values())
    said = (
        f"counted until {played.case.settings.clock(end)}. At worst 9,000 kW stays dark, at bus 5."
    )
    assert said in " ".join(details(played))


def test_a_study():
    [storm] = run_study(StudyDesign(chain(), faults=1, crews=0), [0])
    assert "Energy is counted up to" in storm.notice and "kW stays dark" in storm.notice


def test_the_hand_over_and_a_what_ifs_price(start):
    user = start(load_case(NO_CREWS))
    assert DARK in " ".join(figures(user.advance()).notes)
    user.send("critical", bus="clinic")
    snapshot = user.settled()
    assert f"At its end, {DARK}" in snapshot.changes[snapshot.log[-1].id]
