"""Strategies side by side: load and energy against time, and energy against repair time."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from restoration.case.model import Case
from restoration.reporting.axes import FAINT, LIVE, Figure, figure
from restoration.studies.comparison import SCALES, Trial, TrialResult

# Dashes as well as colours tell them apart, and show one curve through another.
_LINES: dict[str, dict[str, Any]] = {
    "coordinated": {"color": LIVE, "width": 3.5},
    "after-assessment": {"color": "#e69f00", "width": 2},
    "isolate-first": {"color": "#e08fc4", "width": 2, "dash": "8px,4px"},
    "hindsight": {"color": "#22c79a", "width": 1.5, "dash": "2px,3px"},
    "baseline": {"color": "#b9c4d3", "width": 1.5, "dash": "5px,3px"},
    "sweep": {"color": "#8f7fe8", "width": 2, "dash": "10px,3px,2px,3px"},
}
_SCALE_COLOURS = dict(zip(SCALES, ("#d3ecfb", LIVE, "#8f7fe8", FAINT), strict=True))


def stroke(trial: Trial) -> dict[str, Any]:
    return _LINES["baseline" if trial.baseline else "sweep" if trial.swept else trial.strategy]


def load_curves(case: Case, results: Sequence[TrialResult]) -> Figure:
    """The paper's Fig. 11."""
    return _load(case, [(result.name, stroke(result.trial), result) for result in results])


def load_by_scale(case: Case, results: Sequence[TrialResult]) -> Figure:
    """The paper's Fig. 13."""
    lines = [{"color": _SCALE_COLOURS[r.trial.scale], "width": 2} for r in results]
    names = [f"× {result.trial.scale:g}" for result in results]
    return _load(case, list(zip(names, lines, results, strict=True)))


def energy_curves(case: Case, results: Sequence[TrialResult]) -> Figure:
    """The paper's Fig. 12."""
    hours, traces = case.settings.step_minutes / 60, []
    for result in results:
        kwh = list(accumulate((kw * hours for kw in result.served_kw), initial=0.0))
        traces.append(_trace(case, result.name, result, kwh, "kWh", stroke(result.trial)))
    return _chart(case, traces)


def unserved_by_scale(case: Case, sweep: Mapping[float, Mapping[str, TrialResult]]) -> Figure:
    """The paper's Fig. 14."""
    played = [result for row in sweep.values() for result in row.values()]
    traces = []
    for strategy in _LINES:
        if own := [result for result in played if result.trial.strategy == strategy]:
            bars = {
                "type": "bar",
                "name": own[0].name,
                "x": [list(sweep).index(result.trial.scale) for result in own],
                "y": [result.unserved_kwh for result in own],
                "marker": {"color": _LINES[strategy]["color"], "line": {"width": 0}},
                "hovertemplate": f"{own[0].name}: %{{y:,.0f}} kWh<extra></extra>",
            }
            traces.append(bars)
    chart = _chart(case, traces)
    chart["layout"] |= {"barmode": "group", "hovermode": "closest"}
    chart["layout"]["xaxis"] |= {
        "range": [-0.5, len(sweep) - 0.5],
        "tickvals": list(range(len(sweep))),
        "ticktext": [f"× {scale:g}" for scale in sweep],
        "showgrid": False,
    }
    return chart


def _load(case: Case, curves: Sequence[tuple[str, dict[str, Any], TrialResult]]) -> Figure:
    traces = []
    for name, line, result in curves:
        kw = [*result.served_kw, result.served_kw[-1]]
        traces.append(_trace(case, name, result, kw, "kW", line | {"shape": "hv"}))
    return _chart(case, traces)


def _trace(
    case: Case, name: str, result: TrialResult, y: list[float], unit: str, line: dict[str, Any]
) -> dict[str, Any]:
    """`y` has a value for the start of each step, and one for the end of the last."""
    minutes = [*result.minutes, result.minutes[-1] + case.settings.step_minutes]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": minutes,
        "y": y,
        "text": [case.settings.clock(minute) for minute in minutes],
        "hovertemplate": f"{name}, %{{text}}: %{{y:,.0f}} {unit}<extra></extra>",
        "line": line,
    }


def _chart(case: Case, traces: list[dict[str, Any]]) -> Figure:
    end = max([case.settings.step_minutes, *(trace["x"][-1] for trace in traces)])
    chart = figure(traces, case.settings, end, {"rangemode": "tozero", "tickformat": ",~r"})
    chart["layout"]["margin"] |= {"l": 64, "t": 8, "autoexpand": True}
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
    chart["layout"] |= {"showlegend": True, "legend": legend}
    return chart
