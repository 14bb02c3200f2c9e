"""The run file."""

import json
from dataclasses import asdict, replace
from typing import Any

from restoration.case.model import Case
from restoration.case.run import Run, left_dark

RUN_FORMAT = 1
BOUND_COLUMNS = ("bound_kwh", "bound_gap", "gain_kwh")
INSPECTION_COLUMNS = ("assessor", "line", "from", "start", "end")


def run_to_json(case: Case, run: Run) -> str:
    data = {"format": RUN_FORMAT} | asdict(replace(run, inspections=None))
    del data["inspections"]
    if run.inspections is not None:
        data["inspections"] = [
            dict(zip(INSPECTION_COLUMNS, each, strict=False)) for each in run.inspections
        ]
    for visit in data["visits"]:
        for own in ("standby", "abandoned", "entered", "assumed"):
            del visit[own]
        if visit["action"] != "restock":
            del visit["stock"]
    for row, solve in zip(data["solves"], run.solves, strict=True):
        proof = row.pop("proof")
        if solve.proof:
            row |= proof | {"gap": round(solve.proof.gap, 6)}
        if not solve.notice:
            del row["notice"]
        if not solve.restored_between:
            del row["restored_between"]
        for key in BOUND_COLUMNS:
            if (figure := row.pop(key)) is not None:
                row[key] = round(figure, 6)
    if dark := left_dark(case, run.steps):
        data["left_dark"] = {"from": run.steps[-1].minute, "buses": dark.buses, "kw": dark.kw}
    if run.repair_scale == 1:
        del data["repair_scale"]
    return json.dumps(_tidy(data), indent=1) + "\n"


def _tidy(value: Any) -> Any:
    """Write 15 for 15.0."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
