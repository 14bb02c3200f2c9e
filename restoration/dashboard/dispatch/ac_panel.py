"""The AC tab: the check of the whole plan, and each step's values for the map."""

from typing import Any

from dash import Input, Output, dcc, html
from flask import abort
from flask.typing import ResponseReturnValue

from restoration.dashboard.dispatch.fields import field
from restoration.dashboard.gate import Gate
from restoration.dashboard.posted import posted_ticket
from restoration.dashboard.widgets import button, data, lights, pane, sends
from restoration.exercise.moment import Moment
from restoration.exercise.physics import Stretch, Survey, ac_step, survey, unasked_warnings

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


def register(gate: Gate) -> None:
    # Apart from the other tabs, which must not wait for a large feeder's power flows.
    @gate.panel(Output("ac-panel", "children"), Input("side-tab", "data"), ticket="ac-ticket")
    def draw(moment: Moment, tab: str) -> list[Any] | None:
        return _findings(moment, survey(moment)) if tab == TITLE else None

    @gate.app.server.post("/api/ac/warnings")
    def warnings() -> ResponseReturnValue:
        """For the tab's badge. The browser asks once it is at rest, apart from its commands."""
        return {"warnings": len(unasked_warnings(gate.moment(posted_ticket())))}

    @gate.app.server.post("/api/ac")
    def step_values() -> ResponseReturnValue:
        """Lists go by position in the case, with None where there is no flow."""
        ticket = posted_ticket()
        moment, n = gate.moment(ticket), ticket.get("step")
        if type(n) is not int or n < 0:
            abort(400)
        case, n = moment.case, min(n, len(moment.plan.steps) - 1)
        ac = ac_step(moment, n)

        def listed(values: dict[str, float], ids: dict[str, Any], digits: int) -> list[Any]:
            return [round(values[id], digits) if id in values else None for id in ids]

        return {
            "case": moment.feeder.digest,
            "minute": moment.plan.steps[n].minute,
            "limits": [case.settings.v_min_pu, case.settings.v_max_pu],
            "voltage": listed(ac.voltage, case.bus, 4),
            "linear": listed(ac.linear_voltage, case.bus, 4),
            "kva": listed(ac.kva, case.line, 1),
            "loading": listed(ac.loading, case.line, 3),
        }


def _findings(moment: Moment, found: Survey) -> list[Any]:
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
        html.Div([_warning(moment, stretch) for stretch in found.stretches], className="things"),
        html.P(" ".join(facts), className="muted small"),
        *([] if moment.drill else [_margin(moment, found)]),
    ]


def _warning(moment: Moment, stretch: Stretch) -> html.Button:
    clock, kind = moment.case.settings.clock, stretch.worst.kind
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


def _margin(moment: Moment, found: Survey) -> html.Form:
    now = moment.case.settings.v_margin_pu
    box = field("Voltage margin, pu", "margin", max(now, found.margin))
    start = button("Plan with this margin", "shield-halved", type="submit")
    note = (
        f"This storm is planned with {f'a margin of {now:g} pu' if now else 'no margin'}. Another "
        "margin starts the case afresh as a new exercise, and this one is kept. It does not cure "
        "overloads."
    )
    return html.Form(
        [html.Div([box, start], className="fields"), html.P(note, className="muted small")],
        id=f"margin-{moment.feeder.digest[:12]}-{found.margin * 1000:.0f}",
        **sends("plan_with_margin"),
    )
