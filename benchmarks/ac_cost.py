"""What holding under AC costs in energy, over seeded storms, with every run judged from outside."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from measure import print_table

from restoration.case.model import Case
from restoration.case.run import Run, left_dark, steps_until, unserved_kwh
from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from restoration.formats.importers.feeder_file import import_path
from restoration.formats.run_json import run_to_json
from restoration.planning.simulate import simulate
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker
from restoration.powerflow.ac_check import AcCheck
from restoration.studies.random_storm import add_storm

MATPOWER = ("case33bw", "case70da", "case118zh", "case136ma", "case141", "case533mt_hi")
KINDS = ("plain", "profiles", "cold load", "weak ties")
JUDGES = ("RESTORATION_CHECK_RUN", "RESTORATION_CHECK_AC")


class Cost(NamedTuple):
    feeder: str
    kind: str
    seed: int
    share: float  # more weighted energy unserved than under linear
    linear_breaks: bool  # whether the linear plan breaks a limit under AC
    dark: bool  # whether the AC plan leaves load dark that the linear one serves
    complaints: str  # from the judges, and of a solver that failed


def varied(case: Case, kind: str, seed: int) -> Case:
    source = random.Random(seed)
    if kind == "profiles":  # half the loads go through a peak, and end at their usual size
        factors = (0.7, source.uniform(0.9, 1.3), source.uniform(0.6, 1.2), 1)
        day = [{"profile": "day", "minute": 45 * n, "factor": f} for n, f in enumerate(factors)]
        buses = [bus.replace(profile="day") if source.random() < 0.5 else bus for bus in case.buses]
        return case.replace(buses=buses, profiles=[*case.profiles, *day])
    if kind == "cold load":
        return case.replace(settings=case.settings.replace(cold_load_factor=source.uniform(1.2, 2)))
    if kind == "weak ties":
        ties = {switch.line for switch in case.switches if not switch.closed}
        lines = [
            line.replace(
                r_ohm=3 * line.r_ohm, rating_kva=source.uniform(0.03, 0.15) * case.total_kw
            )
            if line.id in ties
            else line
            for line in case.lines
        ]
        return case.replace(lines=lines)
    return case


def judged(case: Case, run: Run) -> str:
    said = [solve.notice for solve in run.solves if "solver" in solve.notice]
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "case.json"), Path(folder, "run.json")
        files[0].write_text(json.dumps(dump_case(case)), encoding="utf-8")
        files[1].write_text(run_to_json(case, run), encoding="utf-8")
        for judge in filter(None, map(os.environ.get, JUDGES)):
            verdict = subprocess.run(
                [sys.executable, judge, *files], capture_output=True, text=True
            )
            said += [verdict.stdout + verdict.stderr] * bool(verdict.returncode)
    return " ".join(said)


def cost_of(name: str, feeder: Case, kind: str, seed: int, worker: Worker) -> Cost:
    case = add_storm(varied(feeder, kind, seed), faults=3, crews=2, seed=seed)
    linear, ac = (simulate(case, worker, physics=physics) for physics in ("linear", "ac"))
    end = max(run.steps[-1].minute for run in (linear, ac))
    before, after = (
        unserved_kwh(case, steps_until(case, run.steps, end), weighted=True) for run in (linear, ac)
    )
    breaks = any(step.breaches for step in AcCheck(case).steps(linear.steps))
    dark = bool(left_dark(case, ac.steps) and not left_dark(case, linear.steps))
    return Cost(
        name, kind, seed, after / before - 1 if before else 0, breaks, dark, judged(case, ac)
    )


def summary(name: str, costs: list[Cost]) -> list[object]:
    shares, worst = [each.share for each in costs], max(costs, key=lambda each: each.share)
    return [
        name,
        len(costs),
        sum(each.linear_breaks for each in costs),
        sum(bool(each.complaints) for each in costs),
        sum(each.dark for each in costs),
        f"{mean(shares):.1%}",
        f"{median(shares):.1%}",
        f"{worst.share:.1%} (seed {worst.seed})",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storms", type=int, default=200, help="in all (default: 200)")
    parser.add_argument("--seed", type=int, default=1000, help="the first storm's (default: 1000)")
    args = parser.parse_args()
    feeders = {name: load_case(name) for name in ("das70", "ieee123")}
    if folder := os.environ.get("RESTORATION_FEEDERS"):
        feeders |= {n: import_path(Path(folder, "matpower", f"{n}.m")).case for n in MATPOWER}
    print("Outside judges:", ", ".join(filter(os.environ.get, JUDGES)) or "none", end="\n\n")

    def play(seed: int, worker: Worker) -> Cost:
        turn, n = divmod(seed, len(feeders))
        name = list(feeders)[n]
        return cost_of(name, feeders[name], KINDS[turn % len(KINDS)], seed, worker)

    costs = map_on_workers(play, range(args.seed, args.seed + args.storms), threading.Event())
    groups = {name: [each for each in costs if name in each[:2]] for name in (*feeders, *KINDS)}
    head = [
        "storms on",
        "count",
        "linear plan breaks AC",
        "AC plan fails a judge",
        "more left dark",
    ]
    rows = (summary(name, own) for name, own in (groups | {"all": costs}).items() if own)
    print_table([*head, "energy cost, mean", "median", "worst"], rows)
    for each in costs:
        if each.complaints or each.dark:
            print(each)


if __name__ == "__main__":
    main()
