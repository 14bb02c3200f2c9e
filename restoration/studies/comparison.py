"""Play one storm under each strategy, under the rule planner, and with other repair times."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from restoration.case.knowledge import PatrolMode, Physics, patrol_mode
from restoration.case.model import ASSESSORS, Case
from restoration.case.run import Run, left_dark, restored_at, served_kw, steps_until, unserved_kwh
from restoration.case.strategies import STRATEGIES
from restoration.planning.replan import UnsafePlanError
from restoration.planning.request import FAST, CancelledError, Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker, WorkerError

SCALES = (0.5, 1, 1.5, 2)
MOST_PROCESSES = 4


class Trial(NamedTuple):
    strategy: str = "coordinated"
    scale: float = 1
    baseline: bool = False  # planned by the rule, whatever plans the others
    swept: bool = False  # the assessors sweep, where in other trials their routes are planned


@dataclass(frozen=True)
class Comparison:
    """What has been played so far."""

    case: Case
    method: Method = FAST
    seed: int = 0
    physics: Physics = "ac"
    patrols: PatrolMode | None = None  # by default, as `patrol_mode` has it
    runs: Mapping[Trial, Run] = field(default_factory=dict)
    failures: Mapping[Trial, str] = field(default_factory=dict)
    playing: Mapping[Trial, float] = field(default_factory=dict)  # the share of its re-plans done

    @property
    def trials(self) -> list[Trial]:
        """Those that can differ on this case, the most telling first."""
        strategies = STRATEGIES if self.case.patrol_minute else STRATEGIES[:1]
        scales = [s for s in SCALES if s != 1] if self.case.faults and self.case.crews else []
        planned = patrol_mode(self.case, self.patrols) == "planned"
        return [
            *map(Trial, strategies),
            *([] if self.method.planner == "rule" else [Trial(baseline=True)]),
            *[Trial(swept=True)] * (planned and bool(self.case.patrol_minute)),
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

    def play(trial: Trial, worker: Worker) -> None:
        def replanned(done: int, total: int) -> None:
            with lock:
                playing[trial] = done / total
                progress(so_far())

        try:
            outcome: Run | str = _play(begun, trial, worker, replanned, stop)
        except (UnsafePlanError, WorkerError, ValueError) as error:  # or repairs are too long
            outcome = str(error)
        with lock:
            playing.pop(trial, None)
            if isinstance(outcome, Run):
                runs[trial] = outcome
            else:
                failures[trial] = outcome
            progress(so_far())

    map_on_workers(play, begun.left, stop, MOST_PROCESSES)
    return so_far()


def _play(
    begun: Comparison,
    trial: Trial,
    worker: Worker,
    progress: Callable[[int, int], None],
    stop: threading.Event,
) -> Run:
    if stop.is_set():
        raise CancelledError
    return simulate(
        begun.case,
        worker,
        seed=begun.seed,
        strategy=trial.strategy,
        method=Method("rule") if trial.baseline else begun.method,
        repair_scale=trial.scale,
        physics=begun.physics,
        patrols="sweep" if trial.swept else begun.patrols,
        progress=progress,
        cancel=stop,
    )


@dataclass(frozen=True)
class TrialResult:
    """One run in figures, counted to the same minute as those that it is compared with."""

    trial: Trial
    run: Run
    minutes: list[int]
    served_kw: list[float]
    unserved_kwh: float
    weighted_kwh: float
    restored: int | None  # the minute from which all load is served

    @property
    def name(self) -> str:
        return trial_name(self.trial)


def trial_name(trial: Trial) -> str:
    if trial.swept:
        return "Sweeping patrols"
    return "Rule of thumb" if trial.baseline else trial.strategy.replace("-", " ").capitalize()


def results(comparison: Comparison, scale: float = 1) -> list[TrialResult]:
    case = comparison.case
    trials = [t for t in comparison.trials if t.scale == scale and t in comparison.runs]
    # Load that stays dark adds energy for as long as it is counted, so then all scales end alike.
    runs = list(comparison.runs.values())
    if not any(left_dark(case, run.steps) for run in runs):
        runs = [comparison.runs[trial] for trial in trials]
    end = max((run.steps[-1].minute for run in runs), default=0)
    found = []
    for trial in trials:
        run = comparison.runs[trial]
        steps = steps_until(case, run.steps, end)
        found.append(
            TrialResult(
                trial,
                run,
                minutes=[step.minute for step in steps],
                served_kw=[served_kw(case, step) for step in steps],
                unserved_kwh=unserved_kwh(case, steps),
                weighted_kwh=unserved_kwh(case, steps, weighted=True),
                restored=restored_at(case, run.steps),
            )
        )
    return found


def by_scale(comparison: Comparison) -> dict[float, dict[str, TrialResult]]:
    """Each strategy's result at each repair scale, without the baselines."""
    return {
        scale: {
            r.trial.strategy: r
            for r in results(comparison, scale)
            if not (r.trial.baseline or r.trial.swept)
        }
        for scale in sorted({trial.scale for trial in comparison.trials})
    }


def timetable(case: Case, run: Run) -> dict[int, dict[str, list[str]]]:
    """By the step from which they count: what is repaired, opened and closed."""
    table: dict[int, dict[str, list[str]]] = {}
    for visit in run.visits:
        if visit.action == "repair":
            at = table.setdefault(case.settings.boundary(visit.end), {})
            at.setdefault("repair", []).append(visit.target)
    before = case.open_at_start
    for step in run.steps:
        after = frozenset(step.open_switches)
        for action, moved in (("open", after - before), ("close", before - after)):
            if moved:
                table.setdefault(step.minute, {})[action] = sorted(moved)
        before = after
    return table


def action_order(case: Case, run: Run) -> list[list[str]]:
    """The crews' repairs and switching as they finish, those of one step together."""
    jobs = [v for v in run.visits if v.action in ("repair", "open", "close")]
    jobs = sorted((v for v in jobs if v.crew != ASSESSORS), key=lambda v: (v.end, v.target))
    steps = groupby(jobs, key=lambda visit: case.settings.boundary(visit.end))
    return [[f"{visit.action} {visit.target}" for visit in together] for _, together in steps]
