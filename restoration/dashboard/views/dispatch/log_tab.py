"""The log, newest first. Each entry is a snapshot to go back to."""

from dash import html

from restoration.dashboard.widgets import icon_button, sends
from restoration.exercise.snapshot import Snapshot

ROWS_SHOWN = 100


def log_tab(snapshot: Snapshot) -> html.Ul:
    head, line = len(snapshot.log) - 1, snapshot.log + snapshot.ahead
    told = [n for n, entry in enumerate(line) if entry.event.describe()]
    if snapshot.ahead and len(line) - 1 not in told:
        told.append(len(line) - 1)
    past = [n for n in told if n <= head]
    shown = past[-ROWS_SHOWN:] + told[len(past) :][-ROWS_SHOWN:]
    rows = []
    for n in reversed(shown):
        entry = line[n]
        text = [html.Div(said) for said in entry.event.describe() or ["The end of this branch."]]
        if not snapshot.drill and (change := snapshot.changes.get(entry.id)):
            text.append(html.Div(change, className="muted small"))
        when = html.Time(snapshot.case.settings.clock(entry.reported.minute))
        way = ("Go back to here", "rotate-left") if n < head else ("Go on to here", "rotate-right")
        go = icon_button(*way, hidden=n == head, **sends("go_to", position=n))
        cells = [when, html.Div(text, className="grow"), go]
        rows.append(html.Li(cells, className="undone" * (n > head)))
    if earlier := len(past[:-ROWS_SHOWN]):
        rows.append(html.Li(f"{earlier} earlier entries are not shown.", className="muted"))
    return html.Ul(rows, className="rows log")
