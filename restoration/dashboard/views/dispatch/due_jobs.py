"""The jobs that wait for the user to confirm them."""

from dash import html

from restoration.case.timeline import Visit
from restoration.dashboard.widgets import button, lights, opens, sends
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import job_text


def due_list(snapshot: Snapshot) -> list[html.Div | html.Ul]:
    """Nothing, unless a job is due."""
    if not (due := snapshot.due_jobs):
        return []
    head: list[html.H3 | html.Button] = [html.H3("Done yet?", className="label")]
    if due[1:]:
        head.append(button("Confirm all", "check-double", "small good", **sends("confirm")))
    rows = html.Ul([_row(snapshot, visit) for visit in due])
    meanwhile = html.Div("Until it is confirmed, a job is planned as late.", className="muted")
    return [html.Div(head, className="spread"), rows, meanwhile]


def _row(snapshot: Snapshot, visit: Visit) -> html.Li:
    job = html.Button(
        f"{visit.crew}: {job_text(visit)}",
        className="link grow",
        title="Report another time, or that it is still working",
        **opens("line" if visit.action == "repair" else "switch", visit.target),
    )
    confirm = button("Confirm", "check", "small", **sends("confirm", crew=visit.crew))
    when = html.Time(snapshot.case.settings.clock(visit.end))
    return html.Li([job, when, confirm], **lights([visit.target]))
