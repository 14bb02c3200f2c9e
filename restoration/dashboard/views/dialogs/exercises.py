"""The caller's stored exercises."""

from collections import Counter

from dash import html

from restoration.app.permissions import User
from restoration.app.queries import last_news, own_exercises
from restoration.case.phrases import count
from restoration.dashboard.widgets import button, data, icon_button, sends
from restoration.exercise.storage.catalog import CatalogEntry


def exercises_dialog(user: User) -> html.Div:
    exercises, opened = own_exercises(user)
    note = "Each step is saved as you go. Only this browser sees these."
    footer = [
        html.Span(note, className="muted grow"),
        button("Import a file", "file-import", **data(upload="exercise")),
    ]
    namesakes = Counter(each.name for each in exercises)
    items = [
        _row(each, last_news(user, each) if namesakes[each.name] > 1 else "", each.id == opened)
        for each in exercises
    ]
    rows = html.Ul(items, className="rows")
    return html.Div([rows, html.Footer(footer, className="actions")], className="body")


def _row(exercise: CatalogEntry, news: str, opened: bool) -> html.Li:
    id, name = exercise.id, exercise.name
    facts = [
        *([exercise.case] if exercise.case != name else []),
        f"started {exercise.started.astimezone():%d %b %Y, %H:%M}",
        f"last used {exercise.touched.astimezone():%d %b, %H:%M}",
        count(exercise.events, "event"),
        *([f"{exercise.branches} branches"] if exercise.branches > 1 else []),
    ]
    notes = filter(None, (" · ".join(facts), news and f"Latest: {news}"))
    text = [
        html.Strong(f"{id}. {name}"),
        *(html.Div(note, className="muted small") for note in notes),
    ]
    rename = sends("rename_exercise", exercise=id) | data(prompt="Name this exercise", value=name)
    warning = f"Delete exercise {id}, “{name}”, with all its branches? This cannot be undone."
    delete = sends("delete_exercise", exercise=id) | data(confirm=warning)
    reopen = sends("open_exercise", exercise=id) | data(close="sheet")
    actions = [
        html.Span("Open now", className="chip") if opened else button("Open", "play", **reopen),
        icon_button("Rename", "pen", **rename),
        icon_button("Export as a file", "download", **data(export=id)),
        icon_button("Delete", "trash", **delete),
    ]
    return html.Li([html.Div(text, className="grow"), html.Div(actions, className="actions")])
