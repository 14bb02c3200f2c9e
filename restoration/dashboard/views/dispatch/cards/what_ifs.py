"""The cards for switches, buses, sources, depots and crews, which offer the what-ifs."""

from itertools import count
from typing import Any

from dash import html

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.dashboard.views.dispatch.cards.crew_reports import (
    job_form_of,
    job_form_on,
    out_of_service_form,
    stuck_buttons,
)
from restoration.dashboard.views.dispatch.cards.phases import bus_phases
from restoration.dashboard.views.dispatch.cards.reasons import reasons
from restoration.dashboard.views.dispatch.crews_tab import crew_activity, load_text
from restoration.dashboard.widgets import button, field, materials, opens, sends
from restoration.exercise.events.in_force import Choice, active_what_ifs
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import crew_statuses
from restoration.exercise.status.outlook import back_on_text
from restoration.exercise.status.teams import team_status
from restoration.exercise.text.wording import UNIT_NOUNS, switch_text

USUAL_DELAY_MINUTES = 30
_LIFTS: dict[Choice, str] = {
    "add_crew": "Withdraw this crew",
    "add_team": "Withdraw this team",
    "send": "Leave it to the planner",
    "delay": "End the delay",
    "lose": "Bring it back",
    "lock": "Unlock",
    "critical": "No longer critical",
    "pin": "Unpin",
    "overrun": "No overrun",
    "stuck": "It moves again",
    "out_of_service": "Back in service",
}


def switch_card(snapshot: Snapshot, name: str) -> list[Any]:
    switch, closed = snapshot.case.switch[name], name not in snapshot.step.open_switches
    about = switch_text(switch, closed=closed)
    parts = [*_head(name, about), *reasons(snapshot, "switch", name, snapshot.minute)]
    parts += in_force(snapshot, "switch", name)
    if name in snapshot.reported.choices.stuck:
        return [*parts, _links([switch.line])]
    parts += [stuck_buttons(snapshot, name), *job_form_on(snapshot, name)]
    if name not in snapshot.reported.choices.locked:
        labels = ("Lock closed", "Open and lock") if closed else ("Close and lock", "Lock open")
        moved = "A crew goes there first" if switch.hand_operated else "It moves at once"
        locks = [
            button(
                label,
                "lock",
                "grow",
                title="It stays as it stands" if shut == closed else moved,
                **sends("lock", switch=name, closed=shut),
            )
            for label, shut in zip(labels, (True, False), strict=True)
        ]
        parts.append(html.Div(locks, className="actions"))
        if switch.hand_operated:
            parts += pin_form(snapshot, name)
    return [*parts, _links([switch.line])]


def bus_card(snapshot: Snapshot, name: str) -> list[Any]:
    bus = snapshot.case.bus[name]
    state = "served" if name in snapshot.step.served else "out"
    about = f"{bus.p_kw:,.0f} kW, priority {bus.priority:g}, {state} now."
    parts = [*_head(f"Bus {name}", about if bus.p_kw else "No load.")]
    if back := back_on_text(snapshot, [name]):
        parts.append(html.P(html.Strong(f"{back}."), id="back-on"))
    parts += bus_phases(snapshot, name, snapshot.minute)
    parts += [*reasons(snapshot, "bus", name, snapshot.minute), *in_force(snapshot, "bus", name)]
    if bus.p_kw and bus.priority < CRITICAL_PRIORITY:
        parts.append(button("Mark critical", "star", **sends("critical", bus=name)))
    lines = [line.id for line in snapshot.case.lines if name in (line.from_bus, line.to_bus)]
    return [*parts, _links(lines)]


def unit_card(snapshot: Snapshot, name: str) -> list[Any]:
    unit = {unit.id: unit for unit in snapshot.case.units}[name]
    noun, output = UNIT_NOUNS[unit.kind], snapshot.step.output.get(name)
    kw, where = output.p_kw if output else 0, f"{noun.capitalize()} at bus {unit.bus}"
    if name in snapshot.reported.choices.lost:
        return [*_head(name, f"{where}, out of service."), *in_force(snapshot, "unit", name)]
    doing = f"{'charging at' if kw < 0 else 'giving'} {abs(kw):,.0f} of {unit.p_max_kw:,.0f} kW"
    lose = (
        sends("lose", generator=name) if unit.kind == "generator" else sends("lose_unit", unit=name)
    )
    return [*_head(name, f"{where}, {doing}."), button(f"Lose this {noun}", "ban", **lose)]


