"""Small cases built by hand, and ways to judge a run."""

import contextlib
import io
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest import mock

from restoration.case.model import Case
from restoration.case.parse import parse_case
from restoration.case.run import Run
from restoration.case.strategies import scale_repairs
from restoration.formats.case_json import dump_case
from restoration.formats.run_json import run_to_json
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.verify.plan import verify_run

ROOT = Path(__file__).resolve().parent.parent
FAULTS = ROOT / "tests" / "faults"  # small inputs that the product once got wrong
Row = dict[str, Any]
NO_HURRY = 3600  # a time limit that no machine reaches, so that it decides nothing


def bus(name: str, x: float, y: float = 0, kw: float = 100, **more: Any) -> Row:
    return {"id": name, "x": x, "y": y, "p_kw": kw, "q_kvar": 0} | more


def line(name: str, **more: Any) -> Row:
    """`L1-2` runs from bus 1 to bus 2."""
    a, b = name[1:].split("-")
    return {"id": name, "from": a, "to": b, "r_ohm": 0.1, "x_ohm": 0.1} | more


def switch(name: str, on: str, at: str, *, closed: bool = True) -> Row:
    """The name's first letter gives the kind: CB, RCS or MS."""
    kind = {"C": "breaker", "R": "remote", "M": "manual"}[name[0]]
    return {"id": name, "line": on, "at": at, "kind": kind, "closed": closed}


def substation(name: str = "SUB", at: str = "0", kw: float = 5000) -> Row:
    return {"id": name, "bus": at, "kind": "substation", "p_max_kw": kw, "q_max_kvar": kw}


def generator(at: str, kw: float) -> Row:
    return {"id": "DG", "bus": at, "kind": "generator", "p_max_kw": kw, "q_max_kvar": kw}


def battery(at: str, kwh: float) -> Row:
    size = {"p_max_kw": 100, "q_max_kvar": 0, "e_min_kwh": 0, "e_max_kwh": 200, "e_start_kwh": kwh}
    return {"id": "ESS", "bus": at, "charge_efficiency": 0.9, "discharge_efficiency": 0.9} | size


def fault(on: str, minutes: float = 60, **needs: int) -> Row:
    return {"line": on, "repair_minutes": minutes, "needs": needs}


def patrol(minute: float, *lines: str) -> Row:
    return {"id": f"A{minute}", "minute": minute, "lines": list(lines)}


def chain_data(**tables: Any) -> Row:
    """A healthy feeder with these tables replaced. Each load is 100 kW, and 1 km is 2 minutes.

    SUB 0 -CB- 1 -RCS- 2 --- 3 -MS- 4 --- 5
    """
    settings = {"base_kv": 11, "v_min_pu": 0.95, "v_max_pu": 1.05, "start": "12:00"}
    settings |= {"step_minutes": 15, "switch_minutes": 10, "setup_minutes": 5, "speed_kmh": 30}
    return {
        "format": 1,
        "name": "Chain",
        "buses": [bus(str(n), n, kw=100 if n else 0) for n in range(6)],
        "lines": [line(f"L{n}-{n + 1}") for n in range(5)],
        "switches": [
            switch("CB", "L0-1", "0"),
            switch("RCS", "L1-2", "1"),
            switch("MS", "L3-4", "3"),
        ],
        "sources": [substation()],
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "resources": [{"id": "pole", "size": 5}],
        "crews": [{"id": "C", "depot": "D", "capacity": 10, "stock": {"pole": 1}}],
        **tables,
        "settings": settings | tables.get("settings", {}),
    }


def chain(**tables: Any) -> Case:
    return parse_case(chain_data(**tables))


def write_case(folder: Path, **tables: Any) -> Path:
    path = folder / "case.json"
    path.write_text(json.dumps(chain_data(**tables)), encoding="utf-8")
    return path


def assert_valid(case: Case, run: Run) -> None:
    """By the project's verifier, and by the outside judges that the environment may name."""
    assert verify_run(case, run) == []
    run_judge = os.environ.get("RESTORATION_CHECK_RUN")
    ac_judge = run.physics == "ac" and not case.phased and os.environ.get("RESTORATION_CHECK_AC")
    if not (run_judge or ac_judge):
        return
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "case.json"), Path(folder, "run.json")
        played = scale_repairs(case, run.repair_scale)  # the judges read times from the case
        files[0].write_text(json.dumps(dump_case(played)), encoding="utf-8")
        files[1].write_text(run_to_json(case, run), encoding="utf-8")
        for judge in filter(None, (run_judge, ac_judge)):
            status, said = run_script(judge, *files)
            if judge == run_judge and case.faults and not case.crews:  # it wants them repaired
                left = [f"fault {fault.line} is repaired 0 times" for fault in case.faults]
                assert said.splitlines() == left, said
            else:
                assert status == 0, said


def run_script(script: str, *args: object) -> tuple[object, str]:
    """Its exit status and output. It runs in this process, since starting one is slow."""
    said, status = io.StringIO(), None
    with (
        mock.patch.object(sys, "argv", [script, *map(str, args)]),
        mock.patch.object(sys, "path", [str((ROOT / script).parent), *sys.path]),
        contextlib.redirect_stdout(said),
    ):
        try:
            runpy.run_path(str(ROOT / script), run_name="__main__")
        except SystemExit as ended:
            status = ended.code
    return status or 0, said.getvalue()


def assert_no_fallback(run: Run) -> None:
    """A failed solver still gives a valid run, so a test must look for the signs of it."""
    assert [solve.notice for solve in run.solves if "solver" in solve.notice] == []
    unproven = (s.proof for s in run.solves if s.proof and s.proof.status == "unproven")
    assert [proof for proof in unproven if not proof.bound] == []


def play_afresh(case: Case, **options: Any) -> Run:
    """In a planner process of its own, as the command does: no cache from an earlier storm."""
    with Worker() as worker:
        run = simulate(case, worker, **options)
    assert_valid(case, run)
    assert_no_fallback(run)
    return run


def python(*args: object, **options: Any) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, *map(str, args)]
    options = {"cwd": ROOT, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(command, text=True, timeout=300, **options)


def dark_at_end(case: Case, run: Run) -> set[str]:
    return {row.id for row in case.buses if row.p_kw} - set(run.steps[-1].served)


def first_served(run: Run, name: str) -> int:
    return next(step.minute for step in run.steps if name in step.served)


def jobs(run: Run) -> list[tuple[str, str]]:
    return [(visit.action, visit.target) for visit in run.visits]


def movements(case: Case, run: Run) -> list[tuple[int, str]]:
    """The minute and the switch of every movement."""
    states = [case.open_at_start, *(frozenset(step.open_switches) for step in run.steps)]
    pairs = zip(run.steps, pairwise(states), strict=True)
    return [(step.minute, name) for step, (a, b) in pairs for name in sorted(a ^ b)]


def wait_for(condition: Callable[[], Any]) -> Any:
    """The condition's first true value. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found
