"""The debrief: the verdict, the score, the curves, unsafe orders and costly decisions."""

from typing import Any

from dash import dcc, html

from restoration.app.permissions import Viewer
from restoration.case.phrases import count
from restoration.dashboard.widgets import button, data, sends
from restoration.exercise.events.drill import practising, terms_of
from restoration.exercise.events.orders import GiveOrder
from restoration.exercise.snapshot import Snapshot
from restoration.reporting.axes import FAINT, LIVE, Figure, figure
from restoration.reporting.served_curve import OTHER
from restoration.training.class_results import terms_text
from restoration.training.debrief import Debrief
from restoration.training.decisions import Decision
from restoration.training.progress import tally
from restoration.training.score import Score
from restoration.training.verdict import verdict


def debrief_page(end: Snapshot, found: Debrief, viewer: Viewer) -> html.Div | html.P:
    if found.score is None:
        return html.P(found.failure or "The planner is playing the same storm…", className="empty")
    score, counts, clock = found.score, tally(end), end.case.settings.clock
    meaning = "100 is the planner, given the same reports. 0 is giving no order."
    if not score.gain:
        meaning = "No order could have saved anything in this storm, so there are no points to win."
    title = f"{viewer.name}: " * bool(viewer.name) + end.case.name
    title += ": practice, which does not count" * practising(end)
    terms, given = terms_of(end), verdict(end, score)
    tallied = [count(*each) for each in zip(counts, ("order", "unsafe order", "hint"), strict=True)]
    back = button("Back to the result that counts", "rotate-left", **sends("end_replay"))
    look = given.word.lower().replace(" ", "-")
    about = " · ".join([terms_text(terms)] * (given.passed is not None))
    points = [
        html.Strong(f"{score.points:.0f}", id="score"),
        html.Span("Energy score", className="label"),
    ]
    top = [
        html.Strong(given.word, id="verdict", className=look),
        html.Div(
            [html.H2(title), html.P(about), html.P(" · ".join(tallied), id="tally")],
            className="grow",
        ),
        html.Div(points, className="points", title=meaning),
    ]
    actions = [button("Print", "print", id="debrief-print")]
    actions += [back] * (practising(end) and not viewer.watching)
    graph = dcc.Graph(figure=_curves(end, score), responsive=True, config={"displayModeBar": False})
    formula = (
        "Score = 100 × (no orders − trainee) ÷ (no orders − planner), in priority-weighted energy "
        f"unserved by {clock(score.window)}. {meaning} Hints are not charged."
    )
    left = [
        html.Div(top, className="result"),
        html.P(given.reason, id="goal-outcome", className=look),
        html.H3("Load served, kW", className="label"),
        html.Div(graph, className="curves"),
        _figures(end, score, viewer.name if viewer.watching else "You"),
        html.P(formula, className="muted small"),
    ]
    right = [
        html.Div(actions, className="actions"),
        html.H3("Unsafe orders", className="label"),
        _attempts(end),
        html.H3("What cost most", className="label"),
        _decisions(end, found, replays=not (viewer.watching or terms.exam)),
    ]
    return html.Div([html.Section(left), html.Section(right)], className="debrief")


def _curves(end: Snapshot, score: Score) -> Figure:
    settings = end.case.settings
    minutes = list(range(0, score.window + 1, settings.step_minutes))
    lines = (
        (score.idle, {"color": FAINT, "width": 2, "dash": "4px,4px"}),
        (score.planner, {"color": OTHER, "width": 5}),
        (score.trainee, {"color": LIVE, "width": 2.5}),
    )
    common = {"mode": "lines", "x": minutes, "hovertemplate": "%{y:,.0f} kW<extra></extra>"}
    traces = [common | {"y": run.served_kw, "line": line | {"shape": "hv"}} for run, line in lines]
    return figure(traces, settings, score.window, {"rangemode": "tozero", "tickformat": ",.0f"})


def _figures(end: Snapshot, score: Score, trainee: str) -> html.Table:
    head = html.Tr([*map(html.Th, ("", "Unserved", "Weighted by priority", "Everyone back on"))])
    rows = []
    for name, run, look in (
        (trainee, score.trainee, "this"),
        ("The planner", score.planner, "other"),
        ("No orders", score.idle, "idle"),
    ):
        back = "Never" if run.restored is None else end.case.settings.clock(run.restored)
        cells = f"{run.unserved_kwh:,.0f} kWh", f"{run.weighted_kwh:,.0f} kWh", back
        rows.append(html.Tr([html.Th(name, className=look), *map(html.Td, cells)]))
    return html.Table([html.Thead(head), html.Tbody(rows)])


def _decisions(end: Snapshot, found: Debrief, *, replays: bool) -> html.Ul | html.P:
    if found.decisions is None:
        return html.P(found.failure or "Pricing each decision…", className="muted")
    if not found.decisions:
        return html.P("No single decision cost half a point.", className="muted")
    rows = [_decision(end, each, replays) for each in found.decisions]
    return html.Ul(rows, className="rows", id="decisions")


def _decision(end: Snapshot, decision: Decision, replays: bool) -> html.Li:
    clock, did = end.case.settings.clock, "; ".join(decision.orders)
    if decision.until is None:
        did = f"{did}; then finished" if did else "Finished with work still to order"
    elif not did:
        did = f"No order until {clock(decision.until)}"
    moves = "; ".join(decision.instead)
    advice = f"The planner: {moves or 'wait'}."
    if decision.due is not None:
        advice = f"Missing at {clock(decision.due)}: {moves}."
    elif decision.until is None and not moves:
        advice = "The planner would have played on."
    text: list[Any] = [
        html.Strong(
            f"{clock(decision.minute)}, about {count(round(decision.points) or 1, 'point')}"
        ),
        html.Div(f"{did}."),
        html.Div(advice, className="muted"),
    ]
    replay = sends("replay", position=decision.position) | data(then="view/dispatch")
    again = [button("Replay", "rotate-left", **replay)] * replays
    return html.Li([html.Div(text, className="grow"), *again])


def _attempts(end: Snapshot) -> html.Ul | html.P:
    rows = []
    for entry in end.log:
        if isinstance(order := entry.event, GiveOrder) and order.blocked:
            when = html.Strong(f"{end.case.settings.clock(entry.reported.minute)}, {order.order}")
            rows.append(html.Li(html.Div([when, html.Div(order.blocked.reason)], className="grow")))
    return html.Ul(rows, className="rows", id="attempts") if rows else html.P("None.")
