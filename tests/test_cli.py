import os
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

from restoration.cli import main
from tests.helpers import python, wait_for, write_case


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
@pytest.mark.parametrize(
    "command",
    [
        "check CASE",
        "check missing.json",
        "simulate CASE",
        "compare CASE",
        "study CASE --storms 1 --faults 1",
        "convert CASE --out new.json",
        "storm CASE --out new.json",
        "serve CASE --port 0 --data . --no-browser",
    ],
)
def test_a_closed_pipe_is_quiet(command, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    words = [write_case(tmp_path) if word == "CASE" else word for word in command.split()]
    with open(writing, "wb") as pipe:
        errors = {"stderr": pipe} if "missing" in command else {}
        done = python("-m", "restoration", *words, stdout=pipe, cwd=tmp_path, **errors)
    assert (done.returncode, done.stderr or "") == (141, "")


@pytest.mark.skipif(sys.platform != "linux", reason="finds the planner process in /proc")
@pytest.mark.parametrize("command", ["simulate", "compare", "study"])
def test_ctrl_c_is_quiet_while_a_planner_process_starts(command, tmp_path):
    """A terminal sends it to the children too."""
    words = [sys.executable, "-m", "restoration", command, "sweden533"]
    options = {"cwd": tmp_path, "start_new_session": True, "stderr": subprocess.PIPE}
    # A shell's background job ignores Ctrl+C, and would pass that on.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, **options) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")

        def loading():
            maps = (Path(f"/proc/{pid}/maps") for pid in children.read_text().split())
            return any("numpy" in each.read_text() for each in maps)

        wait_for(loading)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


def test_an_error_that_ctrl_c_causes_in_a_library_is_quiet(monkeypatch, capsys):
    def load(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    monkeypatch.setattr("restoration.formats.case_files.load_case", load)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert (main(["check", "das70"]), capsys.readouterr()) == (130, ("", ""))
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_name_that_the_console_cannot_show(tmp_path):
    path = write_case(tmp_path, name="Malmö")
    done = python(
        "-m", "restoration", "check", path, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, r"Malm\xf6")
