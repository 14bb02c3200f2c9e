"""The cards of a drill. Each button proposes an order, which is previewed before it is given."""

from collections.abc import Callable
from typing import Any

from dash import html

from restoration.case.timeline import SWITCHING
from restoration.dashboard.views.dispatch.cards.phases import bus_phases, line_phases, supply_text
from restoration.dashboard.views.dispatch.crews_tab import load_text
from restoration.dashboard.widgets import button, data, field, opens, sends
from restoration.exercise.events.drill import under_exam
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import CrewStatus, crew_statuses
from restoration.exercise.status.teams import patrol_text, team_status
from restoration.exercise.text.wording import damage_text, hold_text, job_text, switch_text
from restoration.planning.manual.clearances import crews_ready
from restoration.planning.manual.order import Order, Verb
from restoration.planning.manual.queues import queued
from restoration.training.progress import tags

_STEPS: dict[Verb, tuple[str, str]] = {
    "tag": ("Tag it", "tag"),
    "untag": ("Take the tag off", "tag"),
    "lock out": ("Lock it out", "lock"),
    "unlock": ("Take the lock off", "lock-open"),
    "ground": ("Test and ground", "plug-circle-check"),
    "issue": ("Issue the clearance", "file-signature"),
    "amend": ("Amend its limits", "pen"),
    "release": ("Take its release", "check"),
}


def line_card(snapshot: Snapshot, name: str) -> list[Any]:
    state = snapshot.line_state(name)
    parts: list[Any] = [html.H2([name, html.Span(state.capitalize(), className=f"chip {state}")])]
    if state == "damaged":
        damage = snapshot.reported.damage[name]
        parts.append(_note(f"Repair: {damage_text(snapshot.case, damage)}."))
        parts += _coming(snapshot, name) or _by_crew(snapshot, "repair", name, "wrench")
    elif state == "unchecked" and snapshot.case.assessors:
        parts.append(
            _note(f"It must stay dead until a team reports. {patrol_text(snapshot, name)}")
        )
        parts += (
            _order(
                snapshot,
                Order("patrol", name, t.id),
                f"Send {t.id} to patrol this section",
                "binoculars",
            )
            for t in snapshot.case.assessors
        )
    elif state == "unchecked":
        due = snapshot.case.settings.clock(snapshot.case.patrol_minute[name])
        parts.append(_note(f"It must stay dead until its patrol reports, at {due}."))
    else:
        parts.append(_note(supply_text(snapshot, name) or "It has no fault, but is dead."))
    parts += line_phases(snapshot, name)
    return [*parts, *_clearance(snapshot, name), _switches(snapshot, lambda line, _: line == name)]


def _clearance(snapshot: Snapshot, line: str) -> list[Any]:
    """Each stage also offers the step after it: their order is the trainee's to know."""
    if held := snapshot.plan.controls.clearance(line):
        limits = ", ".join(held.tags + held.lockouts) or "no source can reach it"
        stage = "holds the clearance" if held.issued else "has its grounds on"
        actions: tuple[Verb, ...] = ("amend" if held.issued else "issue", "release")
        if held.done_with(snapshot.plan.visits, snapshot.minute):
            stage, actions = "has finished, and taken its grounds off", ("release",)
        parts = [html.P(f"{held.crew} {stage}. Limits: {limits}.", className="warning")]
    elif line in crews_ready(snapshot.plan):
        parts, actions = [], ("ground", "issue")
    else:
        return []
    return [*parts, *(_order(snapshot, Order(a, line), *_STEPS[a]) for a in actions)]


def switch_card(snapshot: Snapshot, name: str) -> list[Any]:
    switch, closed = snapshot.case.switch[name], name not in snapshot.step.open_switches
    about = switch_text(switch, closed=closed)
    parts: list[Any] = [
        html.H2(name),
        _note(about + " It can synchronize." * bool(switch.can_synchronize)),
    ]
    if (lines := tags(snapshot, snapshot.step).get(name)) is not None:
        whose = f" for the clearance on {' and '.join(lines)}" * bool(lines)
        parts.append(html.P(f"Tagged{whose}: it must not close.", className="warning"))
    step: Verb = "tag" if lines is None else "untag"
    tagging = [_order(snapshot, Order(step, name), *_STEPS[step])]
    tagging *= snapshot.reported.choices.by_procedure and not closed
    if name in snapshot.reported.choices.stuck:
        return [*parts, html.P("It is stuck, and will not move.", className="warning"), *tagging]
    if switch.remote_controlled:
        order = Order("open" if closed else "close", name)
        return [*parts, _order(snapshot, order, str(order), "power-off", "primary"), *tagging]
    moves = [v for v in snapshot.plan.visits if v.target == name and v.action in SWITCHING]
    if moves:  # the next order follows those already given
        closed = max(moves, key=lambda visit: visit.end).action == "close"
    if held := [job for job in snapshot.plan.controls.held if job.target == name]:
        word = [
            _order(
                snapshot, Order("close", name, job.crew), f"Have {job.crew} close it", "power-off"
            )
            for job in held
            if job.cause in ("tag", "word")
        ]
        return [*parts, *_coming(snapshot, name), *word, *tagging]
    by_hand = _by_crew(snapshot, "open" if closed else "close", name, "truck")
    return [*parts, *_coming(snapshot, name), *by_hand, *tagging]


