"""What can be changed about the thing chosen on the editor's map."""

from collections.abc import Callable
from typing import Any

from dash import html

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.case.model import Assessor, Case, Line
from restoration.case.phrases import count
from restoration.dashboard.views.editor.forms import (
    edits,
    form,
    heading,
    number,
    remove,
    row,
    shows,
)
from restoration.dashboard.widgets import button, choice, data, field, materials

_UNIT_LABELS = {
    "p_max_kw": "kW",
    "q_max_kvar": "kvar",
    "v_pu": "Voltage, pu",
    "power_factor": "Power factor",
    "e_max_kwh": "Full, kWh",
    "e_start_kwh": "At start, kWh",
}
_UNIT_COLUMNS = {
    "substation": ("p_max_kw", "q_max_kvar", "v_pu"),
    "generator": ("p_max_kw", "q_max_kvar"),
    "pv": ("p_max_kw", "power_factor"),
    "storage": ("p_max_kw", "q_max_kvar", "e_max_kwh", "e_start_kwh"),
}


def _line(case: Case, id: str) -> list[Any]:
    line = case.line[id]
    if fault := next((fault for fault in case.faults if fault.line == id), None):
        needs = html.Div(materials(case, "needs", fault.needs), className="fields")
        told = "" if fault.estimate_minutes is None else f"{fault.estimate_minutes:.12g}"
        estimate = field("Assessor's estimate", "estimate_minutes", told)
        work = [
            row(number("Repair, minutes", "repair_minutes", fault.repair_minutes), estimate),
            needs,
        ]
        damage: Any = form(
            edits("set_fault", id=id), work, remove("Remove fault", "remove_fault", id)
        )
    else:
        damage = button("Add a fault", "xmark", "danger", **edits("add_fault", line=id))
    if area := next((patrol for patrol in case.patrols if id in patrol.lines), None):
        when = f", which reports at {case.settings.clock(area.minute)}"
        patrol = html.P(["In area ", _link("patrol", area.id), when])
    else:
        patrol = html.P("In no area, so its state is known from the start.", className="muted")
    ends = [_end(case, line, bus) for bus in (line.from_bus, line.to_bus)]
    parts = [heading("Fault"), damage, heading("Switches"), *ends, heading("Patrol"), patrol]
    return [html.H2(f"Line {id}"), *parts]


def _end(case: Case, line: Line, bus: str) -> html.P:
    there = next((s for s in case.switches if (s.line, s.at) == (line.id, bus)), None)
    add = html.Button("Add a switch", className="link", **edits("add_switch", line=line.id, at=bus))
    return html.P(["At bus ", _link("bus", bus), ": ", _link("switch", there.id) if there else add])


def _switch(case: Case, id: str) -> list[Any]:
    switch = case.switch[id]
    line = case.line[switch.line]
    kinds = {"breaker": "Breaker", "remote": "Remote", "manual": "Manual"}
    states = {"closed": "Normally closed", "open": "Normally open", "tripped": "Tripped"}
    state = "open" if not switch.closed else "tripped" if id in case.tripped else "closed"
    ends = {bus: f"At bus {bus}" for bus in (line.from_bus, line.to_bus)}
    rows = [
        row(choice("Kind", "type", kinds, switch.kind), choice("State", "state", states, state)),
        row(
            choice("End of the line", "at", ends, switch.at),
            choice(
                "Synchronizes",
                "synchronizes",
                {"no": "No", "yes": "Yes"},
                "yes" if switch.can_synchronize else "no",
            ),
        ),
    ]
    return [
        html.H2(f"Switch {id}"),
        html.P(["On line ", _link("line", line.id)]),
        form(edits("set_switch", id=id), rows, remove("Remove", "remove_switch", id)),
    ]


