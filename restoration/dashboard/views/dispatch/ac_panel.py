"""The AC tab: the check of the whole plan."""

from typing import Any

from dash import Input, Output, dcc, html

from restoration.dashboard.panels import Dashboard
from restoration.dashboard.widgets import button, data, field, lights, pane, sends
from restoration.exercise.ac_check import AcSummary, Stretch, ac_summary
from restoration.exercise.snapshot import Snapshot

TITLE = "AC"
_THINGS = {"low voltage": "bus", "high voltage": "bus", "overload": "line"}


def layout() -> html.Div:
    stores = [dcc.Store(id="ac-ticket"), dcc.Store(id="ac-warnings")]
    return pane("side", TITLE, [html.Div(id="ac-panel"), *stores], shown=False)


def key() -> html.Div:
    """For under the map. assets/js/ac.js fills it in."""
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


def _findings(snapshot: Snapshot, found: AcSummary) -> list[Any]:
    if found.warned:
        head = f"AC breaks a limit that the plan kept, in {found.warned} of {found.steps} steps."
    else:
        head = f"AC finds no limit broken in any of the {found.steps} steps."
    facts = []
    if found.voltages:
        facts.append("Voltages run from {:.3f} to {:.3f} pu,".format(*found.voltages))
        facts.append(f"and the linear model is off by up to {found.error:.4f}.")
    if found.loading:
        facts.append("The highest loading is {:.0%}, on {}.".format(*found.loading))
    return [
        html.P(head, id="ac-verdict", className="warning" if found.warned else ""),
        html.Div([_warning(snapshot, stretch) for stretch in found.stretches], className="things"),
        html.P(" ".join(facts), className="muted small"),
        *([] if snapshot.drill else [_margin(snapshot, found)]),
    ]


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
    now = snapshot.case.settings.v_margin_pu
    box = field("Voltage margin, pu", "margin", max(now, found.margin))
    start = button("Plan with this margin", "shield-halved", type="submit")
    note = (
        f"This storm is planned with {f'a margin of {now:g} pu' if now else 'no margin'}. Another "
        "margin starts the case afresh as a new exercise, and this one is kept. It does not cure "
        "overloads."
    )
    return html.Form(
        [html.Div([box, start], className="fields"), html.P(note, className="muted small")],
        id=f"margin-{snapshot.loaded.digest[:12]}-{found.margin * 1000:.0f}",
        **sends("plan_with_margin"),
    )