def bus_card(snapshot: Snapshot, name: str) -> list[Any]:
    bus, shed = snapshot.case.bus[name], name in snapshot.plan.controls.shed
    state = "served" if name in snapshot.step.served else "shed by you" if shed else "out"
    near, phases = (
        _switches(snapshot, lambda _, at: at == name),
        bus_phases(snapshot, name, snapshot.minute),
    )
    if not bus.p_kw:
        return [html.H2(f"Bus {name}"), _note("No load."), *phases, near]
    about = _note(f"{bus.p_kw:,.0f} kW, priority {bus.priority:g}, {state} now.")
    action: Verb = "pick up" if shed else "shed"
    order = _order(snapshot, Order(action, name), f"{action.capitalize()} this load", "power-off")
    return [html.H2(f"Bus {name}"), about, *phases, order, near]


def unit_card(snapshot: Snapshot, name: str) -> list[Any]:
    unit, output = {u.id: u for u in snapshot.case.units}[name], snapshot.step.output.get(name)
    about = f"At bus {unit.bus}, giving {output.p_kw if output else 0:,.0f} of {unit.p_max_kw:,.0f}"
    parts: list[Any] = [html.H2(name), _note(f"{about} kW.")]
    if locked := name in snapshot.plan.controls.lockouts:
        parts.append(html.P("Locked out: it must not start.", className="warning"))
    if name in snapshot.reported.choices.lost:
        parts.append(html.P("Out of service.", className="warning"))
    elif unit.kind == "generator":
        order = Order("stop" if name in snapshot.plan.running else "start", name)
        parts.append(_order(snapshot, order, str(order), "power-off", "primary"))
    elif not locked:
        parts.append(_note("It runs by itself."))
    if snapshot.reported.choices.by_procedure:
        step: Verb = "unlock" if locked else "lock out"
        parts.append(_order(snapshot, Order(step, name), *_STEPS[step]))
    return parts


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
    order = sends("order" if under_exam(snapshot) else "preview", action="restock", target=name)
    return [html.H2(name), _note("Depot."), html.Form(form, hidden=not crews, **order)]


def _team_card(snapshot: Snapshot, name: str) -> list[Any]:
    doing, _, ahead = team_status(snapshot, name, snapshot.minute)
    parts = [html.H2(f"Team {name}"), _note(f"{doing}. To send it on, click an unchecked line.")]
    if any(each.start >= snapshot.minute for each in ahead):
        return [
            *parts,
            _order(snapshot, Order("stand down", crew=name), "Cancel its patrols", "xmark"),
        ]
    return parts


def crew_card(snapshot: Snapshot, name: str) -> list[Any]:
    if snapshot.is_team(name):
        return _team_card(snapshot, name)
    status = {status.crew.id: status for status in crew_statuses(snapshot)}[name]
    parts: list[Any] = [html.H2(f"Crew {name}"), _note(f"{load_text(snapshot, status)}.")]
    jobs = [job_text(v) for v in (status.current, *status.later) if v and v.action != "divert"]
    jobs += [
        f"{job.action} {job.target}" for job in snapshot.plan.controls.held if job.crew == name
    ]
    if not jobs:
        return [*parts, _note("To send it, click a damaged line, a manual switch or a depot.")]
    parts.append(html.P(f"To {', then '.join(jobs)}."))
    if queued(snapshot.plan).get(name):
        parts.append(
            _order(snapshot, Order("stand down", crew=name), "Cancel jobs not begun", "xmark")
        )
    return parts


ORDER_CARDS: dict[str, Callable[[Snapshot, str], list[Any]]] = {
    "line": line_card,
    "switch": switch_card,
    "bus": bus_card,
    "unit": unit_card,
    "depot": depot_card,
    "crew": crew_card,
}


def _order(
    snapshot: Snapshot, order: Order, label: str, symbol: str, look: str = ""
) -> html.Button:
    """An exam has no preview, so there it only asks whether the click was meant."""
    fields = {"action": order.action, "target": order.target, "crew": order.crew}
    if under_exam(snapshot):
        return button(label, symbol, look, **sends("order", **fields), **data(confirm=f"{order}?"))
    return button(label, symbol, look, **sends("preview", **fields))


def _note(text: str) -> html.P:
    return html.P(text, className="muted")


def _coming(snapshot: Snapshot, target: str) -> list[html.P]:
    clock = snapshot.case.settings.clock
    timed = [
        f"{visit.crew} is to {visit.action} it by {clock(visit.end)}."
        for visit in snapshot.plan.visits
        if visit.target == target and visit.end > snapshot.minute and visit.action != "divert"
    ]
    held = (job for job in snapshot.plan.controls.held if job.target == target)
    waiting = [f"{job.crew} is to {job.action} it, but must wait {hold_text(job)}." for job in held]
    return [html.P(text) for text in (*timed, *waiting)]


def _by_crew(snapshot: Snapshot, action: Verb, target: str, symbol: str) -> list[html.Button]:
    def label(status: CrewStatus) -> str:
        ends = [visit.end for visit in (status.current, *status.later) if visit]
        busy = f" (free {snapshot.case.settings.clock(max(ends))})" if ends else ""
        if status.crew.id in snapshot.plan.controls.waiting():
            busy = " (after its other jobs)"
        return f"Send {status.crew.id} to {action}{busy}"

    return [
        _order(snapshot, Order(action, target, d.crew.id), label(d), symbol)
        for d in crew_statuses(snapshot)
    ]


def _switches(snapshot: Snapshot, near: Callable[[str, str], bool]) -> html.Div:
    """On a crowded map, a click meant for a switch may land on its line or its bus."""
    names = [switch.id for switch in snapshot.case.switches if near(switch.line, switch.at)]
    links = [html.Button(name, className="link", **opens("switch", name)) for name in names]
    return html.Div(["Switches here:", *links], className="links muted small", hidden=not links)
