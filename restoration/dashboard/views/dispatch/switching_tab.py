"""The switching order in brief: what is due now or still to come, then what is done."""

from dash import html

from restoration.case.phrases import some
from restoration.dashboard.widgets import lights
from restoration.exercise.snapshot import Snapshot
from restoration.handover.crew_sheet import RETURN, status
from restoration.handover.sequencing.operation import Operation, instruction
from restoration.handover.sheets import NO_AUTHORITY
from restoration.handover.switching_order import switching_order

_KINDS = {"shed": "bus", "pick up": "bus", "start": "unit", "stop": "unit", "energize": "unit"}
_KINDS |= {"lock out": "unit", "unlock": "unit"}
_LEFT_OUT = ("set", "confirm", "hold")  # the numbers stay those of the full order


def switching_tab(snapshot: Snapshot) -> html.Div | html.P:
    groups: dict[str, list[html.Li]] = {"Now": [], "Planned": [], RETURN: [], "Done": []}
    for number, operation in enumerate(switching_order(snapshot), 1):
        if operation.action not in _LEFT_OUT:
            groups[status(snapshot, operation)].append(_row(snapshot, number, operation))
    sections = [
        html.Section([html.H3(title, className="label"), html.Ul(rows)])
        for title, rows in groups.items()
        if rows
    ]
    if not sections:
        return html.P("No switching is planned yet.", className="empty")
    return html.Div([html.P(NO_AUTHORITY, className="muted small"), *sections], className="order")


def _row(snapshot: Snapshot, number: int, op: Operation) -> html.Li:
    cells = [
        html.Span(number, className="muted"),
        html.Time(snapshot.case.settings.clock(op.minute)),
        html.Strong(op.action.capitalize(), className=op.action),
        html.Span(some(op.targets, 3)),
        html.Span(op.crew or op.by.lower(), className="muted"),
    ]
    lit = lights(op.targets + op.tags, _KINDS.get(op.action))
    return html.Li(cells, title=instruction(snapshot.case, op), **lit)
