"""One dialog at a time lies over the page. assets/js/views/dialogs.js opens and closes it."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from restoration.app.permissions import Ticket, User
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.views.dialogs.branches import branches_dialog
from restoration.dashboard.views.dialogs.exercises import exercises_dialog
from restoration.dashboard.views.dialogs.help import help_dialog
from restoration.dashboard.widgets import data, icon_button
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.keys import UnknownSecretError

DIALOGS: dict[str, Callable[[User], Any]] = {
    "Branches": branches_dialog,
    "Exercises": exercises_dialog,
    "Help": lambda _: help_dialog(),
}


def layout() -> html.Div:
    asked = dcc.Store(id="sheet-ticket")  # a ticket, with the name of the `sheet`
    return html.Div([html.Div(id="sheet", role="dialog", tabIndex=-1), asked], id="sheet-shade")


def register(dashboard: Dashboard) -> None:
    @dashboard.app.callback(Output("sheet", "children"), Input("sheet-ticket", "data"))
    def draw(held: Ticket | None) -> html.Div | None:
        ticket = held if isinstance(held, dict) else {}
        name = str(ticket.get("sheet"))
        try:
            (user := dashboard.user(ticket)).exercise("look")
            if name not in DIALOGS:
                return None
            content = DIALOGS[name](user)
        except UnknownSecretError:
            raise PreventUpdate from None
        except RefusedError as error:
            content = html.P(str(error), className="empty")
        close = icon_button("Close", "xmark", **data(close="sheet"))
        return html.Div([html.Header([html.H2(name), close]), content], className=name.lower())
