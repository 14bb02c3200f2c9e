"""The map, and the card that opens on what the user clicks."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from restoration.dashboard.map.exercise_scene import looked_at
from restoration.dashboard.map.legend import legend
from restoration.dashboard.map.network_map import network_map
from restoration.dashboard.panels import ON_NEW_CASE, Dashboard
from restoration.dashboard.views.dispatch import ac_panel
from restoration.dashboard.views.dispatch.cards import what_ifs
from restoration.dashboard.views.dispatch.cards.line import line_card
from restoration.dashboard.views.dispatch.cards.orders import ORDER_CARDS
from restoration.dashboard.views.dispatch.cards.reasons import card_at
from restoration.dashboard.widgets import button, data, icon_button
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot

# By the kind of thing clicked: line, switch, bus, unit (a source or storage), depot or crew.
CARDS: dict[str, Callable[[Snapshot, str], list[Any]]] = {
    "line": line_card,
    "switch": what_ifs.switch_card,
    "bus": what_ifs.bus_card,
    "unit": what_ifs.unit_card,
    "depot": what_ifs.depot_card,
    "crew": what_ifs.crew_card,
}


def layout() -> html.Section:
    banner = [
        html.Span(id="banner-text", role="status"),
        html.Button(id="follow-up", className="button"),
        button("Go back to here", "rotate-left", id="go-back"),
        button("Back to now", "clock", id="back-to-now"),
    ]
    prompt = [  # in a drill: a preview, a blocked order, a hint or news
        html.P([html.Strong(id="prompt-title"), html.Span(id="prompt-text")], role="status"),
        html.Button(id="prompt-offer", className="button primary"),
        html.Button(id="prompt-override", className="button danger"),
        icon_button("Dismiss", "xmark", id="prompt-close"),
    ]
    stage = [
        html.Div(id="map-host"),
        html.Div(banner, id="banner"),
        html.Div(prompt, id="prompt"),
        html.Div(id="card", role="dialog", tabIndex=-1, **data(kinds=list(CARDS))),
    ]
    # A ticket, with the `kind` and `id` that was clicked, and the `minute` if it is not now.
    selection = dcc.Store(id="selection")
    parts = [html.Div(stage, id="stage"), legend(), ac_panel.key(), selection]
    return html.Section(parts, id="map-panel")


def register(dashboard: Dashboard) -> None:
    @dashboard.panel(Output("map-host", "children"), ticket=ON_NEW_CASE)
    def draw_map(snapshot: Snapshot) -> html.Div:
        return network_map("dispatch", snapshot.loaded, schematic=True)

    @dashboard.panel(Output("card", "children"), Input("selection", "data"), ticket="selection")
    def draw_card(snapshot: Snapshot, selection: dict[str, Any]) -> html.Div:
        cards = ORDER_CARDS if snapshot.drill else CARDS
        try:
            kind, name = selection["kind"], str(selection["id"])
            if (minute := looked_at(snapshot, selection.get("minute"))) is None:
                content = cards[kind](snapshot, name)
            else:
                content = card_at(snapshot, kind, name, minute)
        except (KeyError, RefusedError):
            raise PreventUpdate from None
        close = icon_button("Close", "xmark", **data(close="card"))
        # A new id each time, so that no input keeps what was typed for another line.
        return html.Div([close, *content], id=f"card-{selection.get('serial')}")
