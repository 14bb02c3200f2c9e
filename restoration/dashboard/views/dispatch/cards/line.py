"""The card for reporting on a line."""

from collections.abc import Collection, Mapping
from typing import Any

from dash import html

from restoration.case.model import USUAL_REPAIR_MINUTES
from restoration.case.phrases import count
from restoration.dashboard.views.dispatch.cards.crew_reports import job_form_on, overrun_form
from restoration.dashboard.views.dispatch.cards.phases import line_phases, supply_text
from restoration.dashboard.views.dispatch.cards.what_ifs import in_force, pin_form, send_form
from restoration.dashboard.widgets import button, data, field, lights, materials, sends
from restoration.exercise.events.field_reports import supply_before_fault, usual_needs
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.teams import patrol_text
from restoration.network.safety import mends, repaired_at


def line_card(snapshot: Snapshot, line: str) -> list[Any]:
    state = snapshot.line_state(line)
    heading = html.H2([line, html.Span(state.capitalize(), className=f"chip {state}")])
    parts: list[Any] = [heading, html.P(_summary(snapshot, line), className="muted")]
    parts += line_phases(snapshot, line)
    area = _area_button(snapshot, line)
    # The card closes to show the re-plan. The banner then offers to clear the rest of the area.
    then = data(offer=_rest_of_area(snapshot, line, but={line}) if state == "unchecked" else None)
    if state == "unchecked":
        parts.append(button("Report clear", "check", "good", **sends("clear", line=line), **then))
    parts += [*area, *(job_form_on(snapshot, line) if state in ("damaged", "repaired") else ())]
    if state == "damaged":
        damage = snapshot.reported.damage[line]
        save = button("Save correction", "pen", type="submit")
        fields = _repair_fields(snapshot, damage.repair_minutes, damage.needs)
        parts.append(html.Form([fields, save], **sends("damage", line=line)))
        parts.append(button("No fault after all", "check", **sends("clear", line=line)))
        parts += [*in_force(snapshot, "line", line), overrun_form(line)]
        if line not in snapshot.reported.choices.pins and not _in_hand(snapshot, line):
            parts += pin_form(snapshot, line)
    else:
        report = button("Report damaged", "triangle-exclamation", "danger", type="submit")
        usual = snapshot.case.settings.usual_repair_minutes or USUAL_REPAIR_MINUTES
        fields = _repair_fields(snapshot, usual, usual_needs(snapshot.case))
        parts.append(html.Form([fields, report], **sends("damage", line=line), **then))
    return parts + send_form(snapshot, line) * (state == "unchecked")


def _in_hand(snapshot: Snapshot, line: str) -> bool:
    under_way = snapshot.up_to_date.record.under_way
    return any(v.target == line and v.repairing_at(snapshot.minute) for v in under_way)


def _summary(snapshot: Snapshot, line: str) -> str:
    clock, state = snapshot.case.settings.clock, snapshot.line_state(line)
    if state == "unchecked":
        counts = f"A report now counts from {clock(snapshot.minute)}."
        return f"Kept dead until it is reported. {patrol_text(snapshot, line) or counts}"
    if state == "damaged":
        damage = snapshot.reported.damage[line]
        done = repaired_at(damage, snapshot.plan.visits)
        due = f", repair due by {clock(done)}" if done <= snapshot.plan.steps[-1].minute else ""
        estimate = " Its time is an estimate until a crew has begun." * damage.estimated
        return f"Reported at {clock(damage.reported)}{due}.{estimate}"
    said = supply_text(snapshot, line) or "No fault is known, but it is dead for now."
    if supply_before_fault(snapshot, line):
        said += " Reporting damage here trips its breaker."
    reported = snapshot.reported.damage.get(line)
    for visit in snapshot.up_to_date.record.done if reported else ():
        if reported and visit.assumed and mends(visit, reported):
            return f"By the plan, {visit.crew} finished at {clock(visit.end)}. {said}"
    return said


def _area_button(snapshot: Snapshot, line: str) -> list[html.Button]:
    if not (_rest_of_area(snapshot, line, but={line}) and (area := _rest_of_area(snapshot, line))):
        return []
    command = data(send=area["command"]) | lights(area["lines"])
    return [button(area["label"], "check-double", **command)]


def _rest_of_area(
    snapshot: Snapshot, line: str, but: Collection[str] = ()
) -> dict[str, Any] | None:
    """An offer to report clear the unchecked lines of this line's patrol area, or those due."""
    if snapshot.case.assessors:
        due = [each for each in snapshot.due_lines() if each not in but]
        label = f"Report {count(len(due), 'due line')} clear"
        return {"label": label, "command": {"kind": "due_clear"}, "lines": due} if due else None
    patrol = next((patrol for patrol in snapshot.case.patrols if line in patrol.lines), None)
    rest = snapshot.reported.unchecked.intersection(patrol.lines if patrol else ()).difference(but)
    if patrol is None or not rest:
        return None
    extent = "all" if len(rest) == len(patrol.lines) else "rest"
    return {
        "label": f"Report {extent} of area {patrol.id} clear ({count(len(rest), 'line')})",
        "command": {"kind": "area_clear", "area": patrol.id},
        "lines": sorted(rest),
    }


def _repair_fields(snapshot: Snapshot, minutes: float, needs: Mapping[str, int]) -> html.Div:
    repair = html.Fieldset([html.Legend("Repair"), field("Minutes", "repair_minutes", minutes)])
    return html.Div([repair, materials(snapshot.case, "needs", needs)], className="fields")
