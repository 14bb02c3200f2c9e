"""How far the assessment has come: team by team, and area by area."""

from dash import html

from restoration.case.model import Patrol
from restoration.case.phrases import count, some
from restoration.dashboard.icons import icon
from restoration.dashboard.widgets import button, lights, opens, sends
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.outlook import back_on_text
from restoration.exercise.status.teams import team_status


def patrols_tab(snapshot: Snapshot) -> html.Ul | html.P:
    rows = [team_row(snapshot, team.id, snapshot.minute) for team in snapshot.case.assessors]
    fed_by = {line: bus for bus, line in snapshot.loaded.trees.line_to.items()}
    for patrol in snapshot.case.patrols:
        rows.append(_area(snapshot, patrol, [fed_by[x] for x in patrol.lines if x in fed_by]))
    return (
        html.Ul(rows, className="rows", id="patrols")
        if rows
        else html.P("No patrols.", className="empty")
    )


def team_row(snapshot: Snapshot, team: str, minute: float) -> html.Li:
    clock, (doing, until, ahead) = snapshot.case.settings.clock, team_status(snapshot, team, minute)
    when = html.Time("" if until is None else f"until {clock(until)}")
    text = [html.Div([html.Strong(doing), when], className="spread")]
    if ahead:
        left = f"{count(len(ahead), 'line')} to go, done by {clock(ahead[-1].end)}"
        text.append(html.Div(left, className="muted"))
    if minute == snapshot.minute and (due := snapshot.due_lines(team)):
        clear = button("All clear", "check-double", "small", **sends("due_clear", team=team))
        note = html.Span(f"Due: {some(due, 3)}", className="warning small")
        text.append(html.Div([note, clear], className="spread due", **lights(due)))
    badge = html.Div([icon("binoculars"), team], className=f"badge {'open' if ahead else 'idle'}")
    route = lights(each.line for each in ahead)
    return html.Li([badge, html.Div(text, className="grow")], **route, **opens("crew", team))


def _area(snapshot: Snapshot, patrol: Patrol, buses: list[str]) -> html.Li:
    known, due = snapshot.reported, snapshot.report_minutes
    left = known.unchecked.intersection(patrol.lines)
    faults = count(sum(line in known.damage for line in patrol.lines), "fault")
    if left:
        title = f"{len(left)} of {count(len(patrol.lines), 'line')} unchecked"
        if not known.scripted:
            note = "Waits for your report"
        elif due.keys() >= left:
            by = "at" if known.patrols == "scripted" else "by"
            note = f"Reports {by} {snapshot.case.settings.clock(max(due[line] for line in left))}"
        else:
            note = "No team is on its way yet"
        actions = [
            button("All clear", "check-double", "small", **sends("area_clear", area=patrol.id))
        ]
    else:
        title, note, actions = "Checked", f"{count(len(patrol.lines), 'line')}, {faults}", []
    badge = html.Div([icon("map"), patrol.id], className=f"badge {'open' if left else 'idle'}")
    notes = [
        html.Div(note, className="muted"),
        html.Div(back_on_text(snapshot, buses), className="small"),
    ]
    text = html.Div([html.Strong(title), *notes], className="grow")
    return html.Li([badge, text, *actions * (not snapshot.drill)], **lights(patrol.lines))
