"""The three planners side by side: time to a plan, memory, and unserved energy."""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from statistics import mean, median

from measure import FIRST_SEED, benchmark_case, play_cold, print_table

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.planning.request import Method
from restoration.studies.random_storm import add_storm

# On larger feeders the joint model only runs out its time, at every report.
EXACT_BUSES = 200


def side_by_side(names: Sequence[str], storms: int, time_limit: float, physics: Physics) -> None:
    head = ["case", "planner", "first, median", "worst", "settled, median", "worst", "peak MB"]
    head += ["own storm, weighted kWh", "all storms, mean", "less than `rule`", "notices"]
    print_table(head, (row for name in names for row in _rows(name, storms, time_limit, physics)))


def _storms(case: Case, count: int) -> list[Case]:
    """The case's own, then seeded ones of the same size."""
    size = {"faults": len(case.faults), "crews": len(case.crews)}
    return [
        case,
        *(add_storm(case, **size, seed=seed) for seed in range(FIRST_SEED, FIRST_SEED + count - 1)),
    ]


def _rows(name: str, count: int, time_limit: float, physics: Physics) -> Iterator[list[object]]:
    if (case := benchmark_case(name)) is None:
        return
    rule = 0.0
    for planner in ("rule", "fast", "exact")[: 3 if len(case.buses) <= EXACT_BUSES else 2]:
        runs = [
            play_cold(storm, Method(planner, time_limit), physics=physics)
            for storm in _storms(case, count)
        ]
        solves = [solve for run in runs for solve in run.solves]
        stages = [solve.first_seconds for solve in solves], [solve.seconds for solve in solves]
        energy = mean(run.weighted_kwh for run in runs)
        rule = rule or energy
        yield [
            name,
            f"`{planner}`",
            *(f"{pick(seconds):.2f} s" for seconds in stages for pick in (median, max)),
            f"{max(run.peak_mb for run in runs):.0f}",
            f"{runs[0].weighted_kwh:,.0f}",
            f"{energy:,.0f}",
            "" if planner == "rule" else f"{1 - energy / rule:.1%}",
            sum(bool(solve.notice) for solve in solves),
        ]


def whole_command(names: Sequence[str], physics: Physics) -> None:
    def seconds(name: str) -> str:
        started = time.perf_counter()
        command = [sys.executable, "-m", "restoration", "simulate", name, "--physics", physics]
        subprocess.run(command, check=True, capture_output=True)
        return f"{time.perf_counter() - started:.1f} s"

    print_table(["case", "`restoration simulate`, start to exit"], ([n, seconds(n)] for n in names))
