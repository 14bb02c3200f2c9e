"""This checkout beside an earlier release, turn about on the same storms."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

from measure import FIRST_SEED, IEEE8500, print_table

from restoration.case.run import unserved_kwh
from restoration.case.timeline import Step
from restoration.formats.case_files import load_case

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "f3f48b5"  # it has only the linear model, and no phases


def _run(home: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "restoration", *map(str, arguments)]
    subprocess.run(command, cwd=home, check=True, capture_output=True)


def _played(home: Path, case: Path, *flags: str) -> tuple[float, float]:
    """A re-plan's mean seconds to its settled plan, and the weighted kWh."""
    _run(home, "simulate", case, "--out", out := case.with_suffix(".run"), *flags)
    run = json.loads(out.read_text(encoding="utf-8"))
    steps = [Step(step["minute"], (), tuple(step["served"]), {}) for step in run["steps"]]
    kwh = unserved_kwh(load_case(case), steps, weighted=True)
    return mean(solve["seconds"] for solve in run["solves"]), kwh


def beside_the_release(names: Sequence[str], storms: int) -> None:
    def rows(old: Path) -> Iterator[list[object]]:
        for name in names:
            feeder, found = name, []
            if name == IEEE8500:
                script = Path(os.environ["RESTORATION_FEEDERS"], "opendss/8500-Node/Master.dss")
                _run(old, "convert", script.resolve(), "--out", feeder := str(old / "feeder.json"))
            own = load_case(feeder)
            sizes = "--faults", len(own.faults) or 60, "--crews", len(own.crews) or 12
            for seed in range(FIRST_SEED, FIRST_SEED + storms):
                _run(
                    old, "storm", feeder, *sizes, "--seed", seed, "--out", case := old / "case.json"
                )
                ours = (_played(ROOT, case, "--physics", physics) for physics in ("linear", "ac"))
                found.append([_played(old, case), *ours])
            times, kwh = (
                [mean(run[n] for run in runs) for runs in zip(*found, strict=True)] for n in (0, 1)
            )
            ratios = (f"{seconds / times[0]:.2f}" for seconds in times[1:])
            more = (f"{each / kwh[0] - 1:+.1%}" for each in kwh[1:])
            yield [name, storms, *(f"{seconds:.2f} s" for seconds in times), *ratios, *more]

    with tempfile.TemporaryDirectory() as folder:
        tree = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=tree.stdout, check=True)
        head = ["case", "storms", "release", "linear", "AC", "linear ratio", "AC ratio"]
        print_table([*head, "energy, linear", "energy, AC"], rows(Path(folder)))
