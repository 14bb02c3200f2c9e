"""The served-load curve: the past solid, the plan dashed, the previous plan faint."""

from typing import Any

from restoration.case.model import Case
from restoration.case.run import Plan, served_kw, step_at
from restoration.reporting.axes import FAINT, LIVE, Figure, figure, plain

OTHER = "#e08fc4"
_SHARES = {"range": [0, 106], "tickvals": [0, 50, 100], "ticktext": ["0", "50%", "100%"]}


def served_curve(case: Case, plan: Plan, previous: Plan | None, now: float, end: float) -> Figure:
    past = _trace("So far", case, plan, 0, now, {"color": LIVE, "width": 2.5})
    traces = [past | {"fill": "tozeroy", "fillcolor": "rgba(86,180,233,0.16)"}]
    if previous:
        faint = {"color": FAINT, "width": 1.5}
        traces.insert(0, _trace("Previous plan", case, previous, plan.knowledge.minute, end, faint))
    if plan.stage != "hold":
        dashed = {"color": LIVE, "width": 2, "dash": "6px,4px"}
        traces.append(_trace("Plan", case, plan, now, end, dashed))
    return figure(traces, case.settings, end, _SHARES)


def overlaid_curves(
    case: Case, this: tuple[str, Plan], other: tuple[str, Plan], end: int
) -> Figure:
    """Two named plans. The one beneath is wider, so that it shows where they agree."""
    lines = (other, {"color": OTHER, "width": 5}), (this, {"color": LIVE, "width": 2.5})
    traces = [_trace(plain(name), case, plan, 0, end, line) for (name, plan), line in lines]
    return figure(traces, case.settings, end, _SHARES)


def _trace(
    name: str, case: Case, plan: Plan, start: float, end: float, line: dict[str, Any]
) -> dict[str, Any]:
    minutes = range(case.settings.boundary(start), int(end) + 1, case.settings.step_minutes)
    kw = [served_kw(case, step_at(plan.steps, minute)) for minute in minutes]
    demand = map(case.demand_kw, minutes)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(minutes),
        "y": [100 * p / whole if whole else 100 for p, whole in zip(kw, demand, strict=True)],
        "text": [
            f"{case.settings.clock(m)}: {p:,.0f} kW" for m, p in zip(minutes, kw, strict=True)
        ],
        "hovertemplate": "%{fullData.name}, %{text}<extra></extra>",
        "line": line | {"shape": "hv"},
    }
