"""The side panel: what the last re-plan changed, and one tab of detail."""

from typing import Any

from dash import Input, Output, dcc, html

from restoration.dashboard.icons import icon
from restoration.dashboard.map.exercise_scene import looked_at
from restoration.dashboard.panels import ON_DISPATCH, Dashboard
from restoration.dashboard.views.dispatch import ac_panel, proof_panel
from restoration.dashboard.views.dispatch.ac_panel import physics_label
from restoration.dashboard.views.dispatch.crews_tab import crew_controls, crews_tab
from restoration.dashboard.views.dispatch.drill_panel import drill_panel
from restoration.dashboard.views.dispatch.due_jobs import due_list
from restoration.dashboard.views.dispatch.faults_tab import faults_tab
from restoration.dashboard.views.dispatch.log_tab import log_tab
from restoration.dashboard.views.dispatch.patrols_tab import patrols_tab
from restoration.dashboard.views.dispatch.switching_tab import switching_tab
from restoration.dashboard.widgets import icon_button, lights, sends, tab_bar
from restoration.exercise.events.in_force import active_what_ifs
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.outlook import expected_gain_kwh
from restoration.exercise.text.changes import describe_progress

TABS = ("Crews", "Faults", "Patrols", "Switching", "Log", ac_panel.TITLE)
_PREPARING = "Preparing the planner. This happens once after an install, and can take a minute."


def layout() -> html.Aside:
    tabs = tab_bar("side", {title: title for title in TABS})
    parts = [
        html.Div(id="change"),
        html.Div(id="due"),
        html.Div(id="choices"),
        proof_panel.layout(),
        tabs,
        ac_panel.layout(),
        html.Div(id="side-body"),
        dcc.Store(id="looked-at"),  # the cursor's minute, while it is away from the clock
        dcc.Store(id="fault-order"),
    ]
    return html.Aside(parts, id="side-panel")


def register(dashboard: Dashboard) -> None:
    proof_panel.register(dashboard)
    ac_panel.register(dashboard)

    @dashboard.panel(
        Output("change", "children"),
        Output("due", "children"),
        Output("choices", "children"),
        Output("side-body", "children"),
        Input("side-tab", "data"),
        Input("looked-at", "data"),
        Input("fault-order", "data"),
        ticket=ON_DISPATCH,
    )
    def draw(snapshot: Snapshot, tab: str, cursor: object, order: object) -> tuple[Any, ...]:
        looking = looked_at(snapshot, cursor)
        minute = snapshot.minute if looking is None else looking
        head = drill_panel(snapshot) if snapshot.drill else latest_change(snapshot, minute)
        due = due_list(snapshot) if minute == snapshot.minute else []
        return head, due, _choices(snapshot, minute), _body(snapshot, tab, minute, order)


def _body(snapshot: Snapshot, tab: str, minute: float, order: object) -> Any:
    """The crews and the faults follow the time cursor. The other tabs stay at the clock."""
    match tab:
        case "Patrols":
            return patrols_tab(snapshot)
        case "Switching":
            return switching_tab(snapshot)
        case "Log":
            return log_tab(snapshot)
        case ac_panel.TITLE:
            return None  # it has a pane of its own
    body = faults_tab(snapshot, minute, order) if tab == "Faults" else crews_tab(snapshot, minute)
    when = "Planned for" if minute > snapshot.minute else "As it was at"
    title = html.H3(f"{when} {snapshot.case.settings.clock(minute)}", className="label looked-at")
    if minute != snapshot.minute:
        return html.Div([title, body])
    if tab == "Faults" or snapshot.drill or not snapshot.case.crews:
        return body
    return html.Div([crew_controls(snapshot), body])


def _choices(snapshot: Snapshot, minute: float) -> list[html.Span]:
    """The what-ifs in force then. At the clock, each has a button to lift it."""
    chips = []
    for each in active_what_ifs(snapshot, snapshot.known_at(minute).at(minute)):
        lift = sends("lift", choice=each.choice, id=each.id)
        cross = icon_button(
            f"Lift: {each.text}", "xmark", disabled=minute != snapshot.minute, **lift
        )
        chips.append(html.Span([each.text, cross], **lights([each.id], each.thing)))
    return chips


def latest_change(snapshot: Snapshot, minute: float) -> list[Any]:
    """What the plan changed that was the latest at this minute."""
    entry = next(e for e in reversed(snapshot.log) if e.replans and e.reported.minute <= minute)
    doing = _PREPARING if snapshot.preparing else "Re-planning."
    pending = f"{doing} The network is held safe meanwhile." * (snapshot.status == "planning")
    title = html.Span(
        f"Plan of {snapshot.case.settings.clock(entry.reported.minute)}", className="label"
    )
    head = html.Div([title, physics_label(snapshot)], className="spread")
    said = snapshot.changes.get(entry.id, pending)
    if minute < snapshot.minute:
        return [head, html.P(said)]
    progress = describe_progress(
        snapshot.case, snapshot.plan, entry.reported.minute, snapshot.minute
    )
    parts = [head, html.P(progress or said), *ac_panel.offer_of_ac(snapshot)]
    if not progress and (kwh := expected_gain_kwh(snapshot)) is not None:
        energy = f"about {abs(float(f'{kwh:.2g}')):,.0f} kWh {'more' if kwh > 0 else 'less'}"
        energy = energy if round(kwh) else "the same energy"
        parts[1] = html.P(f"On sampled damage, customers get {energy}. {said}")
    if (kept := snapshot.plan.keeping_kwh) is not None and snapshot.reported.choices.kept:
        cost = f"costs customers {kept:,.0f} kWh" if round(kept) else "costs nothing"
        parts.append(html.P(f"Keeping the assignments {cost}.", id="keeping"))
    # A later report can overtake an alert, so the earlier ones are only in the log.
    alerts = entry.event.alerts(snapshot.case) if entry.reported.minute == snapshot.minute else []
    # Alerts come first, so that a long account of the plan cannot push them out of sight.
    return [
        head,
        *map(_notice, alerts),
        *parts[1:],
        *map(_notice, filter(None, [snapshot.notice])),
    ]


def _notice(text: str) -> html.P:
    return html.P([icon("triangle-exclamation"), html.Span(text)], className="notice", role="alert")
