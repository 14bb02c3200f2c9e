"""The cards of a drill. Each button proposes an order, which is previewed before it is given."""

from collections.abc import Callable
from typing import Any

from dash import html

from restoration.dashboard.views.dispatch.crews_tab import load_text
from restoration.dashboard.widgets import button, field, opens, sends
from restoration.exercise.crew_status import CrewStatus, crew_statuses
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import job_text, repair_text, switch_text
from restoration.training.progress import tags


def line_card(snapshot: Snapshot, name: str) -> list[Any]:
    state = snapshot.line_state(name)
    parts: list[Any] = [html.H2([name, html.Span(state.capitalize(), className=f"chip {state}")])]
    if state == "damaged":
        damage = snapshot.reported.damage[name]
        parts.append(
            _note(f"Repair: {repair_text(snapshot.case, damage.repair_minutes, damage.needs)}.")
        )
        parts += _coming(snapshot, name) or _by_crew(snapshot, "repair", name, "wrench")
    elif state == "unchecked":
        due = snapshot.case.settings.clock(snapshot.case.patrol_minute[name])
        parts.append(_note(f"It must stay dead until its patrol reports, at {due}."))
    else:
        source = snapshot.supply(snapshot.step)[snapshot.loaded.zones.of_line[name]]
        parts.append(_note(f"Live from {source}." if source else "It has no fault, but is dead."))
    return [*parts, _switches(snapshot, lambda line, _: line == name)]


def switch_card(snapshot: Snapshot, name: str) -> list[Any]:
    switch, closed = snapshot.case.switch[name], name not in snapshot.step.open_switches
    about = switch_text(switch, closed=closed)
    parts = [html.H2(name), _note(about)]
    if crews := tags(snapshot, snapshot.step).get(name):
        parts.append(html.P(f"Clearance tag: it isolates {', '.join(crews)}.", className="warning"))
    if switch.kind != "manual":
        action = "open" if closed else "close"
        order = sends("preview", action=action, target=name)
        return [*parts, button(f"{action.capitalize()} {name}", "power-off", "primary", **order)]
    moves = [v for v in snapshot.plan.visits if v.target == name and v.action in ("open", "close")]
    if moves:  # the next order follows those already given
        closed = max(moves, key=lambda visit: visit.end).action == "close"
    by_hand = _by_crew(snapshot, "open" if closed else "close", name, "truck")
    return [*parts, *_coming(snapshot, name), *by_hand]


def bus_card(snapshot: Snapshot, name: str) -> list[Any]:
    bus, state = snapshot.case.bus[name], "served" if name in snapshot.step.served else "out"
    about = f"{bus.p_kw:,.0f} kW, priority {bus.priority:g}, {state} now."
    near = _switches(snapshot, lambda _, at: at == name)
    return [html.H2(f"Bus {name}"), _note(about if bus.p_kw else "No load."), near]


def unit_card(snapshot: Snapshot, name: str) -> list[Any]:
    unit, output = {u.id: u for u in snapshot.case.units}[name], snapshot.step.output.get(name)
    about = f"At bus {unit.bus}, giving {output.p_kw if output else 0:,.0f} of {unit.p_max_kw:,.0f}"
    parts = [html.H2(name), _note(f"{about} kW.")]
    if unit.kind != "generator":
        return [*parts, _note("It needs no orders.")]
    if name in snapshot.reported.choices.lost:
        return [*parts, html.P("Out of service.", className="warning")]
    action = "stop" if name in snapshot.plan.running else "start"
    order = sends("preview", action=action, target=name)
    return [*parts, button(f"{action.capitalize()} {name}", "power-off", "primary", **order)]


def depot_card(snapshot: Snapshot, name: str) -> list[Any]:
    case = snapshot.case
    crews = [html.Option(f"{c.id}, truck space {c.capacity:g}", value=c.id) for c in case.crews]
    boxes = [field(f"{r.label} ({r.size:g})", f"stock.{r.id}", "") for r in case.resources]
    load = html.Fieldset([html.Legend("Materials to load (space that each takes)"), *boxes])
    form = [
        html.Select(crews, name="crew", title="The crew to send"),
        html.Div(load, className="fields wide"),
        _note("Left blank, it loads for the nearest faults that have no crew."),
        button("Send to restock", "truck", "primary", type="submit"),
    ]
    order = sends("preview", action="restock", target=name)
    return [html.H2(name), _note("Depot."), html.Form(form, hidden=not crews, **order)]


def crew_card(snapshot: Snapshot, name: str) -> list[Any]:
    status = {status.crew.id: status for status in crew_statuses(snapshot)}[name]
    about = f"{load_text(snapshot, status)}."
    parts = [html.H2(f"Crew {name}"), _note(about)]
    jobs = [v for v in (status.current, *status.later) if v and v.action != "divert"]
    if not jobs:
        return [*parts, _note("To send it, click a damaged line, a manual switch or a depot.")]
    order = sends("preview", action="stand down", crew=name)
    cancel = [button("Cancel jobs not begun", "xmark", **order)] * (
        jobs[-1].start >= snapshot.minute
    )
    return [*parts, html.P(f"To {', then '.join(map(job_text, jobs))}."), *cancel]


ORDER_CARDS: dict[str, Callable[[Snapshot, str], list[Any]]] = {
    "line": line_card,
    "switch": switch_card,
    "bus": bus_card,
    "unit": unit_card,
    "depot": depot_card,
    "crew": crew_card,
}


def _note(text: str) -> html.P:
    return html.P(text, className="muted")


def _coming(snapshot: Snapshot, target: str) -> list[html.P]:
    clock = snapshot.case.settings.clock
    return [
        html.P(f"{visit.crew} is to {visit.action} it by {clock(visit.end)}.")
        for visit in snapshot.plan.visits
        if visit.target == target and visit.end > snapshot.minute and visit.action != "divert"
    ]


def _by_crew(snapshot: Snapshot, action: str, target: str, symbol: str) -> list[html.Button]:
    def label(status: CrewStatus) -> str:
        ends = [visit.end for visit in (status.current, *status.later) if visit]
        busy = f" (free {snapshot.case.settings.clock(max(ends))})" if ends else ""
        return f"Send {status.crew.id} to {action}{busy}"

    return [
        button(label(d), symbol, **sends("preview", action=action, target=target, crew=d.crew.id))
        for d in crew_statuses(snapshot)
    ]


def _switches(snapshot: Snapshot, near: Callable[[str, str], bool]) -> html.Div:
    """On a crowded map, a click meant for a switch may land on its line or its bus."""
    names = [switch.id for switch in snapshot.case.switches if near(switch.line, switch.at)]
    links = [html.Button(name, className="link", **opens("switch", name)) for name in names]
    return html.Div(["Switches here:", *links], className="links muted small", hidden=not links)