def depot_card(snapshot: Snapshot, name: str) -> list[Any]:
    case = snapshot.case
    based = [crew for crew in case.crews if crew.depot == name]
    like = next(iter([*based, *case.crews]), None)  # the truck to suggest
    capacity = like.capacity if like else sum(resource.size for resource in case.resources)
    truck = [
        html.Legend("Crew"),
        field("Name", "crew", _free_name(snapshot, "C", len(case.crews))),
        field("Truck space", "capacity", capacity),
    ]
    boxes = [html.Fieldset(truck), materials(case, "stock", like.stock if like else {})]
    form = [html.Div(boxes, className="fields wide"), button("Add a crew", "truck", type="submit")]
    about = f"Depot of {', '.join(crew.id for crew in based)}." if based else "Depot."
    parts = [*_head(name, about), html.Form(form, **sends("add_crew", depot=name))]
    if case.assessors:
        team = _free_name(snapshot, "T", len(case.assessors))
        add = sends("add_team", team=team, depot=name, patrol_kmh=case.assessors[0].patrol_kmh)
        parts.append(button("Add a team of assessors", "binoculars", **add))
    return parts


def _free_name(snapshot: Snapshot, letter: str, after: int) -> str:
    taken = {each.id.upper() for each in snapshot.case.staff}
    return next(name for n in count(after + 1) if (name := f"{letter}{n}") not in taken)


def crew_card(snapshot: Snapshot, name: str) -> list[Any]:
    if snapshot.is_team(name):
        doing = team_status(snapshot, name, snapshot.minute).doing
        head = _head(f"Team {name}", f"{doing}. To redirect it, click an unchecked line.")
        delay = _delay_form(name, "team", "It stops if it is driving, but finishes a line in hand.")
        return [*head, *in_force(snapshot, "crew", name), delay]
    status = {status.crew.id: status for status in crew_statuses(snapshot)}[name]
    about = (
        f"{crew_activity(snapshot, status, snapshot.minute).doing}. {load_text(snapshot, status)}."
    )
    parts = [*_head(f"Crew {name}", about), *in_force(snapshot, "crew", name)]
    if name in snapshot.reported.choices.out_of_service:
        return parts
    return [
        *parts,
        *reasons(snapshot, "crew", name, snapshot.minute),
        *job_form_of(snapshot, name),
        _delay_form(name, "crew", "It stops for that long, on the road or at work."),
        out_of_service_form(snapshot, name),
    ]


def _delay_form(name: str, noun: str, effect: str) -> html.Form:
    wait = [html.Legend("Delay"), field("Minutes", "minutes", USUAL_DELAY_MINUTES)]
    form = [
        html.Div(
            [html.Fieldset(wait), html.P(effect, className="muted small")], className="fields"
        ),
        button(f"Delay this {noun}", "hourglass-half", type="submit"),
    ]
    return html.Form(form, **sends("delay", crew=name))


def send_form(snapshot: Snapshot, line: str) -> list[html.Form]:
    if not any(i.line == line and i.start >= snapshot.minute for i in snapshot.plan.inspections):
        return []
    options = [html.Option(team.id, value=team.id) for team in snapshot.case.assessors]
    teams = html.Select(options, name="team", title="The team to patrol this section next")
    send = button("Patrol here next", "binoculars", "grow", type="submit")
    return [html.Form([send, teams], className="inline", **sends("send_team", line=line))]


def pin_form(snapshot: Snapshot, target: str) -> list[html.Form]:
    if len(snapshot.case.crews) < 2:
        return []
    options = [html.Option(crew.id, value=crew.id) for crew in snapshot.case.crews]
    crews = html.Select(options, name="crew", title="The crew for this job")
    pin = button("Pin to crew", "thumbtack", "grow", type="submit")
    return [html.Form([pin, crews], className="inline", **sends("pin", target=target))]


def in_force(snapshot: Snapshot, thing: str, name: str) -> list[html.Div]:
    rows = []
    for each in active_what_ifs(snapshot):
        if (each.thing, each.id) == (thing, name):
            lift = button(
                _LIFTS[each.choice], "xmark", **sends("lift", choice=each.choice, id=name)
            )
            rows.append(html.Div([html.Span(each.text), lift], className="in-force"))
    return rows


def _head(title: str, about: str) -> list[Any]:
    return [html.H2(title), html.P(about, className="muted")]


def _links(lines: list[str]) -> html.Div:
    """On a crowded map, a click meant for a line may land on what stands beside it."""
    links = [html.Button(line, className="link", **opens("line", line)) for line in lines]
    return html.Div(["Report on", *links], className="links muted small", hidden=not links)
