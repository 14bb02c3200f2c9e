"""The page: the top bar, and one view under it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dash import dcc, html

from restoration.dashboard import demo, top_bar
from restoration.dashboard.compare import view as compare
from restoration.dashboard.dispatch import view as dispatch
from restoration.dashboard.feeder import view as feeder
from restoration.dashboard.gate import ON_CHANGE, ON_DISPATCH, ON_NEW_CASE, Gate
from restoration.dashboard.handover import view as handover
from restoration.dashboard.keeping import sheet
from restoration.dashboard.train import view as train
from restoration.dashboard.widgets import pane, tab_bar


class View(NamedTuple):
    title: str
    layout: Callable[[], Any]
    register: Callable[[Gate], None]


VIEWS = {
    "dispatch": View("Dispatch", dispatch.layout, dispatch.register),
    "compare": View("Compare", compare.layout, compare.register),
    "handover": View("Hand over", handover.layout, handover.register),
    "train": View("Train", train.layout, train.register),
    "feeder": View("Feeder", feeder.layout, feeder.register),
}


def layout(cases: Mapping[str, str]) -> html.Div:
    tabs = tab_bar("view", {name: view.title for name, view in VIEWS.items()})
    panes = [
        pane("view", name, view.layout(), shown=n == 0)
        for n, (name, view) in enumerate(VIEWS.items())
    ]
    stores = [dcc.Store(id=name) for name in (ON_CHANGE, ON_DISPATCH, ON_NEW_CASE)]
    toast = html.Div(id="toast", role="alert", hidden=True)
    return html.Div(
        [
            top_bar.layout(cases, tabs),
            train.watching_bar(),
            *panes,
            sheet.layout(),
            demo.layout(),
            train.join_form(),
            toast,
            *stores,
        ],
        id="shell",
    )


def register(gate: Gate) -> None:
    sheet.register(gate)
    demo.register(gate)
    for view in VIEWS.values():
        view.register(gate)
