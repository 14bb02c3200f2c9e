import os
from importlib import metadata

import pytest

from restoration.cli import main
from tests.helpers import python, write_case


def test_version():
    done = python("-m", "restoration", "--version")
    assert done.stdout == f"restoration {metadata.version('restoration')}\n"


def test_app_py_is_serve():
    assert python("app.py", "--help").stdout.startswith("usage: restoration serve")


@pytest.mark.parametrize("command", ["serve", "simulate", "check"])
def test_bad_input_exits_2_and_says_where(command, tmp_path):
    path = write_case(tmp_path, faults=[{"line": "L1-2", "repair_minutes": -5}])
    done = python("-m", "restoration", command, path)
    assert (done.returncode, done.stdout) == (2, "")
    where = "faults, row 1 (L1-2), column repair_minutes"
    assert done.stderr == f"{path}: {where}: should be greater than 0, not -5\n"


@pytest.mark.parametrize(
    "argv", [["simulate"], ["simulate", "das70", "--seed", "x"], ["--port", "70000"], ["--no"]]
)
def test_bad_arguments_exit_2(argv, capsys):
    with pytest.raises(SystemExit) as stop:
        main(argv)
    assert stop.value.code == 2
    assert "error:" in capsys.readouterr().err


def test_a_misspelt_command_gets_a_hint(capsys):
    assert main(["simulat", "das70"]) == 2
    assert "did you mean simulate?" in capsys.readouterr().err


def test_ctrl_c_is_quiet_and_leaves_no_file(monkeypatch, capsys, tmp_path):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("restoration.planning.simulate.simulate", interrupt)
    assert main(["simulate", "das70", "--out", str(tmp_path / "run.json")]) == 130
    assert capsys.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe as another error")
def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = python("-m", "restoration", "check", "das70", stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_name_that_the_console_cannot_show(tmp_path):
    path = write_case(tmp_path, name="Malmö")
    done = python(
        "-m", "restoration", "check", path, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, r"Malm\xf6")
