"""The AC tab: how near the plan comes to its limits, step by step, and any that it breaks."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import Input, Output, dcc, html

from restoration.case.knowledge import PHYSICS_NAMES
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.widgets import button, data, field, lights, pane, sends
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.ac_check import AcSummary, StepMargins, Stretch, ac_summary
from restoration.powerflow.ac_check import Extreme

TITLE = "AC"
_THINGS = {"low voltage": "bus", "high voltage": "bus", "overload": "line"}


def layout() -> html.Div:
    stores = [dcc.Store(id="ac-ticket"), dcc.Store(id="ac-warnings")]
    return pane("side", TITLE, [html.Div(id="ac-panel"), *stores], shown=False)


def key() -> html.Div:
    """For under the map. assets/js/views/dispatch/ac.js fills it in."""
    modes = [
        html.Button(mode.capitalize(), className="button", **data(ac={"mode": mode}))
        for mode in ("voltage", "loading")
    ]
    return html.Div([html.Strong(id="ac-when"), *modes, html.Div(id="ac-scale")], id="ac-key")


def register(dashboard: Dashboard) -> None:
    # Apart from the other tabs, which must not wait for a large feeder's power flows.
    @dashboard.panel(Output("ac-panel", "children"), Input("side-tab", "data"), ticket="ac-ticket")
    def draw(snapshot: Snapshot, tab: str) -> list[Any] | None:
        return _findings(snapshot, ac_summary(snapshot)) if tab == TITLE else None


def physics_label(snapshot: Snapshot) -> html.Span:
    physics = snapshot.reported.physics
    meaning = {
        "ac": "Every step keeps its limits under an AC power flow, with losses",
        "linear": "Planned on the linear model, without losses. The AC tab shows what really holds",
    }
    text = f"{PHYSICS_NAMES[physics]} power flow"
    return html.Span(text, id="physics", className=f"label {physics}", title=meaning[physics])


def offer_of_ac(snapshot: Snapshot) -> list[html.Button]:
    """For an exercise that is planned on the linear model. A drill keeps its rules to the end."""
    if snapshot.reported.physics == "ac" or snapshot.drill or snapshot.finished:
        return []
    why = "Plan again from now, keeping every limit under an AC power flow. Undo takes it back"
    return [button("Re-plan under AC", "bolt", "small", title=why, **sends("plan_under_ac"))]


def _findings(snapshot: Snapshot, found: AcSummary) -> list[Any]:
    steps, linear = len(found.margins), snapshot.reported.physics == "linear"
    if found.warned:
        head = f"AC breaks a limit in {found.warned} of {steps} steps, planned on the linear model."
    else:
        head = (
            f"Every limit holds under AC, in {f'all {steps} steps' if steps > 1 else 'this step'}."
        )
    notes = [f"The linear model's voltages are off by up to {found.error:.4f} pu."]
    if linear and snapshot.drill:
        notes.append("This exercise runs on that model to its end.")
    return [
        html.P(head, id="ac-verdict", className="warning" if found.warned else ""),
        html.Div(_tightest(snapshot, found.margins), id="ac-margins"),
        html.Div([_warning(snapshot, stretch) for stretch in found.stretches], className="things"),
        _by_step(snapshot, found.margins),
        html.P(" ".join(notes), className="muted small"),
        *([] if snapshot.drill else [_margin(snapshot, found)]),
    ]


def _tightest(snapshot: Snapshot, margins: Sequence[StepMargins]) -> list[html.Button]:
    settings, tiles = snapshot.case.settings, []

    def tile(
        mode: str, title: str, figure: str, room: str, minute: int, at: Extreme
    ) -> html.Button:
        where = f"{'Bus ' * (mode == 'voltage')}{at.id}, {settings.clock(minute)}"
        parts = [html.Span(title, className="label"), html.Strong(figure), html.Span(where)]
        return html.Button(
            [*parts, html.Span(room, className="muted small")], **_shows(mode, minute, at)
        )

    if lows := [
        (each.voltage.value, each.minute, each.voltage) for each in margins if each.voltage
    ]:
        pu, minute, at = min(lows)
        room = f"Limit {settings.v_min_pu:.3f} pu"
        tiles.append(tile("voltage", "Lowest voltage", f"{pu:.3f} pu", room, minute, at))
    if highs := [
        (-each.loading.value, each.minute, each.loading) for each in margins if each.loading
    ]:
        _, minute, at = min(highs)
        room = f"Rating {snapshot.case.line[at.id].rating_kva:,.0f} kVA"
        tiles.append(tile("loading", "Highest loading", f"{at.value:.1%}", room, minute, at))
    return tiles


def _by_step(snapshot: Snapshot, margins: Sequence[StepMargins]) -> html.Table:
    """A row for each step whose figures differ from those before."""

    def cell(mode: str, minute: int, at: Extreme | None, figure: str) -> html.Td:
        if at is None:
            return html.Td("–", className="muted")
        where = html.Span(f"{'bus ' * (mode == 'voltage')}{at.id}", className="muted")
        return html.Td(html.Button([figure.format(at.value), where], **_shows(mode, minute, at)))

    firsts = (next(alike) for _, alike in groupby(margins, key=lambda each: each[1:]))
    rows = [
        html.Tr(
            [
                html.Th(snapshot.case.settings.clock(minute)),
                cell("voltage", minute, voltage, "{:.3f}"),
                cell("loading", minute, loading, "{:.0%}"),
            ]
        )
        for minute, voltage, loading in firsts
    ]
    head = html.Tr([html.Th(title) for title in ("From", "Lowest, pu", "Highest loading")])
    return html.Table([html.Thead(head), html.Tbody(rows)], id="ac-steps")


def _shows(mode: str, minute: int, at: Extreme) -> dict[str, Any]:
    lit = lights([at.id], "bus" if mode == "voltage" else "line")
    return {
        "title": "Show this step on the map",
        **data(ac={"minute": minute, "mode": mode}),
        **lit,
    }


def _warning(snapshot: Snapshot, stretch: Stretch) -> html.Button:
    clock, kind = snapshot.case.settings.clock, stretch.worst.kind
    when = " to ".join(map(clock, sorted({stretch.first, stretch.last})))
    others = f", and {len(stretch.ids) - 1:,} more like it" if stretch.ids[1:] else ""
    title = html.Strong(f"{kind[0].upper()}{kind[1:]}, {when}")
    looks = data(
        ac={"minute": stretch.worst_at, "mode": "loading" if kind == "overload" else "voltage"}
    )
    return html.Button(
        [title, html.Span(f"At worst {stretch.worst}{others}.", className="muted small")],
        title="Show the worst step on the map",
        **looks | lights(stretch.ids, _THINGS.get(kind, "unit")),
    )


def _margin(snapshot: Snapshot, found: AcSummary) -> html.Form:
    now, ac = snapshot.case.settings.v_margin_pu, snapshot.reported.physics == "ac"
    box = field("Voltage margin, pu", "margin", now if ac else max(now, found.margin))
    start = button("Plan with this margin", "shield-halved", type="submit")
    note = (
        f"This storm is planned with {f'a margin of {now:g} pu' if now else 'no margin'}. Another "
        "margin starts the case afresh as a new exercise, and this one is kept."
    )
    return html.Form(
        [html.Div([box, start], className="fields"), html.P(note, className="muted small")],
        id=f"margin-{snapshot.loaded.public_id[:12]}-{found.margin * 1000:.0f}",
        **sends("plan_with_margin"),
    )
