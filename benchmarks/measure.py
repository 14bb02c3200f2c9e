"""What the benchmarks share: cases, one storm played from a cold start, and tables."""

import multiprocessing
import os
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.run import Solve, unserved_kwh
from restoration.formats.case_files import load_case
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm

IEEE8500 = "ieee8500"
FIRST_SEED = 5000  # tuning used seeds below 100


class Played(NamedTuple):
    solves: tuple[Solve, ...]
    weighted_kwh: float
    peak_mb: float


def benchmark_case(name: str) -> Case | None:
    """A bundled case or a file. The 8500-node feeder is not ours to ship, so it may be missing."""
    if name != IEEE8500:
        return load_case(name)
    if not (folder := os.environ.get("RESTORATION_FEEDERS")):
        print(
            f"Skipped {name}: set RESTORATION_FEEDERS to the folder that holds opendss/8500-Node."
        )
        return None
    from restoration.formats.importers.feeder_file import import_path

    feeder = import_path(Path(folder, "opendss", "8500-Node", "Master.dss")).case
    return add_storm(feeder, faults=60, crews=12, seed=0)


def memory_mb(pid: int, field: str = "VmHWM") -> float:
    """A process's peak memory, or with `VmRSS` its present memory. Linux only."""
    status = Path(f"/proc/{pid}/status")
    found = re.search(rf"{field}:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else float("nan")


def play_cold(
    case: Case, method: Method, strategy: str = "coordinated", physics: Physics = "ac"
) -> Played:
    """In new processes, so that no run gains from another's caches or pays for its memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_play, case, method, strategy, physics).result()


def _play(case: Case, method: Method, strategy: str, physics: Physics) -> Played:
    with Worker() as worker:
        run = simulate(case, worker, method=method, strategy=strategy, physics=physics)
        peak = memory_mb(os.getpid()) + memory_mb(worker.pid)
    return Played(run.solves, unserved_kwh(case, run.steps, weighted=True), peak)


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, each row as soon as it is measured."""
    print("|", " | ".join(head), "|")
    print("|---" * len(head) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
