"""A study's storms as tables, and as one HTML file with their plot."""

from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from restoration.formats.tables.spreadsheets import Cell, Table
from restoration.studies.many_storms import OURS, RIVALS, StormResult

MEANINGS = {
    "coordination": "starting on each report, against waiting for the last",
    "optimization": "the fast planner, against the rule of thumb",
    "both": "against waiting for the last report and then using the rule",
    "patrols": "planned routes for the assessors, against a sweep",
}


def storm_table(storms: Sequence[StormResult], names: Sequence[str]) -> Table:
    """One row a storm: each approach's weighted unserved kWh, and each gain in percent."""
    approaches = (OURS, *map(RIVALS.__getitem__, names))
    head = [f"{approach.name}_kwh" for approach in approaches]
    head += [f"{name}_gain_percent" for name in names]
    rows = []
    for storm in storms:
        figures: list[Cell] = [None] * len(head)
        if storm.weighted_kwh:
            gains = (100 * storm.gain(name) for name in names)
            figures = [
                round(x, 2)
                for x in (*(storm.weighted_kwh[approach.name] for approach in approaches), *gains)
            ]
        rows.append([storm.seed, *figures, storm.notice])
    return Table("storms", ["seed", *head, "notice"], rows)


def spread_table(storms: Sequence[StormResult], names: Sequence[str]) -> pd.DataFrame:
    """One row a gain, ready to print. At least one storm must have been played."""
    rows = {}
    for name in names:
        gains = pd.Series([storm.gain(name) for storm in storms if storm.weighted_kwh])
        low, high = np.quantile(gains, (0.25, 0.75), method="hazen")  # as Plotly draws the box
        rows[name] = {
            "mean": f"{gains.mean():.1%}",
            "median": f"{gains.median():.1%}",
            "middle half": f"{low:.1%} to {high:.1%}",
            "worst": f"{gains.min():.1%}",
            "best": f"{gains.max():.1%}",
            "storms lost": f"{(gains < -1e-9).sum()} of {len(gains)}",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def study_html(title: str, storms: Sequence[StormResult], names: Sequence[str]) -> str:
    played, plot = [storm for storm in storms if storm.weighted_kwh], go.Figure()
    for name, colour in zip(names, ("#0072b2", "#d55e00", "#009e73", "#cc79a7"), strict=False):
        plot.add_box(
            name=name,
            x=[100 * storm.gain(name) for storm in played],
            text=[f"seed {storm.seed}" for storm in played],
            hovertemplate="%{text}: %{x:.1f}%<extra></extra>",
            marker_color=colour,
            boxpoints="all",
            boxmean=True,
            jitter=0.6,
        )
    plot.update_layout(template="plotly_white", showlegend=False, height=480, font_size=15)
    plot.update_layout(margin={"t": 10}, yaxis={"autorange": "reversed"})
    plot.update_xaxes(
        title="Priority-weighted unserved energy saved, a dot a storm", ticksuffix="%"
    )
    plot.update_xaxes(rangemode="tozero", zerolinecolor="#555")
    meanings = "".join(f"<li><b>{name}</b>: {MEANINGS[name]}</li>" for name in names)
    style = "body{font-family:sans-serif;max-width:60rem;margin:2rem auto}td,th{padding:.3rem 1rem}"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title><style>{style}</style>'
        f"</head><body><h2>{escape(title)}</h2><ul>{meanings}</ul>"
        f"{spread_table(storms, names).to_html(border=0, justify='left')}"
        f"{plot.to_html(full_html=False, config={'displayModeBar': False})}</body></html>\n"
    )
