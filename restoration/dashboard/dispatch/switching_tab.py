"""The switching order: what is due now or still to come, then what is done."""

from dash import html

from restoration.dashboard.widgets import lights
from restoration.exercise.moment import Moment
from restoration.exercise.outlook import Operation, switching_order


def switching_tab(moment: Moment) -> html.Div | html.P:
    order = list(enumerate(switching_order(moment), 1))
    groups = {
        "Now": [(n, op) for n, op in order if op.minute == moment.minute],
        "Planned": [(n, op) for n, op in order if op.minute > moment.minute],
        "Done": [(n, op) for n, op in order if op.minute < moment.minute],
    }
    sections = [
        html.Section([html.H3(title, className="label"), html.Ul([_row(moment, *r) for r in rows])])
        for title, rows in groups.items()
        if rows
    ]
    if not sections:
        return html.P("No switching is planned yet.", className="empty")
    return html.Div(sections, className="order")


def _row(moment: Moment, number: int, operation: Operation) -> html.Li:
    by = "protection" if operation.action == "trip" else operation.crew or "remote"
    cells = [
        html.Span(number, className="muted"),
        html.Time(moment.case.settings.clock(operation.minute)),
        html.Strong(operation.action.capitalize(), className=operation.action),
        html.Span(operation.switch),
        html.Span(by, className="muted"),
    ]
    return html.Li(cells, **lights([operation.switch]))
