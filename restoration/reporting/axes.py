"""The look and the time axis that every chart shares."""

import html
from typing import Any

from restoration.case.model import Settings

Figure = dict[str, Any]

TEXT, GRID, LIVE, FAINT = "#9aa9bd", "#1f2b3c", "#56b4e9", "#66758a"
FONT = "-apple-system, Segoe UI, Roboto, Liberation Sans, sans-serif"
MAX_TICKS = 9


def figure(
    traces: list[dict[str, Any]], settings: Settings, end: float, y: dict[str, Any]
) -> Figure:
    """Plain data: plotly's own classes would take longer to check it than to draw it."""
    gap = next((m for m in (15, 30, 60, 120, 240, 480) if end / m <= MAX_TICKS), 1440)
    ticks = list(range(0, int(end), gap))
    axis = {"fixedrange": True, "gridcolor": GRID, "zeroline": False, "automargin": False}
    time = {"range": [0, end], "tickvals": ticks, "ticktext": [settings.clock(t) for t in ticks]}
    return {
        "data": traces,
        "layout": {
            # Fixed, because the browser lays the time cursor over the chart by them.
            "margin": {"l": 52, "r": 14, "t": 4, "b": 22, "pad": 4, "autoexpand": False},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "font": {"color": TEXT, "size": 12, "family": FONT},
            "hoverlabel": {"bgcolor": "#1b2636", "bordercolor": GRID, "font": {"color": "#fff"}},
            "showlegend": False,
            "dragmode": False,
            "barmode": "overlay",
            "xaxis": axis | time,
            "yaxis": axis | y,
        },
    }


def plain(text: str) -> str:
    """Plotly reads labels as markup, and ids come from the user's file."""
    return html.escape(text, quote=False)
