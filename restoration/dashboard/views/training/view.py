"""The Train view. A trainee has only its debrief."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from restoration.app.permissions import Ticket
from restoration.app.queries import classroom_of, debrief_of, offered_cases, roster_of
from restoration.dashboard.panels import ON_CHANGE, Dashboard
from restoration.dashboard.views.training.class_page import class_page, roster_table
from restoration.dashboard.views.training.debrief_page import debrief_page
from restoration.dashboard.views.training.lessons_page import lessons_page, terms_form
from restoration.dashboard.widgets import button, data, next_tick, pane, sends, tab_bar
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.keys import UnknownSecretError

TABS = {"lessons": "Lessons", "class": "Class", "debrief": "Debrief"}


def layout() -> html.Main:
    bodies = {name: [html.Div(id=f"train-{name}")] for name in TABS}
    bodies["lessons"].insert(0, terms_form())
    bodies["class"].append(html.Div(id="train-roster"))
    panes = [pane("train", name, body, shown=name == "lessons") for name, body in bodies.items()]
    clockwork = [
        dcc.Interval("roster-tick", 1500, max_intervals=0),
        dcc.Interval("debrief-tick", 600, max_intervals=0),
        *map(dcc.Store, ("class-chosen", "class-drawn", "debrief-drawn")),
    ]
    return html.Main([tab_bar("train", TABS), *panes, *clockwork], id="train")


def watching_bar() -> html.Div:
    """Over every view while an instructor has a trainee's storm open."""
    back = sends("stop_watching") | data(then="view/train train/class")
    parts = [html.Strong(id="watched"), button("Back to the class", "arrow-left", **back)]
    return html.Div(parts, id="watching", role="status")


def join_form() -> html.Div:
    """What a class's link opens on. assets/js/views/training/classes.js works it."""
    form = [
        html.H2("Join the exercise"),
        html.P("You are the dispatcher. Your instructor sees your name and your progress."),
        html.Label("Your name", id="join-name"),
        html.P(id="join-refusal", className="warning", role="alert"),
        button("Join", "play", "primary", type="submit"),
        html.Button(id="join-again", type="button", className="button"),
    ]
    return html.Div(html.Form(form), id="join")


def register(dashboard: Dashboard) -> None:
    def page(tab: str, *wiring: Any) -> Callable[[Callable[..., Any]], None]:
        """A callback that runs only while its tab is on screen. A refusal is shown in its place."""

        def register(draw: Callable[..., Any]) -> None:
            outputs = [each for each in wiring if isinstance(each, Output)]

            def callback(held: object, view: str, shown: str, *values: Any) -> Any:
                if (view, shown) != ("train", tab) or not isinstance(held, dict):
                    raise PreventUpdate
                try:
                    return draw(held, *values)
                except UnknownSecretError:
                    raise PreventUpdate from None
                except RefusedError as error:
                    return [html.P(str(error), className="empty"), *[0] * (len(outputs) - 1)]

            place = [Input(store, "data") for store in (ON_CHANGE, "view-tab", "train-tab")]
            dashboard.app.callback(outputs, [*place, *wiring[len(outputs) :]])(callback)

        return register

    chosen = Input("class-chosen", "data")

    @page("lessons", Output("train-lessons", "children"))
    def draw_lessons(ticket: Ticket) -> list[Any]:
        user = dashboard.user(ticket)
        return [lessons_page(offered_cases(user), user.snapshot().loaded)]

    @page(
        "class",
        Output("train-class", "children"),
        Output("class-drawn", "data"),
        chosen,
        State("class-drawn", "data"),
    )
    def draw_class(ticket: Ticket, id: object, drawn: object) -> list[Any]:
        if (found := classroom_of(dashboard.user(ticket), id)) is None:
            return [html.P("No class yet. Open one under Lessons.", className="empty"), None]
        surprises = [[at, each.model_dump_json()] for at, each in found.surprises]
        # A redraw would wipe a surprise that is being typed.
        drawing = [found.group.id, found.group.admits, len(found.others), surprises]
        return [no_update if drawing == drawn else class_page(found), drawing]

    @page(
        "class",
        Output("train-roster", "children"),
        Output("roster-tick", "max_intervals"),
        chosen,
        Input("roster-tick", "n_intervals"),
    )
    def draw_roster(ticket: Ticket, id: object, ticks: object) -> list[Any]:
        trainees = roster_of(dashboard.user(ticket), id)
        return [None, 0] if trainees is None else [roster_table(trainees), next_tick(ticks)]

    @page(
        "debrief",
        Output("train-debrief", "children"),
        Output("debrief-drawn", "data"),
        Output("debrief-tick", "max_intervals"),
        Input("debrief-tick", "n_intervals"),
        State("debrief-drawn", "data"),
    )
    def draw_debrief(ticket: Ticket, ticks: object, drawn: object) -> list[Any]:
        user = dashboard.user(ticket)
        end, found = debrief_of(user)
        drawing = [end.log[-1].id, found.score is None, found.decisions is None, found.failure]
        tick = next_tick(ticks) if found.decisions is None and not found.failure else 0
        if drawing == drawn:
            return [no_update, drawing, tick]
        # The browser hides a debrief that is for another exercise.
        whose = data(root=end.log[0].id, end=end.log[-1].id)
        return [html.Div(debrief_page(end, found, user.viewer()), **whose), drawing, tick]
