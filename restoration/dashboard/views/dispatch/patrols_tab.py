"""How far the assessment has come, area by area."""

from dash import html

from restoration.case.model import Patrol
from restoration.case.phrases import count
from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import button, lights, sends
from restoration.exercise.snapshot import Snapshot


def patrols_tab(snapshot: Snapshot) -> html.Ul | html.P:
    rows = [_row(snapshot, patrol) for patrol in snapshot.case.patrols]
    return (
        html.Ul(rows, className="rows", id="patrols")
        if rows
        else html.P("No patrols.", className="empty")
    )


def _row(snapshot: Snapshot, patrol: Patrol) -> html.Li:
    known = snapshot.reported
    left = len(known.unchecked.intersection(patrol.lines))
    faults = count(sum(line in known.damage for line in patrol.lines), "fault")
    if left:
        due = f"Reports at {snapshot.case.settings.clock(patrol.minute)}"
        if not known.scripted:
            due = "Waits for your report"
        title, note = f"{left} of {count(len(patrol.lines), 'line')} unchecked", due
        actions = [button("All clear", "check-double", **sends("area_clear", area=patrol.id))]
    else:
        title, note, actions = "Checked", f"{count(len(patrol.lines), 'line')}, {faults}", []
    badge = html.Div(
        [icon("binoculars"), patrol.id], className=f"badge {'open' if left else 'idle'}"
    )
    text = html.Div([html.Strong(title), html.Div(note, className="muted")], className="grow")
    return html.Li([badge, text, *actions], **lights(patrol.lines))
