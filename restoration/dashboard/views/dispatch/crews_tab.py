"""What each crew is doing, and does next."""

from dash import html

from restoration.case.phrases import some
from restoration.case.run import Visit
from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import lights, opens
from restoration.exercise.crew_status import CrewStatus, awaited_repairs, crew_statuses
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import SWITCHING, job_text, units_text

_DOING = {
    "repair": "Repairing",
    "open": "Preparing to open",
    "close": "Preparing to close",
    "restock": "Restocking at",
}
_STOCK = "Repair materials on the truck: how many units of each kind that the case names"


def crews_tab(snapshot: Snapshot) -> html.Ul | html.P:
    return _rows(snapshot, snapshot.minute)


def crews_at(snapshot: Snapshot, minute: float) -> html.Div:
    """While the time cursor is away from the clock."""
    when = f"{'Planned for' if minute > snapshot.minute else 'As it was at'} "
    title = html.H3(when + snapshot.case.settings.clock(minute), className="label looked-at")
    return html.Div([title, _rows(snapshot, minute)])


def _rows(snapshot: Snapshot, minute: float) -> html.Ul | html.P:
    rows = [_row(snapshot, status, minute) for status in crew_statuses(snapshot, minute)]
    return html.Ul(rows, className="rows") if rows else html.P("No crews.", className="empty")


def _row(snapshot: Snapshot, status: CrewStatus, minute: float) -> html.Li:
    clock, job = snapshot.case.settings.clock, status.current
    if job is None:
        state, symbol, doing, until = "idle", "truck", "Standing by", ""
        known = next(e.reported for e in reversed(snapshot.log) if e.reported.minute <= minute)
        if (delay := known.choices.delays.get(status.crew.id, 0)) > minute:
            symbol, doing, until = "hourglass-half", "Delayed", f"until {clock(delay)}"
    elif status.driving or job.action not in _DOING:
        state, symbol = "driving", "truck"
        doing, until = f"Driving to {job_text(job)}", f"there {clock(job.arrive)}"
    else:
        state, symbol = "working", "wrench"
        doing, until = f"{_DOING[job.action]} {job.target}", f"until {clock(job.end)}"
        if job.action in SWITCHING:
            until = f"{job.action}s {clock(job.end)}"
    later = [visit for visit in status.later if visit.action != "divert"]
    lines = [html.Div([html.Strong(doing), html.Time(until)], className="spread")]
    lines += _condition(snapshot, job) if job else []
    if later:
        due = later[0].end if later[0].action in SWITCHING else later[0].start
        more = f" (+{len(later) - 1} more)" if later[1:] else ""
        then = [html.Span(f"Next: {job_text(later[0])}{more}"), html.Time(clock(due))]
        lines.append(html.Div(then, className="spread muted"))
        lines += _condition(snapshot, later[0])
    stock = (
        f"Materials: {units_text(status.stock)}" if any(status.stock.values()) else "No materials"
    )
    lines.append(html.Div(stock, className="muted small", title=_STOCK))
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