def _bus(case: Case, id: str) -> list[Any]:
    bus = case.bus[id]
    load = row(
        number("kW", "p_kw", bus.p_kw),
        number("kvar", "q_kvar", bus.q_kvar),
        number("Priority", "priority", bus.priority),
    )
    label = "Make ordinary" if bus.priority >= CRITICAL_PRIORITY else "Make critical"
    critical = button(label, "star", disabled=not bus.p_kw, **edits("toggle_critical", id=id))
    place = [
        button("Add a generator", "gear", **edits("add_generator", bus=id)),
        button("Add a depot", "warehouse", **edits("add_depot", x=bus.x, y=bus.y)),
    ]
    return [
        html.H2(f"Bus {id}"),
        form(edits("set_load", id=id), [load], critical),
        heading("Here"),
        html.Div(place, className="actions"),
    ]


def _unit(case: Case, id: str) -> list[Any]:
    unit = {unit.id: unit for unit in case.units}[id]
    kind = unit.kind
    sizes = [number(_UNIT_LABELS[c], c, getattr(unit, c)) for c in _UNIT_COLUMNS[kind]]
    rows = [row(*sizes), row(field("At bus", "bus", unit.bus))]
    return [
        html.H2(f"{'PV' if kind == 'pv' else kind.capitalize()} {id}"),
        form(edits("set_unit", id=id), rows, remove("Remove", "remove_unit", id)),
    ]


def _depot(case: Case, id: str) -> list[Any]:
    depot = {depot.id: depot for depot in case.depots}[id]
    crews = [_link("crew", crew.id) for crew in case.staff if crew.depot == id]
    place = row(number("East, km", "x", depot.x), number("North, km", "y", depot.y))
    move = button("Move", "up-down-left-right", title="Then click the map", **data(tool="move"))
    return [
        html.H2(f"Depot {id}"),
        form(edits("move_depot", id=id), [place], move, remove("Remove", "remove_depot", id)),
        heading("Crews"),
        html.Div(crews or "None", className="links muted"),
        button("Add a crew", "truck", **edits("add_crew", depot=id)),
        button("Add a team of assessors", "binoculars", **edits("add_team", depot=id)),
    ]


def _crew(case: Case, id: str) -> list[Any]:
    crew, depots = {crew.id: crew for crew in case.staff}[id], {d.id: d.id for d in case.depots}
    if isinstance(crew, Assessor):
        speed = number("Patrols at, km/h", "patrol_kmh", crew.patrol_kmh)
        fields = [row(choice("Depot", "depot", depots, crew.depot), speed)]
        return [
            html.H2(f"Team {id}"),
            form(edits("set_team", id=id), fields, remove("Remove", "remove_team", id)),
        ]
    space = number("Truck space", "capacity", crew.capacity)
    rows = [
        row(choice("Depot", "depot", depots, crew.depot), space),
        html.Div(materials(case, "stock", crew.stock), className="fields"),
    ]
    return [
        html.H2(f"Crew {id}"),
        form(edits("set_crew", id=id), rows, remove("Remove", "remove_crew", id)),
    ]


def _patrol(case: Case, id: str) -> list[Any]:
    area = {patrol.id: patrol for patrol in case.patrols}[id]
    minute = row(number("Reports after, minutes", "minute", area.minute))
    pick = button("Pick lines", "route", **data(tool="patrol"))
    return [
        html.H2(f"Patrol area {id}"),
        html.P(f"{count(len(area.lines), 'line')}, reported at {case.settings.clock(area.minute)}"),
        form(edits("set_patrol", id=id), [minute], pick, remove("Remove", "remove_patrol", id)),
    ]


def _link(kind: str, id: str) -> html.Button:
    return html.Button(id, className="link", type="button", **shows(kind, id))


# Each raises `KeyError` if the case has no such thing.
INSPECTORS: dict[str, Callable[[Case, str], list[Any]]] = {
    "line": _line,
    "switch": _switch,
    "bus": _bus,
    "unit": _unit,
    "depot": _depot,
    "crew": _crew,
    "patrol": _patrol,
}
