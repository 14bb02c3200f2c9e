"""The map component. assets/js/map/ styles and animates each one on the page."""

from typing import Any

import dash_cytoscape as cyto
from dash import html

from restoration.dashboard.icons import icon
from restoration.dashboard.map.geometry import geometry
from restoration.dashboard.widgets import button, data, icon_button
from restoration.exercise.loaded_case import LoadedCase

_TABLES = {
    "bus": "buses",
    "line": "lines",
    "switch": "switches",
    "unit": "units",
    "depot": "depots",
}
# The stylesheet depends on the theme and the zoom, so nothing shows until the browser sets it.
_UNSTYLED = [{"selector": "*", "style": {"display": "none"}}]


def network_map(name: str, loaded: LoadedCase, *, schematic: bool) -> html.Div:
    """A map that the browser finds with `whenMapped(name, ...)`. Draw it once a case.

    Crews have a graph of their own over the network's: when one element moves, Cytoscape draws
    all the others again.
    """
    rest, suffix = geometry(loaded), loaded.public_id[:12]  # new ids give each case new graphs
    tables = {kind: rest.pop(table) for kind, table in _TABLES.items()}
    graphs = [
        _graph(f"{name}-{suffix}", "graph", _elements(tables), wheelSensitivity=0.25),
        _graph(f"{name}-crews-{suffix}", "crews-graph", []),
    ]
    layout = "Draw the feeders as a one-line diagram, not where they stand (S)"
    tools = [
        html.Label(icon("magnifying-glass"), className="search"),
        *[button("Schematic", "diagram-project", title=layout, **data(layout=""))] * schematic,
        icon_button("Zoom in", "plus", **data(zoom="1.6")),
        icon_button("Zoom out", "minus", **data(zoom="0.625")),
        icon_button("Fit to view", "expand", **data(zoom="fit")),
    ]
    keys: dict[str, Any] = {"aria-label": "Map. The arrow keys pan, and + and - zoom"}
    return html.Div(
        [*graphs, html.Div(className="tip", hidden=True), html.Div(tools, className="map-tools")],
        id=f"{name}-map-{suffix}",
        className="network-map",
        role="group",
        tabIndex=0,
        **keys | data(name=name, network=rest),
    )


def _graph(id: str, look: str, elements: list[dict[str, Any]], **options: Any) -> cyto.Cytoscape:
    return cyto.Cytoscape(
        id=id,
        elements=elements,
        stylesheet=_UNSTYLED,
        layout={"name": "preset", "fit": False},
        autoRefreshLayout=False,
        autoungrabify=True,
        autounselectify=True,
        className=look,
        style={"position": "absolute", "width": "100%", "height": "100%"},
        **options,
    )


def _elements(tables: dict[str, list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """An edge for each line, and a node for each other row."""
    elements = []
    for kind, rows in tables.items():
        for row in rows:
            ends = (f"bus:{tables['bus'][n]['id']}" for n in row.get("ends", ()))
            fields = dict(zip(("source", "target"), ends, strict=False))
            fields["id"] = f"{kind}:{row['id']}"
            elements.append({"data": fields | {"kind": kind, "row": row}, "pannable": True})
    return elements
