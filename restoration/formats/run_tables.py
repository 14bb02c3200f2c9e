"""A run as pandas tables. An empty table has the same columns and types as a full one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from restoration.case.model import Case
from restoration.case.run import Run, served_kw
from restoration.case.timeline import Output
from restoration.formats.run_json import BOUND_COLUMNS, INSPECTION_COLUMNS

if TYPE_CHECKING:
    import pandas as pd


def visits(run: Run) -> "pd.DataFrame":
    rows = []
    for v in run.visits:
        stock = dict(v.stock or {}) if v.action == "restock" else None
        rows.append((v.crew, v.action, v.target, v.depart, v.arrive, v.start, v.end, stock))
    times = dict.fromkeys(("depart", "arrive", "start", "end"), float)
    return _table(rows, crew=str, action=str, target=str, **times, stock=object)


def steps(case: Case, run: Run) -> "pd.DataFrame":
    rows = []
    for step in run.steps:
        dark = served_kw(case, replace(step, served=tuple(sorted(case.bus.keys() - step.served))))
        clock, on = case.settings.clock(step.minute), served_kw(case, step)
        rows.append((step.minute, clock, on, dark, step.served, step.open_switches))
    loads = {"served_kw": float, "unserved_kw": float}
    return _table(rows, minute=int, clock=str, **loads, served=object, open_switches=object)


def switching(case: Case, run: Run) -> "pd.DataFrame":
    """Within a step, switches open before any closes."""
    rows, before = [], case.open_at_start
    for step in run.steps:
        now = frozenset(step.open_switches)
        for action, moved in (("open", now - before), ("close", before - now)):
            rows += [(step.minute, name, case.switch[name].kind, action) for name in sorted(moved)]
        before = now
    return _table(rows, minute=int, switch=str, kind=str, action=str)


def output(case: Case, run: Run) -> "pd.DataFrame":
    kinds = {s.id: str(s.kind) for s in case.sources} | {s.id: "storage" for s in case.storage}
    rows = []
    for step in run.steps:
        for unit, kind in kinds.items():
            power = step.output.get(unit, Output(0, 0))
            rows.append((step.minute, unit, kind, power.p_kw, power.q_kvar))
    return _table(rows, minute=int, unit=str, kind=str, p_kw=float, q_kvar=float)


def solves(run: Run) -> "pd.DataFrame":
    """Without a proof, its words are empty and its numbers are NaN."""
    numbers = dict.fromkeys(("horizon", "cost", "bound", "gap", "start_cost"), float)
    rows = []
    for s in run.solves:
        words = (s.proof.status, s.proof.solver) if s.proof else ("", "")
        figures = (getattr(s.proof, name, None) for name in numbers)
        rows.append(
            (
                s.minute,
                s.first_seconds,
                s.seconds,
                s.notice,
                *words,
                *figures,
                s.proof.model if s.proof else "",
                *(s.restored_between or (None, None)),
                *(getattr(s, name) for name in BOUND_COLUMNS),
            )
        )
    times = dict.fromkeys(("minute", "first_seconds", "seconds"), float)
    rest = dict.fromkeys(("restored_low", "restored_high", *BOUND_COLUMNS), float)
    return _table(rows, **times, notice=str, status=str, solver=str, **numbers, model=str, **rest)


def inspections(run: Run) -> "pd.DataFrame":
    columns = dict(zip(INSPECTION_COLUMNS, (str, str, str, float, float), strict=True))
    return _table((each[: len(columns)] for each in run.inspections or ()), **columns)


def _table(rows: Iterable[tuple[Any, ...]], **columns: type) -> "pd.DataFrame":
    import pandas as pd  # slow to load, and only the tables need it

    return pd.DataFrame(list(rows), columns=list(columns)).astype(columns)
