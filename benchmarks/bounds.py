"""How near the best a plan is proved to be, and how the search does on published instances."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from measure import FIRST_SEED, benchmark_case, print_table

from restoration.case.knowledge import Physics, scripted_knowledge
from restoration.case.model import Case
from restoration.case.strategies import as_reported
from restoration.formats.case_files import load_case
from restoration.formats.run_json import run_to_json
from restoration.planning.simulate import simulate
from restoration.planning.workers import pool
from restoration.planning.workers.proofs import ProofQueue, ProofTask
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm

# Storms, and the solver's seconds after which the gap is read.
GAPS = {"das70": (30, 3), "ieee123": (30, 3), "sweden533": (10, 20)}
OTHERS = 2, 60
INSTANCES = ("eil51", "st70", "eil76", "champaign")


class Proved(NamedTuple):
    gap_in_time: float
    last_gap: float
    first_seconds: float
    seconds: float
    gain: float  # of the solver's own plan, as a share of the energy at stake


def _proved(worker: Worker, case: Case, physics: Physics, seconds: float) -> Proved:
    *_, plan = worker.plans(case, scripted_knowledge(case, 0, physics), None)
    began = time.perf_counter()
    bounds = [(time.perf_counter() - began, each) for each in worker.bounds(case, plan)]
    took, last = time.perf_counter() - began, bounds[-1][1]
    in_time = min((each.gap for at, each in bounds if at <= seconds), default=1)
    return Proved(in_time, last.gap, bounds[0][0], took, last.gain_kwh / last.at_stake_kwh)


def proved_gaps(names: Sequence[str], count: int | None, physics: Physics) -> None:
    """With every fault known at minute 0, one storm at a time."""

    def rows(worker: Worker) -> Iterator[list[object]]:
        for name in names:
            if (case := benchmark_case(name)) is None:
                continue
            usual, seconds = GAPS.get(name, OTHERS)
            sizes = {"faults": len(case.faults), "crews": len(case.crews)}
            storms = (add_storm(case, seed=FIRST_SEED + n, **sizes) for n in range(count or usual))
            found = [_proved(worker, as_reported(s, "hindsight"), physics, seconds) for s in storms]
            in_time, last, first, took, gains = zip(*found, strict=True)
            offered = [gain for gain in gains if gain]
            yield [
                name,
                len(found),
                f"{seconds} s",
                *(f"{pick(gaps):.1%}" for gaps in (in_time, last) for pick in (median, max)),
                *(f"{median(times):.1f} s, {max(times):.1f} s" for times in (first, took)),
                f"{len(offered)}, by {mean(offered):.1%}" if offered else 0,
            ]

    head = ["case", "storms", "solver's time", "gap by then, median", "worst", "last gap, median"]
    head += ["worst", "first gap: median, worst", "done: median, worst", "better plans"]
    with Worker() as worker:
        worker.wait_until_ready()
        print_table(head, rows(worker))


def beside_a_proof(physics: Physics) -> None:
    """A re-plan's seconds, turn about alone and while another user's large storm is proved."""
    large = as_reported(load_case("sweden533"), "hindsight")

    def seconds(worker: Worker, case: Case) -> float:
        *_, plan = worker.plans(case, scripted_knowledge(case, 0, physics), None)
        return plan.seconds

    with Worker(niceness=pool.NICENESS) as worker, closing(ProofQueue()) as proofs:
        *_, plan = worker.plans(large, scripted_knowledge(large, 0, physics), None)
        alone, beside = [], []
        for _ in range(4):
            alone.append(seconds(worker, large))
            proofs.submit(task := ProofTask(large, plan))
            while not (task.bound or task.done):
                time.sleep(0.05)
            beside.append(seconds(worker, large))
            while not task.done:
                time.sleep(0.05)
    row = ["sweden533", *(f"{median(each):.2f} s" for each in (alone, beside))]
    print_table(["case", "settled plan, alone", "beside a proof"], [row])


def published_instances(physics: Physics) -> None:
    """The instances are not ours to ship. `RESTORATION_LATENCY` names a script that writes each as
    a case, and scores a run of it."""
    script = Path(os.environ.get("RESTORATION_LATENCY", "../shared/latency.py"))
    if not script.is_file():
        print("Skipped the published instances: set RESTORATION_LATENCY to their script.\n")
        return

    def ask(*words: object) -> str:
        return subprocess.check_output([sys.executable, script, *map(str, words)], text=True)

    def rows(worker: Worker, case_path: Path, run_path: Path) -> Iterator[list[object]]:
        for name in INSTANCES:
            ask(name, case_path)
            run = simulate(case := load_case(case_path), worker, physics=physics)
            run_path.write_text(run_to_json(case, run))
            score = ask(name, case_path, run_path).strip()
            yield [name, len(case.faults), len(case.crews), score, f"{run.solves[0].seconds:.1f} s"]

    with Worker() as worker, tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "case.json"), Path(folder, "run.json")
        print_table(["instance", "sites", "crews", "score", "settled plan"], rows(worker, *files))
