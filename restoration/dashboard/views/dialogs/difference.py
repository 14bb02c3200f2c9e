"""Two branches at their ends: the curves overlaid, then energy, time and each crew's jobs."""

from typing import Any

from dash import dcc, html

from restoration.case.phrases import count, kwh_more, minutes_later
from restoration.exercise.plan_totals import common_end, plan_totals
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.changes import crew_jobs, describe_cost
from restoration.reporting.served_curve import overlaid_curves

SIDES = ("this", "other")


def difference(this: Snapshot, other: Snapshot) -> html.Div | html.P:
    for snapshot in (this, other):
        if snapshot.status != "settled":
            return html.P(
                f"The plan at the end of “{snapshot.branch}” is not settled yet. "
                "It is planned while that end is open.",
                className="empty",
            )
    case = this.case
    end = common_end(case, this.plan, other.plan)
    figure = overlaid_curves(case, (this.branch, this.plan), (other.branch, other.plan), end)
    graph = dcc.Graph(figure=figure, responsive=True, config={"displayModeBar": False})
    names = [html.Th(m.branch, className=s) for m, s in zip((this, other), SIDES, strict=True)]
    head = html.Thead(html.Tr([html.Th(), *names, html.Th("Difference")]))
    finding = f"Against “{other.branch}”: {describe_cost(case, this.plan, other.plan)}"
    return html.Div(
        [
            html.P(finding, className="finding"),
            *(html.P(text, className="warning small") for text in _cautions(this, other)),
            html.H3("Load served, past and planned", className="label"),
            html.Div(graph, className="curves"),
            html.Table([head, html.Tbody([*_figures(this, other, end), *_jobs(this, other)])]),
        ],
        id="difference",
    )


def _cautions(this: Snapshot, other: Snapshot) -> list[str]:
    if this.reported.unchecked == other.reported.unchecked:
        left = len(this.reported.unchecked)
        return [f"Both count {count(left, 'unchecked line')} as dead to the end."] if left else []
    behind = max(this, other, key=lambda snapshot: len(snapshot.reported.unchecked))
    return [
        f"“{behind.branch}” counts {count(len(behind.reported.unchecked), 'unchecked line')} as "
        "dead to the end. For a fair comparison, play it until both have had the same reports."
    ]


def _figures(this: Snapshot, other: Snapshot, end: int) -> list[html.Tr]:
    clock = this.case.settings.clock
    one, two = (plan_totals(this.case, snapshot.plan, end) for snapshot in (this, other))
    kwh = one.unserved_kwh, two.unserved_kwh
    energies = (f"{n:,.0f} kWh" for n in kwh)
    rows = [[f"Unserved by {clock(end)}", *energies, _gap(kwh_more(*kwh), "kWh")]]
    for label, ours, theirs, never in (
        ("Everyone back on", one.restored, two.restored, "Not in the plan"),
        ("Last job ends", one.last_job, two.last_job, "No jobs"),
    ):
        gap = "" if ours is None or theirs is None else _gap(minutes_later(ours, theirs), "min")
        rows.append([label, *(never if t is None else clock(t) for t in (ours, theirs)), gap])
    return [html.Tr([html.Th(label), *map(html.Td, cells)]) for label, *cells in rows]


def _gap(more: int, unit: str) -> str:
    return f"{more:+,} {unit}" if more else "Same"


def _jobs(this: Snapshot, other: Snapshot) -> list[html.Tr]:
    rows = []
    for crew in dict.fromkeys(crew.id for m in (this, other) for crew in m.case.crews):
        one, two = crew_jobs(this.plan, crew), crew_jobs(other.plan, crew)
        verdict = "Other order" if sorted(one) == sorted(two) else "Other jobs"
        cells = [_job_list(one, two), _job_list(two, one), "Same" if one == two else verdict]
        rows.append(html.Tr([html.Th(crew), *map(html.Td, cells)], className="jobs"))
    return rows


def _job_list(jobs: list[str], others: list[str]) -> Any:
    """Those that the crew does not do on the other branch stand out."""
    return [html.Span(job, className="muted" if job in others else "only") for job in jobs] or "–"
