"""A comparison's runs in figures that can be set side by side."""

from dataclasses import dataclass
from itertools import groupby

from restoration.case.model import ASSESSORS, Case
from restoration.case.run import Run, restored_at, served_kw, steps_until, unserved_kwh
from restoration.planning.compare import Comparison, Trial


@dataclass(frozen=True)
class Result:
    """One run, counted to the end of the longest at its repair scale."""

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
    return "Rule of thumb" if trial.baseline else trial.strategy.replace("-", " ").capitalize()


def results(comparison: Comparison, scale: float = 1) -> list[Result]:
    case = comparison.case
    trials = [t for t in comparison.trials if t.scale == scale and t in comparison.runs]
    end = max((comparison.runs[trial].steps[-1].minute for trial in trials), default=0)
    found = []
    for trial in trials:
        run = comparison.runs[trial]
        steps = steps_until(case, run.steps, end)
        found.append(
            Result(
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


def by_scale(comparison: Comparison) -> dict[float, dict[str, Result]]:
    """Each strategy's result at each repair scale, without the baseline."""
    return {
        scale: {r.trial.strategy: r for r in results(comparison, scale) if not r.trial.baseline}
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
