"""The log, newest first."""

from dash import html

from restoration.exercise.moment import Moment

ROWS_SHOWN = 100


def log_tab(moment: Moment) -> html.Ul:
    told = [(entry, said) for entry in reversed(moment.log) if (said := entry.event.describe())]
    rows = []
    for entry, sentences in told[:ROWS_SHOWN]:
        text = [html.Div(sentence) for sentence in sentences]
        if change := moment.changes.get(entry.id):
            text.append(html.Div(change, className="muted small"))
        when = html.Time(moment.case.settings.clock(entry.situation.minute))
        rows.append(html.Li([when, html.Div(text, className="grow")]))
    if earlier := len(told[ROWS_SHOWN:]):
        rows.append(html.Li(f"{earlier} earlier entries are not shown.", className="muted"))
    return html.Ul(rows, className="rows log")
