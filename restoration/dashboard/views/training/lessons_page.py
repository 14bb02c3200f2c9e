"""What there is to train on, alone or with a class."""

from collections.abc import Mapping
from typing import Any

from dash import html

from restoration.dashboard.widgets import button, data, sends
from restoration.exercise.loaded_case import LoadedCase
from restoration.training.lessons import lessons


def lessons_page(cases: Mapping[str, str], on_screen: LoadedCase) -> html.Div:
    cards = []
    for n, (name, lesson) in enumerate(lessons().items(), 1):
        words = [
            html.Span(f"Lesson {n}", className="label"),
            html.H2(lesson.case.name),
            html.P(lesson.brief, className="muted grow"),
            html.P(lesson.goal),
        ]
        cards.append(html.Section([*words, _actions(lesson=name)], **data(lesson=name)))
    rows = []
    for digest, name in {on_screen.digest: on_screen.case.name, **cases}.items():
        here = [html.Span("On screen", className="chip")] * (digest == on_screen.digest)
        rows.append(html.Li([html.Div([name, *here], className="grow"), _actions(case=digest)]))
    intro = (
        "You are the dispatcher: nothing moves unless you order it, and unsafe orders are blocked. "
        "At the end you are scored against the planner. Your own storm stays among your exercises."
    )
    return html.Div(
        [
            html.P(intro),
            html.Div(cards, className="lessons"),
            html.H3("Or train on a whole case", className="label"),
            html.Ul(rows, className="rows"),
        ]
    )


def _actions(**source: Any) -> html.Div:
    start = sends("train", **source) | data(then="view/dispatch")
    teach = sends("open_class", **source) | data(then="train/class")
    look = "primary" if "lesson" in source else ""
    buttons = [button("Start", "play", look, **start), button("Teach a class", "users", **teach)]
    return html.Div(buttons, className="actions")
