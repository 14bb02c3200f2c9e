"""What each crew is doing, and does next."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

from dash import html

from restoration.case.phrases import some
from restoration.case.timeline import SWITCHING, Visit
from restoration.dashboard.icons import icon
from restoration.dashboard.views.dispatch.patrols_tab import team_row
from restoration.dashboard.widgets import button, lights, opens, sends
from restoration.exercise.events.what_if import next_jobs
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import CrewStatus, awaited_repairs, crew_statuses
from restoration.exercise.text.wording import hold_text, job_text, units_text
from restoration.handover.return_playback import return_playback

_DOING = {
    "repair": "Repairing",
    "open": "Opening",
    "close": "Closing",
    "restock": "Restocking at",
}


class CrewActivity(NamedTuple):
    state: Literal["idle", "driving", "working"]
    symbol: str
    doing: str
    until: str = ""


def crews_tab(snapshot: Snapshot, minute: float) -> html.Ul | html.P:
    visits = (*snapshot.plan.future.visits, *return_playback(snapshot).visits)
    if minute > snapshot.minute:
        snapshot = replace(snapshot, plan=snapshot.plan.revised(visits=visits))
    added = {crew.id for crew in snapshot.reported.choices.added_crews}
    not_yet = added - {crew.id for crew in snapshot.known_at(minute).choices.added_crews}
    statuses = (each for each in crew_statuses(snapshot, minute) if each.crew.id not in not_yet)
    rows = [_row(snapshot, status, minute) for status in statuses]
    there = {
        team.id
        for team in (
            *snapshot.loaded.case.assessors,
            *snapshot.known_at(minute).choices.added_teams,
        )
    }
    rows += [team_row(snapshot, t.id, minute) for t in snapshot.case.assessors if t.id in there]
    return html.Ul(rows, className="rows") if rows else html.P("No crews.", className="empty")


def crew_controls(snapshot: Snapshot) -> html.Div:
    """Whether jobs must be confirmed, and whether the planner may change them."""
    confirming = snapshot.reported.choices.confirm
    state: dict[str, Any] = {"aria-checked": str(confirming).lower()}
    confirm = html.Button(
        "Confirm jobs",
        id="confirm-mode",
        role="switch",
        title="On: no crew's job is done until you confirm it. Off: jobs go as planned",
        **state,
        **sends("confirm_mode", on=not confirming),
    )
    keep = button(
        "Keep these assignments",
        "thumbtack",
        "small",
        title="No new plan takes a crew from the job that it is heading for, or has next",
        disabled=next_jobs(snapshot) in ({}, snapshot.reported.choices.kept),
        **sends("keep"),
    )
    return html.Div([confirm, keep], className="crew-controls")


def crew_activity(snapshot: Snapshot, status: CrewStatus, minute: float) -> CrewActivity:
    clock, job = snapshot.case.settings.clock, status.current
    held = (
        snapshot.plan.controls.waiting().get(status.crew.id) if minute >= snapshot.minute else None
    )
    if held and not status.later and (job is None or job.action == "divert"):
        if job and status.driving:
            doing = f"Driving to {held.action} {held.target}"
            return CrewActivity("driving", "truck", doing, f"there {clock(job.arrive)}")
        return CrewActivity("idle", "hourglass-half", f"Waiting at {held.target} {hold_text(held)}")
    chosen = snapshot.known_at(minute).choices
    if status.crew.id in chosen.out_of_service:
        return CrewActivity("idle", "ban", "Out of service")
    if (delay := chosen.delays.get(status.crew.id, 0)) > minute:
        paused = f" at {job.target}" if job else ""
        return CrewActivity("idle", "hourglass-half", f"Delayed{paused}", f"until {clock(delay)}")
    if job is None:
        return CrewActivity("idle", "pause", "Standing by")
    if job.abandoned and not status.driving:
        doing = f"{_DOING[job.abandoned]} {job.target}"
        return CrewActivity("working", "wrench", doing, f"left {clock(job.end)}")
    if job.standby and job.action == "divert":
        return CrewActivity("driving", "truck", f"Driving to wait near {job.target}")
    if job.action == "divert":
        return CrewActivity("driving", "truck", f"Driving towards {job.target}")
    if status.driving:
        doing = f"Driving to {job_text(job)}"
        return CrewActivity("driving", "truck", doing, f"there {clock(job.arrive)}")
    if minute == snapshot.minute and any(due.crew == job.crew for due in snapshot.due_jobs):
        return CrewActivity(
            "working", "wrench", f"{_DOING[job.action]} {job.target}", "unconfirmed"
        )
    if minute < job.start:
        doing = f"Waiting to {job_text(job)}"
        return CrewActivity("idle", "hourglass-half", doing, f"until {clock(job.start)}")
    doing = f"{_DOING[job.action]} {job.target}{' by hand' * (job.action in SWITCHING)}"
    return CrewActivity("working", "wrench", doing, f"done {clock(job.end)}")


def load_text(snapshot: Snapshot, status: CrewStatus) -> str:
    return f"Carries {units_text(snapshot.case, status.stock)}"


def _row(snapshot: Snapshot, status: CrewStatus, minute: float) -> html.Li:
    clock, job = snapshot.case.settings.clock, status.current
    state, symbol, doing, until = crew_activity(snapshot, status, minute)
    later = [visit for visit in status.later if visit.action != "divert"]
    lines = [html.Div([html.Strong(doing), html.Time(until)], className="spread")]
    lines += _condition(snapshot, job) if job else []
    if later:
        due = later[0].end if later[0].action in SWITCHING else later[0].start
        more = f" (+{len(later) - 1} more)" if later[1:] else ""
        then = [html.Span(f"Next: {job_text(later[0])}{more}"), html.Time(clock(due))]
        lines.append(html.Div(then, className="spread muted"))
        lines += _condition(snapshot, later[0])
    lines.append(html.Div(load_text(snapshot, status), className="muted stock"))
    badge = html.Div([icon(symbol), status.crew.id], className=f"badge {state}")
    targets = [visit.target for visit in (job, *later) if visit]
    return html.Li(
        [badge, html.Div(lines, className="grow")],
        **lights(targets),
        **opens("crew", status.crew.id),
    )


def _condition(snapshot: Snapshot, job: Visit) -> list[html.Div]:
    if not (lines := awaited_repairs(snapshot, job)):
        return []
    text = f"Closes only once {some(lines, 2)} {'are' if lines[1:] else 'is'} repaired"
    return [html.Div(text, className="warning small")]
