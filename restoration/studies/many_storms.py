"""Many seeded storms on one feeder, to see what coordination and optimization gain on the whole."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.run import left_dark, steps_until, unserved_kwh
from restoration.planning.replan import UnsafePlanError
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm


class Approach(NamedTuple):
    """A strategy and the planner that plays it."""

    strategy: str
    planner: str


OURS = Approach("coordinated", "fast")
# Each gain is of `OURS` over the way that lacks it.
RIVALS = {
    "coordination": Approach("after-assessment", "fast"),
    "optimization": Approach("coordinated", "rule"),
    "both": Approach("after-assessment", "rule"),
}


@dataclass(frozen=True)
class StormResult:
    """One seeded storm's unserved energy under each approach."""

    seed: int
    weighted_kwh: dict[Approach, float]  # empty if a run failed
    notice: str

    def gain(self, name: str) -> float:
        """The share of the rival's weighted unserved energy that is saved."""
        rival = self.weighted_kwh[RIVALS[name]]
        return 1 - self.weighted_kwh[OURS] / rival if rival else 0.0


def study(
    case: Case,
    seeds: Sequence[int],
    *,
    faults: int,
    crews: int,
    physics: Physics = "ac",
    progress: Callable[[], object] = lambda: None,
) -> list[StormResult]:
    """One storm a seed, on every core. `progress` is called as each is done."""
    stop = threading.Event()

    def play(seed: int, worker: Worker) -> StormResult:
        result = _play(
            add_storm(case, faults=faults, crews=crews, seed=seed), seed, physics, worker, stop
        )
        progress()
        return result

    return map_on_workers(play, seeds, stop)


def _play(
    case: Case, seed: int, physics: Physics, worker: Worker, stop: threading.Event
) -> StormResult:
    try:
        runs = {
            approach: simulate(
                case,
                worker,
                strategy=approach.strategy,
                method=Method(approach.planner),
                physics=physics,
                cancel=stop,
            )
            for approach in (OURS, *RIVALS.values())
        }
    except UnsafePlanError as error:
        return StormResult(seed, {}, f"No safe plan was found: {error}.")
    # Load that stays dark counts for equally long in every run.
    end = max(run.steps[-1].minute for run in runs.values())
    energy = {
        approach: unserved_kwh(case, steps_until(case, run.steps, end), weighted=True)
        for approach, run in runs.items()
    }
    notices = [solve.notice for run in runs.values() for solve in run.solves]
    for dark in filter(None, (left_dark(case, run.steps) for run in runs.values())):
        notices.append(f"Energy is counted up to {case.settings.clock(end)}, after which {dark}.")
    return StormResult(seed, energy, " ".join(dict.fromkeys(filter(None, notices))))
