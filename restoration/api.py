"""The public API. A released name, argument or column stays as it is."""

import operator
import os
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.case.checks import CaseError, find_mistakes
from restoration.case.model import Case
from restoration.case.run import Run
from restoration.formats import run_tables
from restoration.formats.case_json import load_case
from restoration.formats.files import write_atomically
from restoration.formats.run_json import run_to_json

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Case", "CaseError", "Result", "load_case", "simulate"]


class Result:
    """A verified run, as `simulate` returns it. Each table is a new copy, free to change."""

    def __init__(self, case: Case, run: Run) -> None:
        self._case, self._run = case, run

    def __repr__(self) -> str:
        return f"<Result of {self._case.name!r}: {self.unserved_kwh:,.0f} kWh unserved>"

    @property
    def unserved_kwh(self) -> float:
        """Energy not served over all steps but the last, not weighted by priority."""
        return self._run.unserved_kwh

    @property
    def visits(self) -> "pd.DataFrame":
        """One row a crew's trip and the job at its end."""
        return run_tables.visits(self._run)

    @property
    def steps(self) -> "pd.DataFrame":
        """One row a step: the load served and the switches open."""
        return run_tables.steps(self._case, self._run)

    @property
    def switching(self) -> "pd.DataFrame":
        """One row a switch movement, at the first step in which it counts."""
        return run_tables.switching(self._case, self._run)

    @property
    def output(self) -> "pd.DataFrame":
        """One row a step and a source or storage unit. Charging is negative."""
        return run_tables.output(self._case, self._run)

    @property
    def solves(self) -> "pd.DataFrame":
        """One row a re-plan: how long it took, any notice, and what the exact planner proved."""
        return run_tables.solves(self._run)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run file. If that fails, a file already at `path` is left as it was."""
        write_atomically(Path(path), run_to_json(self._run))


def simulate(
    case: Case | str | os.PathLike[str],
    *,
    strategy: str = "coordinated",
    planner: str = "fast",
    repair_scale: float = 1,
    seed: int = 0,
    time_limit: float = 30,
    solver: str = "cbc",
    write_model: str | os.PathLike[str] | None = None,
) -> Result:
    """Play the case's storm to its end, re-planning at every report.

    `case` is a `Case`, a path, or a bundled case's name. Raises `CaseError` if it has mistakes,
    `ValueError` for a bad choice or a missing solver, and `OSError` if `write_model` cannot be
    written. The last three keywords are for the `exact` planner.
    """
    from restoration.planning import simulate as rolling  # imports the solver
    from restoration.planning.request import Method
    from restoration.planning.worker import Worker

    seed = operator.index(seed)  # a NumPy integer is welcome, and cannot seed `random`
    if not isinstance(case, Case):
        case = load_case(case)
    elif mistakes := find_mistakes(case):
        raise CaseError(case.name, mistakes)
    model_path = None if write_model is None else os.fspath(write_model)
    method = Method(planner, float(time_limit), solver, model_path=model_path)
    scale = float(repair_scale)
    rolling.check_choices(case, strategy, method, scale)
    with Worker() as worker:
        run = rolling.simulate(
            case, worker, seed=seed, strategy=strategy, method=method, repair_scale=scale
        )
    return Result(case, run)
