"""The operations log, newest first. Each report and what-if in it is a moment to go back to."""

from dash import html

from restoration.dashboard.widgets import button, data, icon_button, lights, sends
from restoration.exercise.snapshot import Snapshot
from restoration.handover.operations_log import Happening, operations_log

ROWS_SHOWN = 150


def log_tab(snapshot: Snapshot) -> html.Div:
    past = operations_log(snapshot)
    rows = [
        _row(snapshot, each) for each in (*past[-ROWS_SHOWN:], *_undone(snapshot)[-ROWS_SHOWN:])
    ]
    if earlier := len(past[:-ROWS_SHOWN]):
        rows.insert(0, html.Li(f"The download has {earlier:,} earlier entries.", className="muted"))
    save = button("Download", "download", "small", **data(download="operations-log.csv"))
    head = html.Div([html.H3("Operations log", className="label"), save], className="log-head")
    return html.Div([head, html.Ul(rows[::-1], className="rows log")])


def _undone(snapshot: Snapshot) -> list[Happening]:
    """The rest of the branch, if the user has gone back."""
    found = []
    for n, entry in enumerate(snapshot.ahead, len(snapshot.log)):
        if not entry.event.silent or entry is snapshot.ahead[-1]:
            said = entry.event.describe(snapshot.case) or ["The end of this branch."]
            found.append(Happening(entry.reported.minute, "", "", said, position=n))
    return found


def _row(snapshot: Snapshot, happening: Happening) -> html.Li:
    when = html.Time(snapshot.case.settings.clock(happening.minute))
    text = [html.Div(said) for said in happening.said]
    if (n := happening.position) is None:
        by = f"By {happening.by}. " * (happening.kind == "Switching" and happening.by != "Control")
        if note := by + (happening.effect and f"{happening.effect}."):
            text.append(html.Div(note, className="muted small"))
        cells = [when, html.Div(text, className="grow")]
        return html.Li(
            cells, className=f"operation {happening.kind.lower()}", **lights(happening.things)
        )
    head, entry = len(snapshot.log) - 1, (snapshot.log + snapshot.ahead)[n]
    if not snapshot.drill and (change := snapshot.changes.get(entry.id)):
        text.append(html.Div(change, className="muted small"))
    way = ("Go back to here", "rotate-left") if n < head else ("Go on to here", "rotate-right")
    go = icon_button(*way, hidden=n == head, **sends("go_to", position=n))
    return html.Li([when, html.Div(text, className="grow"), go], className="undone" * (n > head))
