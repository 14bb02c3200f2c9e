"""The page: the top bar, and one view under it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from dash import dcc, html

from restoration.dashboard import top_bar
from restoration.dashboard.panels import ON_CHANGE, ON_DISPATCH, ON_NEW_CASE, ON_PROOF, Dashboard
from restoration.dashboard.views.compare import view as compare
from restoration.dashboard.views.demo import view as demo
from restoration.dashboard.views.dialogs import view as dialogs
from restoration.dashboard.views.dispatch import view as dispatch
from restoration.dashboard.views.editor import view as editor
from restoration.dashboard.views.handover import view as handover
from restoration.dashboard.views.training import view as training
from restoration.dashboard.widgets import pane, tab_bar


class View(NamedTuple):
    title: str
    layout: Callable[[], Any]
    register: Callable[[Dashboard], None]


VIEWS = {
    "dispatch": View("Dispatch", dispatch.layout, dispatch.register),
    "compare": View("Compare", compare.layout, compare.register),
    "handover": View("Hand over", handover.layout, handover.register),
    "train": View("Train", training.layout, training.register),
    "feeder": View("Feeder", editor.layout, editor.register),
}


def layout(cases: Iterable[str]) -> html.Div:
    tabs = tab_bar("view", {name: view.title for name, view in VIEWS.items()})
    panes = [
        pane("view", name, view.layout(), shown=n == 0)
        for n, (name, view) in enumerate(VIEWS.items())
    ]
    stores = [dcc.Store(id=name) for name in (ON_CHANGE, ON_DISPATCH, ON_NEW_CASE, ON_PROOF)]
    toast = html.Div(id="toast", role="alert", hidden=True)
    return html.Div(
        [
            top_bar.layout(cases, tabs),
            training.watching_bar(),
            *panes,
            dialogs.layout(),
            demo.layout(),
            training.join_form(),
            toast,
            *stores,
        ],
        id="shell",
    )


def register(dashboard: Dashboard) -> None:
    dialogs.register(dashboard)
    for view in VIEWS.values():
        view.register(dashboard)
