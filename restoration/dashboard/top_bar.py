"""The top bar. assets/js/views/top_bar.js fills in its figures, which follow the time cursor."""

from collections.abc import Mapping

from dash import html

from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import data, icon_button


def layout(cases: Mapping[str, str], view_tabs: html.Nav) -> html.Header:
    # The browser asks for their names, which a trainee may not have.
    options = [html.Option(value=digest) for digest in cases]
    return html.Header(
        [
            html.Div([icon("bolt"), html.Span("Restoration")], className="brand"),
            html.Div(
                [
                    html.Select(options, id="case-picker", title="Start a storm on another case"),
                    icon_button("Restart this storm", "arrows-rotate", id="restart"),
                    icon_button("Your exercises", "folder-open", **data(sheet="Exercises")),
                    html.Span(id="drill-title"),
                ],
                className="case",
            ),
            view_tabs,
            _figure("clock", "Clock"),
            _figure("served", "Load served"),
            _figure("customers", "Customers out"),
            _figure("restored", "Full restoration"),
            html.Div(id="planner", role="status"),
        ],
        id="top-bar",
    )


def _figure(name: str, label: str) -> html.Div:
    value = [html.Strong(id=name), html.Small(id=f"{name}-note")]
    return html.Div(
        [html.Span(label, className="label"), html.Div(value)], className=f"figure {name}"
    )
