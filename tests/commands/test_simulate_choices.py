"""Strategies, planners and solvers, from the command line and from Python."""

import json
import sys
from unittest.mock import Mock

import pytest

import restoration
from restoration.cli import main
from tests.helpers import chain, fault, patrol, python, write_case

STORM = {"faults": [fault("L2-3")], "patrols": [patrol(15, "L2-3")]}


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return ["simulate", str(write_case(tmp_path, **STORM))]


def test_the_choices_reach_the_run(command, tmp_path, capsys):
    flags = "--strategy hindsight --planner rule --repair-scale 2 --out run.json"
    assert main([*command, *flags.split()]) == 0
    run = json.loads((tmp_path / "run.json").read_text())
    assert (run["strategy"], run["repair_scale"], run["unserved_kwh"]) == ("hindsight", 2, 900)
    assert "Planner    rule" in capsys.readouterr().out


def test_exact_prints_each_proof_and_writes_each_model(command, tmp_path, capsys):
    assert main([*command, "--planner=exact", "--solver=highs", "--write-model=m.mps"]) == 0
    said = capsys.readouterr()
    assert (
        "12:00, optimal: cost " in said.out
        and "gap 0.00%, in the linear model; model in m-15.mps" in said.out
    )
    assert said.err == ""
    assert sorted(path.name for path in tmp_path.glob("m*")) == ["m-0.mps", "m-15.mps"]


def test_a_terminal_sees_progress(command, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(command) == 0
    shown = capsys.readouterr().err
    assert "\rPlan 1 of 2" in shown and shown.endswith("\rPlan 2 of 2\r           \r")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--strategy soon", "choose from coordinated, after-assessment"),
        ("--planner best", "choose from fast, exact, rule"),
        ("--solver cplex", "choose from cbc, highs, gurobi"),
        ("--repair-scale 0", "the repair scale must be"),
        ("--repair-scale nan", "the repair scale must be"),
        ("--time-limit 0", "the time limit must be"),
        ("--write-model m.lp", "only the exact planner"),
        ("--planner exact --write-model m.txt", "ends in .lp or .mps"),
        ("--planner exact --write-model .lp", "ends in .lp or .mps"),
        ("--planner exact --write-model no/m.lp", "no/m.lp: cannot be written"),
    ],
)
def test_a_bad_choice_is_refused_before_planning(command, capsys, monkeypatch, flags, message):
    monkeypatch.setattr("restoration.planning.workers.worker.Worker", worker := Mock())
    assert main([*command, *flags.split()]) == 2
    assert message in capsys.readouterr().err
    worker.assert_not_called()


def test_a_missing_solver_exits_2_with_advice_alone(command, tmp_path, monkeypatch):
    monkeypatch.setenv("PMIP_HIGHS_LIBRARY", str(tmp_path / "missing.so"))
    done = python("-m", "restoration", *command, "--planner=exact", "--solver=highs")
    assert (done.returncode, done.stdout) == (2, "")
    (message,) = done.stderr.splitlines()
    assert "pip install highsbox" in message


def test_the_same_choices_from_python(tmp_path):
    choices = {"strategy": "after-assessment", "planner": "exact", "repair_scale": 0.5}
    choices |= {"time_limit": 60, "solver": "highs", "write_model": tmp_path / "m.lp"}
    (solve,) = restoration.simulate(chain(**STORM), **choices).solves.itertuples()
    assert (solve.minute, solve.status, solve.solver) == (15, "optimal", "highs")
    assert solve.bound == pytest.approx(solve.cost) and solve.gap < 1e-3
    assert (tmp_path / "m-15.lp").is_file()
    with pytest.raises(ValueError, match="there is no planner"):
        restoration.simulate(chain(), planner="best")
    with pytest.raises(FileNotFoundError):
        restoration.simulate(chain(), planner="exact", write_model=tmp_path / "no" / "m.lp")
