"""The forms on which the user passes on what a crew says."""

from typing import Any

from dash import dcc, html

from restoration.case.timeline import JOBS, Visit
from restoration.dashboard.widgets import button, sends
from restoration.exercise.events.crew_reports import switch_history
from restoration.exercise.snapshot import Snapshot
from restoration.field.job_reports import JobStatus

USUAL_OVERRUN_MINUTES = 30
_STATUSES: dict[JobStatus, str] = {
    "done": "Done at",
    "working": "Working until",
    "arrived": "Arrived at",
}


def job_form_on(snapshot: Snapshot, target: str) -> list[html.Form]:
    """For a line or a manual switch that a crew has set out for, or has just left."""
    begun = [v for v in _jobs_begun(snapshot) if v.target == target]
    if not begun or (
        begun[-1].end <= snapshot.minute and begun[-1].entered and not begun[-1].assumed
    ):
        return []
    visit, out = begun[-1], snapshot.reported.choices.out_of_service
    crews = sorted((c.id for c in snapshot.case.crews if c.id not in out), key=visit.crew.__ne__)
    options = [html.Option(crew, value=crew) for crew in crews]
    who = html.Select(options, name="crew", title="The crew that reports")
    return [_job_form(snapshot, visit, who, target=target)] if crews else []


def job_form_of(snapshot: Snapshot, crew: str) -> list[html.Form]:
    """The crew's own job comes first, but it may have done any other."""
    begun = [visit for visit in _jobs_begun(snapshot) if visit.crew == crew]
    faults = [x for x in sorted(snapshot.reported.damage) if snapshot.line_state(x) == "damaged"]
    switches = [switch.id for switch in snapshot.case.switches if switch.hand_operated]
    targets = dict.fromkeys([*(visit.target for visit in begun[:-3:-1]), *faults, *switches])
    options = [html.Option(name, value=name) for name in targets]
    where = html.Select(options, name="target", title="The line or switch that it reports on")
    return [_job_form(snapshot, begun[-1] if begun else None, where, crew=crew)] if targets else []


def _jobs_begun(snapshot: Snapshot) -> list[Visit]:
    record = snapshot.up_to_date.record
    return [visit for visit in (*record.done, *record.under_way) if visit.action in JOBS]


def _job_form(
    snapshot: Snapshot, visit: Visit | None, choice: html.Select, **named: str
) -> html.Form:
    """It opens on the report that is likeliest."""
    now, likeliest, minute = snapshot.minute, "done", snapshot.minute
    if visit and visit.arrive > now:
        likeliest = "arrived"
    elif visit and visit.action == "repair":
        likeliest, minute = "working", max(now, visit.end) + USUAL_OVERRUN_MINUTES
    options = [
        html.Option(_STATUSES[status], value=status)
        for status in sorted(_STATUSES, key=lambda status: status != likeliest)
    ]
    status = html.Select(options, name="status", title="What it says", className="grow")
    rows = [
        html.Div([html.H3("The crew reports", className="label"), choice], className="spread"),
        html.Div(
            [
                status,
                _time(snapshot, minute),
                html.Button("Report", className="button", type="submit"),
            ],
            className="actions",
        ),
    ]
    return html.Form(rows, className="job-report", **sends("job", **named))


def out_of_service_form(snapshot: Snapshot, crew: str) -> html.Form:
    stop = button("Out of service from", "ban", "grow", type="submit")
    return html.Form(
        [stop, _time(snapshot, snapshot.minute)],
        className="inline",
        **sends("out_of_service", crew=crew),
    )


def stuck_buttons(snapshot: Snapshot, name: str) -> html.Div:
    """A switch can stick where it stands, or where it stood before its last move."""
    was_closed, moves = switch_history(snapshot, name)
    stands = was_closed != len(moves) % 2
    titles = {stands: "It is stuck where it stands"}
    if moves:
        titles[not stands] = f"Its move at {snapshot.case.settings.clock(moves[-1])} failed"
    buttons = [
        button(
            f"{'Will' if closed == stands else 'Did'} not {'open' if closed else 'close'}",
            "triangle-exclamation",
            "grow",
            title=title,
            **sends("stuck", switch=name, closed=closed),
        )
        for closed, title in titles.items()
    ]
    return html.Div(buttons, className="actions")


def overrun_form(line: str) -> html.Form:
    minutes = _box("minutes", str(USUAL_OVERRUN_MINUTES), "Minutes")
    overrun = button("What if it overruns by", "hourglass-half", "grow", type="submit")
    parts = [overrun, minutes, html.Span("min", className="muted")]
    return html.Form(parts, className="inline", **sends("overrun", line=line))


def _time(snapshot: Snapshot, minute: float) -> html.Label:
    return _box("time", snapshot.case.settings.clock(minute), "The time, such as 13:45")


def _box(name: str, value: str, title: str) -> html.Label:
    named: dict[str, Any] = {"title": title, "aria-label": title}
    return html.Label(
        dcc.Input(name=name, value=value, autoComplete="off"), className="box", **named
    )
