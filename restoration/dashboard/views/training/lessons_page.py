"""What there is to train on, alone or with a class."""

from collections.abc import Mapping
from typing import Any

from dash import html

from restoration.dashboard.widgets import button, choice, data, field, sends
from restoration.exercise.events.drill import USUAL_PASS_MARK
from restoration.exercise.loaded_case import LoadedCase
from restoration.training.lessons import lessons


def lessons_page(cases: Mapping[str, str], on_screen: LoadedCase) -> html.Div:
    cards = []
    for n, (name, lesson) in enumerate(lessons().items(), 1):
        words = [
            html.Span(f"Lesson {n}", className="label"),
            html.H2(lesson.case.name),
            html.P(lesson.goal, className="grow", title=lesson.brief),
        ]
        cards.append(html.Section([*words, _actions(lesson=name)], **data(lesson=name)))
    rows = []
    for case_id, name in {on_screen.public_id: on_screen.case.name, **cases}.items():
        here = [html.Span("On screen", className="chip")] * (case_id == on_screen.public_id)
        rows.append(html.Li([html.Div([name, *here], className="grow"), _actions(case=case_id)]))
    return html.Div(
        [
            html.Div(cards, className="lessons"),
            html.H3("Or train on a whole case", className="label"),
            html.Ul(rows, className="rows"),
        ]
    )


def terms_form() -> html.Div:
    """It stands apart from the lessons, so that their redrawing keeps what is chosen."""
    intro = (
        "You are the dispatcher: nothing moves unless you order it. To pass, give no unsafe order, "
        "leave nobody dark, and reach the pass mark. Your own storm stays among your exercises."
    )
    levels = {
        "": "The lesson's own",
        "assisted": "Assisted: clearances are automatic",
        "procedure": "Procedure: you tag and issue clearances",
    }
    modes = {"false": "Practice, with hints and previews", "true": "Exam: no help, one attempt"}
    boxes = [
        choice("Level", "level", levels, ""),
        choice("Mode", "exam", modes, "false"),
        field("Pass mark", "pass_mark", USUAL_PASS_MARK),
    ]
    return html.Div([html.P(intro), html.Form(boxes, id="terms")], className="terms")


def _actions(**source: Any) -> html.Div:
    start = sends("train", **source) | data(then="view/dispatch", fields="terms")
    teach = sends("open_class", **source) | data(then="train/class", fields="terms")
    look = "primary" if "lesson" in source else ""
    buttons = [button("Start", "play", look, **start), button("Teach a class", "users", **teach)]
    return html.Div(buttons, className="actions")
