"""The top bar. assets/js/views/top_bar.js fills in its figures, which follow the time cursor."""

from collections.abc import Iterable

from dash import html

from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import data, icon_button


def layout(cases: Iterable[str], view_tabs: html.Nav) -> html.Header:
    # The browser asks for their names, which a trainee may not have.
    options = [html.Option(value=case_id) for case_id in cases]
    # A select cannot wrap a long name, so it lies unseen over text that can.
    picker = html.Select(options, id="case-picker", title="Start a storm on another case")
    case = [
        html.Label([html.Span(id="case-name"), icon("chevron-down"), picker], id="case-choice"),
        icon_button("Restart this storm", "arrows-rotate", id="restart"),
        icon_button("Your exercises", "folder-open", **data(sheet="Exercises")),
        html.Span(id="drill-title"),
    ]
    room = [
        icon_button("Light or dark theme (T)", "circle-half-stroke", id="theme"),
        icon_button("Presenter mode (P)", "display", id="present"),
        icon_button("Help (?)", "question", id="help", **data(sheet="Help")),
    ]
    return html.Header(
        [
            html.Div([icon("bolt"), html.Span("Restoration")], className="brand"),
            html.Div([html.Div(case, className="case"), view_tabs], className="places"),
            _figure("clock", "Clock"),
            _figure("served", "Load served"),
            _figure("customers", "Customers out"),
            _figure("restored", "Full restoration"),
            html.Div([html.Div(id="planner", role="status"), html.Div(room)], className="room"),
        ],
        id="top-bar",
    )


def _figure(name: str, label: str) -> html.Div:
    value = [html.Strong(id=name), html.Small(id=f"{name}-note")]
    return html.Div(
        [html.Span(label, className="label"), html.Div(value)], className=f"figure {name}"
    )
