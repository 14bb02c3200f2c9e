"""The side panel: what the last re-plan changed, and one tab of detail."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Input, Output, dcc, html

from restoration.dashboard.dispatch import ac_panel, check_panel
from restoration.dashboard.dispatch.crews_tab import crews_at, crews_tab
from restoration.dashboard.dispatch.drill_panel import drill_panel
from restoration.dashboard.dispatch.log_tab import log_tab
from restoration.dashboard.dispatch.patrols_tab import patrols_tab
from restoration.dashboard.dispatch.switching_tab import switching_tab
from restoration.dashboard.gate import ON_DISPATCH, Gate
from restoration.dashboard.icons import icon
from restoration.dashboard.maps.scene import horizon
from restoration.dashboard.widgets import icon_button, lights, sends, tab_bar
from restoration.exercise.changes import describe_progress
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
        dcc.Store(id="looked-at"),  # the cursor's minute, while it is away from the clock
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
        Input("looked-at", "data"),
        ticket=ON_DISPATCH,
    )
    def draw(moment: Moment, tab: str, minute: object) -> tuple[Any, Any, Any]:
        body = TABS.get(tab, crews_tab)
        if body is crews_tab and isinstance(minute, int) and 0 <= minute <= horizon(moment):
            body = partial(crews_at, minute=minute)
        head = drill_panel(moment) if moment.drill else latest_change(moment)
        return head, _choices(moment), body(moment)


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
    progress = describe_progress(moment.case, moment.plan, entry.situation.minute, moment.minute)
    parts = [
        html.Span(f"Plan of {when}", className="label"),
        html.P(progress or moment.changes.get(entry.id, pending)),
    ]
    if moment.notice:
        warning = [icon("triangle-exclamation"), html.Span(moment.notice)]
        return [*parts, html.P(warning, className="notice", role="alert")]
    return parts
