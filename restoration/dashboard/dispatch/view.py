"""The first screen: the map, the side panel and the timeline."""

from dash import html

from restoration.dashboard.dispatch import map_panel, side_panel, timeline
from restoration.dashboard.gate import Gate

PANELS = (map_panel, side_panel, timeline)


def layout() -> html.Main:
    return html.Main([panel.layout() for panel in PANELS], id="dispatch")


def register(gate: Gate) -> None:
    for panel in PANELS:
        panel.register(gate)
