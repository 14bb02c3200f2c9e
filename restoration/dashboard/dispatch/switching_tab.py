"""The switching order in brief: what is due now or still to come, then what is done."""

from dash import html

from restoration.dashboard.widgets import lights
from restoration.exercise.handover.operation import Operation, instruction, some
from restoration.exercise.handover.order import switching_order
from restoration.exercise.handover.sheets import NO_AUTHORITY, RETURN, status
from restoration.exercise.moment import Moment

_KINDS = {"shed": "bus", "pick up": "bus", "start": "unit", "stop": "unit", "energize": "unit"}
_WORDS = {"issue": "Tag", "amend": "Retag", "release": "Untag"}
_LEFT_OUT = ("set", "confirm", "hold")  # the numbers stay those of the full order


def switching_tab(moment: Moment) -> html.Div | html.P:
    groups: dict[str, list[html.Li]] = {"Now": [], "Planned": [], RETURN: [], "Done": []}
    for number, operation in enumerate(switching_order(moment), 1):
        if operation.action not in _LEFT_OUT:
            groups[status(moment, operation)].append(_row(moment, number, operation))
    sections = [
        html.Section([html.H3(title, className="label"), html.Ul(rows)])
        for title, rows in groups.items()
        if rows
    ]
    if not sections:
        return html.P("No switching is planned yet.", className="empty")
    return html.Div([html.P(NO_AUTHORITY, className="muted small"), *sections], className="order")


def _row(moment: Moment, number: int, op: Operation) -> html.Li:
    cells = [
        html.Span(number, className="muted"),
        html.Time(moment.case.settings.clock(op.minute)),
        html.Strong(_WORDS.get(op.action, op.action.capitalize()), className=op.action),
        html.Span(some(op.targets, 3)),
        html.Span(op.crew or op.by.lower(), className="muted"),
    ]
    lit = lights(op.targets + op.tags, _KINDS.get(op.action))
    return html.Li(cells, title=instruction(moment.case, op), **lit)
