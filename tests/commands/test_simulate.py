import json
from unittest.mock import Mock

import pytest

from restoration.cli import main
from restoration.formats.case_files import case_path
from restoration.planning.replan import UnsafePlanError
from tests.helpers import fault, patrol, write_case


@pytest.fixture
def planner(monkeypatch):
    stand_in = Mock(side_effect=UnsafePlanError("a loop"))
    monkeypatch.setattr("restoration.planning.simulate.simulate", stand_in)
    return stand_in


def test_it_sums_up_and_saves_the_run(tmp_path, capsys):
    case, out = write_case(tmp_path, faults=[fault("L2-3")]), tmp_path / "run.json"
    assert main(["simulate", str(case), "--out", str(out)]) == 0
    said = capsys.readouterr()
    assert "Unserved   500 kWh" in said.out
    assert "Restored   all 500 kW from 13:15" in said.out
    assert said.err == ""
    assert json.loads(out.read_text())["unserved_kwh"] == 500
    assert sorted(tmp_path.iterdir()) == [case, out]


def test_with_bound_each_plan_is_proved_and_the_run_is_the_same(tmp_path, capsys):
    tables = {"faults": [fault("L2-3")], "patrols": [patrol(15, "L2-3")], "tripped": ["CB"]}
    case, runs = write_case(tmp_path, **tables), []
    for flags in ([], ["--bound"]):
        assert main(["simulate", str(case), "--out", str(tmp_path / "run.json"), *flags]) == 0
        runs.append(json.loads((tmp_path / "run.json").read_text()))
    plain, proved = runs
    assert (plain["visits"], plain["steps"]) == (proved["visits"], proved["steps"])
    assert not any("bound_gap" in solve for solve in plain["solves"])
    first, last = proved["solves"]
    assert "bound_kwh" not in first and first["bound_gap"] == last["bound_gap"] == 0
    assert proved["unserved_kwh"] - 0.1 < last["bound_kwh"] <= proved["unserved_kwh"]
    assert "Bound 2    From 12:15 on, proved the best possible; whole" in capsys.readouterr().out


def test_a_case_with_no_storm_is_told_how_to_get_one(tmp_path, capsys):
    assert main(["simulate", str(write_case(tmp_path))]) == 0
    assert "restoration storm" in capsys.readouterr().err


def test_it_says_what_stays_dark_and_why(tmp_path, capsys):
    case = write_case(tmp_path, faults=[fault("L2-3")], crews=[], patrols=[patrol(15, "L4-5")])
    assert main(["simulate", str(case)]) == 0
    said = capsys.readouterr()
    assert "Restored   only 100 of 500 kW" in said.out
    assert said.err == "Notice (12:00, 12:15): No crew can repair L2-3.\n"


@pytest.mark.parametrize("out", ["nowhere/run.json", ".", "case.json/run.json"])
def test_an_unwritable_out_is_refused_before_planning(planner, tmp_path, capsys, out):
    assert main(["simulate", str(write_case(tmp_path)), "--out", str(tmp_path / out)]) == 2
    assert f"{tmp_path / out}: cannot be written" in capsys.readouterr().err
    planner.assert_not_called()


def test_the_case_is_never_overwritten(planner, tmp_path, capsys):
    case, alias = write_case(tmp_path), tmp_path / "alias.json"
    alias.hardlink_to(case)
    for name, out in ((case, case), (case, alias), ("das70", case_path("das70"))):
        assert main(["simulate", str(name), "--out", str(out)]) == 2
        assert "is the case itself" in capsys.readouterr().err
    planner.assert_not_called()


def test_an_unsafe_run_exits_1_and_keeps_the_old_file(planner, tmp_path, capsys):
    out = tmp_path / "run.json"
    out.write_text("old")
    assert main(["simulate", "das70", "--seed", "7", "--out", str(out)]) == 1
    assert capsys.readouterr().err == "das70: found no safe plan: a loop\n"
    assert planner.call_args.kwargs["seed"] == 7
    assert out.read_text() == "old"
