"""The map component. assets/js/map/ brings each one on the page to life."""

import math
import statistics
from typing import Any

import dash_cytoscape as cyto
from dash import html

from restoration.case.model import Case, Source, Storage
from restoration.dashboard.icons import SYMBOLS, icon, outline
from restoration.dashboard.widgets import data, icon_button
from restoration.exercise.loaded_case import LoadedCase

SPAN = 50  # a typical line's length, in Cytoscape's units


def network_map(name: str, loaded: LoadedCase) -> html.Div:
    """A map that the browser finds with `whenMapped(name, ...)`. Draw it once a case."""
    graph = cyto.Cytoscape(
        id=f"{name}-{loaded.digest[:12]}",  # a new id, so that each case gets a new graph
        elements=[],
        layout={"name": "preset", "fit": False},
        autoRefreshLayout=False,
        wheelSensitivity=0.25,
        className="graph",
        style={"position": "absolute", "width": "100%", "height": "100%"},
    )
    tools = [
        html.Label(icon("magnifying-glass"), className="search"),
        icon_button("Zoom in", "plus", **data(zoom="1.6")),
        icon_button("Zoom out", "minus", **data(zoom="0.625")),
        icon_button("Fit to view", "expand", **data(zoom="fit")),
    ]
    return html.Div(
        [graph, html.Div(className="overlays"), html.Div(tools, className="map-tools")],
        id=f"{name}-map-{loaded.digest[:12]}",
        className="network-map",
        **data(name=name, network=geometry(loaded)),
    )


def geometry(loaded: LoadedCase) -> dict[str, Any]:
    """All that never changes in a storm. Rows refer to each other by position."""
    case, scale = loaded.case, _scale(loaded.case)
    bus = {row.id: n for n, row in enumerate(case.buses)}
    line = {row.id: n for n, row in enumerate(case.lines)}
    units: list[Source | Storage] = [*case.sources, *case.storage]
    area = {name: patrol.id for patrol in case.patrols for name in patrol.lines}

    def place(x: float, y: float) -> dict[str, float]:
        return {"x": round(x * scale, 2), "y": round(-y * scale, 2)}

    return {
        "case": loaded.digest,
        "scale": scale,
        "span": SPAN,
        "icons": {kind: outline(name) for kind, name in SYMBOLS.items()},
        "buses": [
            {
                "id": row.id,
                **place(row.x, row.y),
                "zone": loaded.zones.of_bus[row.id],
                "kw": row.p_kw,
                "priority": row.priority,
                "customers": loaded.customers.by_bus[row.id],
            }
            for row in case.buses
        ],
        "lines": [
            {
                "id": row.id,
                "ends": [bus[row.from_bus], bus[row.to_bus]],
                "zone": loaded.zones.of_line[row.id],
                "area": area.get(row.id),
            }
            for row in case.lines
        ],
        "switches": [
            {"id": s.id, "line": line[s.line], "bus": bus[s.at], "type": s.kind, "normal": s.closed}
            for s in case.switches
        ],
        "units": [
            {"id": u.id, "bus": bus[u.bus], "type": getattr(u, "kind", "storage"), "kw": u.p_max_kw}
            for u in units
        ],
        "leaders": [source.id for source in case.sources if source.kind != "pv"],
        "depots": [{"id": depot.id, **place(depot.x, depot.y)} for depot in case.depots],
    }


def _scale(case: Case) -> float:
    ends = ((case.bus[line.from_bus], case.bus[line.to_bus]) for line in case.lines)
    lengths = [km for a, b in ends if (km := math.hypot(a.x - b.x, a.y - b.y)) > 1e-9]
    return SPAN / statistics.median(lengths or [1])
