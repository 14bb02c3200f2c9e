"""Play one storm under each strategy, under the rule planner, and with other repair times."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.run import Run
from restoration.case.strategies import STRATEGIES
from restoration.planning.desk import UnsafePlanError
from restoration.planning.request import FAST, Method
from restoration.planning.simulate import CancelledError, simulate
from restoration.planning.worker import Worker

SCALES = (0.5, 1, 1.5, 2)
MOST_PROCESSES = 4


class Trial(NamedTuple):
    strategy: str = "coordinated"
    scale: float = 1
    baseline: bool = False  # planned by the rule, whatever plans the others


@dataclass(frozen=True)
class Comparison:
    """What has been played so far."""

    case: Case
    method: Method = FAST
    seed: int = 0
    runs: Mapping[Trial, Run] = field(default_factory=dict)
    failures: Mapping[Trial, str] = field(default_factory=dict)
    playing: Mapping[Trial, float] = field(default_factory=dict)  # the share of its re-plans done

    @property
    def trials(self) -> list[Trial]:
        """Those that can differ on this case, the most telling first."""
        strategies = STRATEGIES if self.case.patrol_minute else STRATEGIES[:1]
        scales = [s for s in SCALES if s != 1] if self.case.faults and self.case.crews else []
        return [
            *map(Trial, strategies),
            *([] if self.method.planner == "rule" else [Trial(baseline=True)]),
            *(Trial(strategy, scale) for strategy in strategies for scale in scales),
        ]

    @property
    def left(self) -> list[Trial]:
        return [t for t in self.trials if t not in self.runs and t not in self.failures]

    @property
    def share_done(self) -> float:
        return 1 - (len(self.left) - sum(self.playing.values())) / len(self.trials)


def compare(
    begun: Comparison,
    *,
    progress: Callable[[Comparison], None] = lambda so_far: None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Play the trials that are left, several at once. Raises `CancelledError`."""
    stop, lock = cancel or threading.Event(), threading.Lock()
    runs, failures = dict(begun.runs), dict(begun.failures)
    playing: dict[Trial, float] = {}

    def so_far() -> Comparison:
        return replace(begun, runs=dict(runs), failures=dict(failures), playing=dict(playing))

    def play(trial: Trial) -> None:
        def replanned(done: int, total: int) -> None:
            with lock:
                playing[trial] = done / total
                progress(so_far())

        try:
            outcome: Run | str = _play(begun, trial, replanned, stop)
        except (UnsafePlanError, ValueError) as error:  # or repairs too long at this scale
            outcome = str(error)
        with lock:
            playing.pop(trial, None)
            if isinstance(outcome, Run):
                runs[trial] = outcome
            else:
                failures[trial] = outcome
            progress(so_far())

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_PROCESSES)) as threads:
        try:
            list(threads.map(play, begun.left))
        except BaseException:  # Ctrl-C too: leaving this block waits for the threads
            stop.set()
            raise
    return so_far()


def _play(
    begun: Comparison, trial: Trial, progress: Callable[[int, int], None], stop: threading.Event
) -> Run:
    if stop.is_set():
        raise CancelledError
    with Worker() as worker:
        return simulate(
            begun.case,
            worker,
            seed=begun.seed,
            strategy=trial.strategy,
            method=Method("rule") if trial.baseline else begun.method,
            repair_scale=trial.scale,
            progress=progress,
            cancel=stop,
        )
