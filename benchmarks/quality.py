"""What the planners gain on storms that were not used to tune them, and how true the ranges are."""

import threading
from collections.abc import Callable, Iterator, Sequence
from statistics import mean, median
from typing import Any

from measure import FIRST_SEED, IEEE8500, benchmark_case, print_table

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.run import Run, restored_at, steps_until, unserved_kwh
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm

# Storms, and then faults, crews and teams where they are not the case's own.
AGAINST_RULE = {"ieee123": 100, "sweden533": 10}
AGAINST_SWEEP = {"ieee123": (30, 5, 3, 2), IEEE8500: (5, 12, 4, 4)}
RANGES = {"ieee123": 200}


def _played(storms: Sequence[Case], physics: Physics, *ways: dict[str, Any]) -> list[list[Run]]:
    def play(storm: Case, worker: Worker) -> list[Run]:
        return [simulate(storm, worker, physics=physics, **way) for way in ways]

    return map_on_workers(play, storms, threading.Event())


def _storms(case: Case, count: int, **sizes: Any) -> list[Case]:
    sizes = {"faults": len(case.faults), "crews": len(case.crews)} | sizes
    return [add_storm(case, seed=FIRST_SEED + n, **sizes) for n in range(count)]


def _saved(
    storms: Sequence[Case], played: Sequence[Sequence[Run]], ours: int, rival: int
) -> list[float]:
    def kwh(case: Case, runs: Sequence[Run], n: int) -> float:
        end = max(run.steps[-1].minute for run in runs)
        return unserved_kwh(case, steps_until(case, runs[n].steps, end), weighted=True)

    return [1 - kwh(*each, ours) / kwh(*each, rival) for each in zip(storms, played, strict=True)]


def _spread(gains: Sequence[float]) -> list[object]:
    picks: tuple[Callable[[Sequence[float]], float], ...] = (mean, median, min, max)
    lost = (sum(gain < -limit for gain in gains) for limit in (1e-9, 0.03))
    return [len(gains), *(f"{pick(gains):.1%}" for pick in picks), *lost]


SPREAD = ["storms", "mean", "median", "worst", "best", "lost", "by over 3%"]


def against_the_rule(names: Sequence[str], count: int | None, physics: Physics) -> None:
    def rows() -> Iterator[list[object]]:
        for name in names:
            if case := benchmark_case(name):
                storms = _storms(case, count or AGAINST_RULE.get(name, 10))
                ways = (
                    {},
                    {"method": Method("rule")},
                    {"strategy": "hindsight"},
                    {"strategy": "after-assessment"},
                )
                played = _played(storms, physics, *ways)
                for label, pair in (
                    ("`fast`, against `rule`", (0, 1)),
                    ("Hindsight, against `rule`", (2, 1)),
                    ("`fast`, against waiting for the last report", (0, 3)),
                ):
                    yield [name, label, *_spread(_saved(storms, played, *pair))]

    print_table(["case", "energy saved by", *SPREAD], rows())


def against_a_sweep(names: Sequence[str], count: int | None, physics: Physics) -> None:
    """With a re-plan's mean time to its first plan, beside that under scripted patrols."""

    def rows() -> Iterator[list[object]]:
        for name in names:
            if case := benchmark_case(name):
                usual, faults, crews, teams = AGAINST_SWEEP.get(name, AGAINST_SWEEP["ieee123"])
                storms = _storms(case, count or usual, faults=faults, crews=crews, assessors=teams)
                played = _played(
                    storms, physics, *({"patrols": p} for p in ("planned", "sweep", "scripted"))
                )
                first = [
                    mean(s.first_seconds for runs in played for s in runs[n].solves) for n in (0, 2)
                ]
                times = *(f"{seconds:.2f} s" for seconds in first), f"{first[0] / first[1]:.2f}"
                yield [name, teams, *_spread(_saved(storms, played, 0, 1)), *times]

    print_table(["case", "teams", *SPREAD, "first plan", "scripted", "ratio"], rows())


def ranges(names: Sequence[str], count: int | None, physics: Physics) -> None:
    """With 2 teams and an estimate error of 0.3. Halfway is the last re-plan by half the outage."""

    def rows() -> Iterator[list[object]]:
        for name in names:
            if (case := benchmark_case(name)) is None:
                continue
            storms = _storms(case, count or RANGES.get(name, 20), assessors=2, estimate_error=0.3)
            runs = [run for [run] in _played(storms, physics, {})]
            truths = [
                restored_at(storm, run.steps) for storm, run in zip(storms, runs, strict=True)
            ]
            for label, share in (("Minute 0", 0), ("Halfway", 0.5)):
                found = []
                for run, truth in ((r, t) for r, t in zip(runs, truths, strict=True) if t):
                    solve = [each for each in run.solves if each.minute <= share * truth][-1]
                    low, high = solve.restored_between or (0, 0)
                    found.append(
                        (low <= truth <= high, truth < low, truth > high, (high - low) / truth)
                    )
                *shares, widths = zip(*found, strict=True)
                yield [
                    name,
                    label,
                    len(found),
                    *(f"{mean(s):.1%}" for s in shares),
                    f"{median(widths):.0%}",
                ]

    head = ["case", "range at", "storms", "holds the truth", "truth sooner", "later"]
    print_table([*head, "median width, of the outage"], rows())
