"""The first screen: the map, the side panel and the timeline."""

from dash import html

from restoration.dashboard.panels import Dashboard
from restoration.dashboard.views.dispatch import map_panel, side_panel, timeline

PANELS = (map_panel, side_panel, timeline)


def layout() -> html.Main:
    return html.Main([panel.layout() for panel in PANELS], id="dispatch")


def register(dashboard: Dashboard) -> None:
    for panel in PANELS:
        panel.register(dashboard)
