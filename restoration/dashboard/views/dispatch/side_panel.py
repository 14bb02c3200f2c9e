"""The side panel: what the last re-plan changed, and one tab of detail."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Input, Output, dcc, html

from restoration.dashboard.icons import icon
from restoration.dashboard.map.exercise_scene import horizon
from restoration.dashboard.panels import ON_DISPATCH, Dashboard
from restoration.dashboard.views.dispatch import ac_panel, check_panel
from restoration.dashboard.views.dispatch.ac_panel import physics_label
from restoration.dashboard.views.dispatch.crews_tab import crews_at, crews_tab
from restoration.dashboard.views.dispatch.drill_panel import drill_panel
from restoration.dashboard.views.dispatch.log_tab import log_tab
from restoration.dashboard.views.dispatch.patrols_tab import patrols_tab
from restoration.dashboard.views.dispatch.switching_tab import switching_tab
from restoration.dashboard.widgets import icon_button, lights, sends, tab_bar
from restoration.exercise.events.what_if import active_what_ifs
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.changes import describe_progress

TABS: dict[str, Callable[[Snapshot], Any]] = {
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


def register(dashboard: Dashboard) -> None:
    check_panel.register(dashboard)
    ac_panel.register(dashboard)

    @dashboard.panel(
        Output("change", "children"),
        Output("choices", "children"),
        Output("side-body", "children"),
        Input("side-tab", "data"),
        Input("looked-at", "data"),
        ticket=ON_DISPATCH,
    )
    def draw(snapshot: Snapshot, tab: str, minute: object) -> tuple[Any, Any, Any]:
        body = TABS.get(tab, crews_tab)
        if body is crews_tab and isinstance(minute, int) and 0 <= minute <= horizon(snapshot):
            body = partial(crews_at, minute=minute)
        head = drill_panel(snapshot) if snapshot.drill else latest_change(snapshot)
        return head, _choices(snapshot), body(snapshot)


def _choices(snapshot: Snapshot) -> list[html.Span]:
    """The what-ifs in force, each with a button to lift it."""
    chips = []
    for choice, thing, id, text in active_what_ifs(snapshot):
        lift = icon_button(f"Lift: {text}", "xmark", **sends("lift", choice=choice, id=id))
        chips.append(html.Span([text, lift], **lights([id], thing)))
    return chips


def latest_change(snapshot: Snapshot) -> list[Any]:
    entry = next(entry for entry in reversed(snapshot.log) if entry.replans)
    pending = "Re-planning. The network is held safe meanwhile." * (snapshot.status == "planning")
    when = snapshot.case.settings.clock(entry.reported.minute)
    progress = describe_progress(
        snapshot.case, snapshot.plan, entry.reported.minute, snapshot.minute
    )
    parts = [
        html.Div(
            [html.Span(f"Plan of {when}", className="label"), physics_label(snapshot)],
            className="spread",
        ),
        html.P(progress or snapshot.changes.get(entry.id, pending)),
        *ac_panel.offer_of_ac(snapshot),
    ]
    if snapshot.notice:
        warning = [icon("triangle-exclamation"), html.Span(snapshot.notice)]
        return [*parts, html.P(warning, className="notice", role="alert")]
    return parts
