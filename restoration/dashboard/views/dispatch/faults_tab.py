"""The fault list. A click on a heading sorts it, and one on a row shows the fault on the map."""

import math
import re
from collections.abc import Callable
from typing import Any, get_args

from dash import html

from restoration.case.phrases import count
from restoration.dashboard.widgets import data, lights, opens
from restoration.exercise.snapshot import Snapshot
from restoration.explain.faults import FaultState, FaultStatus, fault_statuses

# The first click sorts by the key, which puts the most pressing first.
_COLUMNS: dict[str, Callable[[FaultStatus], Any]] = {
    "Line": lambda fault: _natural(fault.line),
    "Customers": lambda fault: -fault.customers,
    "Crew": lambda fault: _natural(fault.crew or ""),
    "State": lambda fault: get_args(FaultState).index(fault.state),
    "Done": lambda fault: math.inf if fault.done is None else fault.done,
}
_BEHIND = (
    "Normally fed through the faulted section. Switching may bring some back before the repair"
)


def faults_tab(snapshot: Snapshot, minute: float, order: object) -> html.Div | html.P:
    """`order` is a column's name, and whether it is reversed."""
    unchecked = len(snapshot.known_at(minute).unchecked)
    more = f"More may be found on {count(unchecked, 'unchecked line')}." * bool(unchecked)
    if not (faults := fault_statuses(snapshot, minute)):
        return html.P(f"No fault has been reported. {more}", className="empty")
    orders = [[name, way] for name in _COLUMNS for way in (False, True)]
    column, reverse = next((each for each in orders if each == order), ["Done", False])
    faults.sort(key=_COLUMNS[str(column)], reverse=bool(reverse))
    head = html.Tr([_heading(name, reverse if name == column else None) for name in _COLUMNS])
    body = html.Tbody([_row(snapshot, fault) for fault in faults])
    left = sum(fault.state != "Repaired" for fault in faults)
    note = html.P(
        f"{left} of {count(len(faults), 'fault')} to repair. {more}", className="muted small"
    )
    return html.Div([html.Table([html.Thead(head), body]), note], id="faults")


def _natural(name: str) -> list[tuple[int, str]]:
    """So that L9 comes before L10."""
    return [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", name)]


def _heading(name: str, reversed_: object) -> html.Th:
    """`reversed_` is None unless the list is sorted by this column."""
    title = _BEHIND if name == "Customers" else f"Sort by {name.lower()}"
    sort = html.Button(name, title=title, **data(sort=[name, reversed_ is False]))
    falling = reversed_ != (name == "Customers")
    way: dict[str, Any] = {"aria-sort": "descending" if falling else "ascending"}
    return html.Th(sort, **({} if reversed_ is None else way))


def _row(snapshot: Snapshot, fault: FaultStatus) -> html.Tr:
    done = "–" if fault.done is None else snapshot.case.settings.clock(fault.done)
    cells = [
        html.Th(fault.line),
        html.Td(f"{fault.customers:,}", title=f"{fault.out:,} of them are out"),
        html.Td(fault.crew or "–"),
        html.Td(fault.state),
        html.Td(done),
    ]
    look = fault.state.lower().replace(" ", "-")
    return html.Tr(cells, className=look, **lights([fault.line]), **opens("line", fault.line))
