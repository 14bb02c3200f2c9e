"""The side panel: what the last re-plan changed, and one tab of detail."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, html

from restoration.dashboard.dispatch import ac_panel, check_panel
from restoration.dashboard.dispatch.crews_tab import crews_tab
from restoration.dashboard.dispatch.drill_panel import drill_panel
from restoration.dashboard.dispatch.log_tab import log_tab
from restoration.dashboard.dispatch.patrols_tab import patrols_tab
from restoration.dashboard.dispatch.switching_tab import switching_tab
from restoration.dashboard.gate import Gate
from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import icon_button, lights, sends, tab_bar
from restoration.exercise.moment import Moment
from restoration.exercise.standing import standing

TABS: dict[str, Callable[[Moment], Any]] = {
    "Crews": crews_tab,
    "Patrols": patrols_tab,
    "Switching": switching_tab,
    "Log": log_tab,
    ac_panel.TITLE: lambda _: None,  # it has a pane of its own
}


def layout() -> html.Aside:
    tabs = tab_bar("side", {title: title for title in TABS})
    parts = [
        html.Div(id="change"),
        html.Div(id="choices"),
        check_panel.layout(),
        tabs,
        ac_panel.layout(),
        html.Div(id="side-body"),
    ]
    return html.Aside(parts, id="side-panel")


def register(gate: Gate) -> None:
    check_panel.register(gate)
    ac_panel.register(gate)

    @gate.panel(
        Output("change", "children"),
        Output("choices", "children"),
        Output("side-body", "children"),
        Input("side-tab", "data"),
    )
    def draw(moment: Moment, tab: str) -> tuple[Any, Any, Any]:
        head = drill_panel(moment) if moment.drill else latest_change(moment)
        return head, _choices(moment), TABS.get(tab, crews_tab)(moment)


def _choices(moment: Moment) -> list[html.Span]:
    """The what-ifs in force, each with a button to lift it."""
    chips = []
    for choice, thing, id, text in standing(moment):
        lift = icon_button(f"Lift: {text}", "xmark", **sends("lift", choice=choice, id=id))
        chips.append(html.Span([text, lift], **lights([id], thing)))
    return chips


def latest_change(moment: Moment) -> list[Any]:
    entry = next(entry for entry in reversed(moment.log) if entry.replans)
    pending = "Re-planning. The network is held safe meanwhile." * (moment.status == "planning")
    when = moment.case.settings.clock(entry.situation.minute)
    parts = [
        html.Span(f"Plan of {when}", className="label"),
        html.P(moment.changes.get(entry.id, pending)),
    ]
    if moment.notice:
        warning = [icon("triangle-exclamation"), html.Span(moment.notice)]
        return [*parts, html.P(warning, className="notice", role="alert")]
    return parts
