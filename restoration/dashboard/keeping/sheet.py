"""One sheet at a time lies over the page. assets/js/sheet.js opens and closes it."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from restoration.dashboard.gate import Gate, Ticket
from restoration.dashboard.keeping.branches import branches_sheet
from restoration.dashboard.keeping.exercises import exercises_sheet
from restoration.dashboard.widgets import data, icon_button
from restoration.exercise.event import RefusedError
from restoration.exercise.keys import UnknownSecretError

SHEETS: dict[str, Callable[[Gate, Ticket], Any]] = {
    "Branches": branches_sheet,
    "Exercises": exercises_sheet,
}


def layout() -> html.Div:
    asked = dcc.Store(id="sheet-ticket")  # a ticket, with the name of the `sheet`
    return html.Div([html.Div(id="sheet", role="dialog", tabIndex=-1), asked], id="sheet-shade")


def register(gate: Gate) -> None:
    @gate.app.callback(Output("sheet", "children"), Input("sheet-ticket", "data"))
    def draw(held: Ticket | None) -> html.Div | None:
        ticket = held if isinstance(held, dict) else {}
        name = str(ticket.get("sheet"))
        try:
            gate.version(ticket)
            if name not in SHEETS:
                return None
            content = SHEETS[name](gate, ticket)
        except UnknownSecretError:
            raise PreventUpdate from None
        except RefusedError as error:
            content = html.P(str(error), className="empty")
        close = icon_button("Close", "xmark", **data(close="sheet"))
        return html.Div([html.Header([html.H2(name), close]), content], className=name.lower())
