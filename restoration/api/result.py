"""A run, as tables and a plot."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.case.model import Case
from restoration.case.run import Run, left_dark
from restoration.formats import run_tables
from restoration.formats.files import write_atomically
from restoration.formats.run_json import run_to_json

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go


class Result:
    """A verified run, as `simulate` returns it, or the present plan of a `Session`.

    Each table is a new copy, free to change. Times are minutes from the case's start.
    """

    def __init__(self, case: Case, run: Run) -> None:
        self._case, self._run = case, run

    def __repr__(self) -> str:
        total = f"{self.unserved_kwh:,.0f} kWh unserved"
        if dark := left_dark(self._case, self._run.steps):
            total += f" up to minute {self._run.steps[-1].minute}, after which {dark}"
        return f"<Result of {self._case.name!r}: {total}>"

    @property
    def physics(self) -> str:
        """What the plans were made under: `ac` or `linear`."""
        return self._run.physics

    @property
    def unserved_kwh(self) -> float:
        """Energy not served up to the last step, not weighted by priority.

        Load that the last step leaves dark adds no more: `steps` has it, as `unserved_kw`.
        """
        return self._run.unserved_kwh

    @property
    def visits(self) -> "pd.DataFrame":
        """One row for each crew's trip and the job at its end.

        Columns:
            crew: Its id, or `assessors` for their switching under `isolate-first`.
            action: `repair`, `open`, `close`, `restock`, or `divert` for a trip given up.
            target: The line, switch or depot.
            depart, arrive: When the trip begins and ends.
            start, end: When the job does.
            stock: The materials on leaving a depot, by id. None for other jobs.
        """
        return run_tables.visits(self._run)

    @property
    def steps(self) -> "pd.DataFrame":
        """One row for each step. The last holds for good.

        Columns:
            minute, clock: When it begins, also as a time of day.
            served_kw, unserved_kw: Load by its profile, without cold-load pickup.
            served: The ids of the buses that are served.
            open_switches: The ids of the switches that are open.
        """
        return run_tables.steps(self._case, self._run)

    @property
    def switching(self) -> "pd.DataFrame":
        """One row for each switch movement. Within a step, all opening comes first.

        Columns:
            minute: The first step in which it counts.
            switch: Its id.
            kind: `breaker`, `remote` or `manual`.
            action: `open` or `close`.
        """
        return run_tables.switching(self._case, self._run)

    @property
    def output(self) -> "pd.DataFrame":
        """One row for each step and each source or storage unit.

        Columns:
            minute: The step.
            unit: Its id.
            kind: `substation`, `generator`, `pv` or `storage`.
            p_kw, q_kvar: What it gives, without losses. Charging is negative.
        """
        return run_tables.output(self._case, self._run)

    @property
    def solves(self) -> "pd.DataFrame":
        """One row for each re-plan. Only the `exact` planner fills in `status` to `model`.

        Columns:
            minute: When it was made.
            first_seconds, seconds: The time to the first plan and to the settled one.
            notice: What the user should know, such as a failed solver. Empty if nothing.
            status: `optimal`, `time limit` or `unproven`.
            solver: `cbc`, `highs` or `gurobi`.
            horizon: The minute of the joint model's last step.
            cost: The plan's weighted unserved kWh and switching, up to the horizon.
            bound: No plan that is done by the horizon costs less.
            gap: 1 - bound / cost.
            start_cost: The cost of the plan that the solver had to beat.
            model: What the proof is about: `linear`, or `tightened` where limits allow for AC.
            restored_low, restored_high: The 80% range, as then seen, for when all load is back.
            bound_gap: With `bound=True`: the most that any plan could save, as a share of the
                weighted energy still at stake. Unchecked lines are taken to be clear when due.
            bound_kwh: No plan from here leaves less weighted energy unserved over the whole
                storm. Missing while a line is unchecked, or a repair's time is an estimate.
            gain_kwh: The weighted energy that the solver's own plan would save. 0 if it found none.
        """
        return run_tables.solves(self._run)

    @property
    def inspections(self) -> "pd.DataFrame":
        """One row for each line that a team patrolled. Empty if the patrols were scripted.

        Columns:
            assessor, line: The team, and the line.
            from: The bus at which it began.
            start, end: When. The report counts from the next step boundary.
        """
        return run_tables.inspections(self._run)

    def plot(self) -> "go.Figure":
        """The share of the load that is served, over what each crew and team does."""
        from restoration.reporting.run_figure import run_figure

        return run_figure(self._case, self._run)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run file.

        Args:
            path: Where. If writing fails, a file already there is left as it was.

        Raises:
            OSError: The file cannot be written.
        """
        write_atomically(Path(path), run_to_json(self._case, self._run))
