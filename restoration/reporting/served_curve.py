"""The served-load curve: the past solid, the plan dashed, the previous plan faint."""

from collections.abc import Sequence
from typing import Any

from restoration.case.model import Case
from restoration.case.phrases import share_served
from restoration.case.run import Plan, served_kw, step_at
from restoration.case.timeline import Step
from restoration.planning.assessment.outlook import Outlook
from restoration.reporting.axes import FAINT, LIVE, Figure, figure, plain

OTHER = "#e08fc4"
_SHARES = {"range": [0, 106], "tickvals": [0, 50, 100], "ticktext": ["0", "50%", "100%"]}


def served_curve(
    case: Case,
    plan: Plan,
    previous: Plan | None,
    now: float,
    end: float,
    returning: Sequence[tuple[float, Step]] = (),
    outlook: Outlook | None = None,
) -> Figure:
    """`returning` has the network after each line of the return to normal."""
    past = _trace("So far", case, plan, 0, now, {"color": LIVE, "width": 2.5})
    traces = [past | {"fill": "tozeroy", "fillcolor": "rgba(86,180,233,0.16)"}]
    if previous:
        faint = {"color": FAINT, "width": 1.5}
        traces.insert(0, _trace("Previous plan", case, previous, plan.knowledge.minute, end, faint))
    unseen = plan.stage == "ordered" and plan.steps[-1].minute <= now  # as in an exam
    if plan.stage != "hold" and not unseen:
        dashed = {"color": LIVE, "width": 2, "dash": "6px,4px"}
        traces.append(_trace("Plan", case, plan, now, end, dashed, returning))
    if outlook:
        traces += _band(case, outlook, now, end)
    return figure(traces, case.settings, end, _SHARES)


def overlaid_curves(
    case: Case, this: tuple[str, Plan], other: tuple[str, Plan], end: int
) -> Figure:
    """Two named plans. The one beneath is wider, so that it shows where they agree."""
    lines = (other, {"color": OTHER, "width": 5}), (this, {"color": LIVE, "width": 2.5})
    traces = [_trace(plain(name), case, plan, 0, end, line) for (name, plan), line in lines]
    return figure(traces, case.settings, end, _SHARES)


def _band(case: Case, outlook: Outlook, now: float, end: float) -> list[dict[str, Any]]:
    minutes = list(range(case.settings.boundary(now), int(end) + 1, case.settings.step_minutes))
    shares = outlook.served_shares(minutes)
    tips = [
        f"{case.settings.clock(minute)}: {share_served(low, 1)} to {share_served(high, 1)}"
        for minute, (low, high) in zip(minutes, shares, strict=True)
    ]
    edge: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines",
        "name": "80% range",
        "x": minutes,
        "text": tips,
    }
    edge |= {
        "line": {"width": 0, "shape": "hv"},
        "hovertemplate": "80% range, %{text}<extra></extra>",
    }
    lower, upper = (
        edge | {"y": [100 * share for share in side]} for side in zip(*shares, strict=True)
    )
    return [lower, upper | {"fill": "tonexty", "fillcolor": "rgba(143,127,232,0.3)"}]


def _trace(
    name: str,
    case: Case,
    plan: Plan,
    start: float,
    end: float,
    line: dict[str, Any],
    after: Sequence[tuple[float, Step]] = (),
) -> dict[str, Any]:
    boundaries = range(case.settings.boundary(start), int(end) + 1, case.settings.step_minutes)
    points: list[tuple[float, Step]] = [(m, step_at(plan.steps, m)) for m in boundaries]
    if after:
        points = [*(p for p in points if p[0] < after[0][0]), *after, (end, after[-1][1])]
    minutes = [minute for minute, _ in points]
    kw = [served_kw(case, step) for _, step in points]
    demand = (case.demand_kw(step.minute) for _, step in points)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": minutes,
        "y": [100 * p / whole if whole else 100 for p, whole in zip(kw, demand, strict=True)],
        "text": [
            f"{case.settings.clock(m)}: {p:,.0f} kW" for m, p in zip(minutes, kw, strict=True)
        ],
        "hovertemplate": "%{fullData.name}, %{text}<extra></extra>",
        "line": line | {"shape": "hv"},
    }
