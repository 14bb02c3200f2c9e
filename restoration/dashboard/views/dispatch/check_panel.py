"""Check this plan: the button, its progress, and what it found."""

from typing import Any

from dash import Input, Output, dcc, html

from restoration.dashboard.panels import ON_DISPATCH, Dashboard
from restoration.dashboard.widgets import button, next_tick, progress_bar, sends
from restoration.exercise.proofs.optimality_check import TIME_LIMITS, OptimalityCheck
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.optimality import verdict


def layout() -> html.Div:
    return html.Div([html.Div(id="check"), dcc.Interval("check-tick", 700, max_intervals=0)])


def register(dashboard: Dashboard) -> None:
    @dashboard.panel(
        Output("check", "children"),
        Output("check-tick", "max_intervals"),
        Input("check-tick", "n_intervals"),
        ticket=ON_DISPATCH,
    )
    def draw(snapshot: Snapshot, ticks: int | None) -> tuple[Any, int]:
        if snapshot.check is None:
            return _offer_to_check(snapshot), 0
        if snapshot.check.stage == "done":
            return _result(snapshot, snapshot.check), 0
        return _progress(snapshot.check), next_tick(ticks)


def _offer_to_check(snapshot: Snapshot) -> html.Form:
    limits = [
        html.Option(f"for up to {f'{s} s' if s < 60 else f'{s // 60} min'}", value=str(s))
        for s in TIME_LIMITS
    ]
    start = button(
        "Check this plan",
        "scale-balanced",
        id="check-start",
        type="submit",
        title="Have an exact solver look for a better plan, or prove that there is none",
        disabled=snapshot.status != "settled" or snapshot.finished,
    )
    limit = html.Select(limits, name="seconds", title="The solver's time limit")
    return html.Form([start, limit], className="actions", **sends("check"))


def _progress(check: OptimalityCheck) -> html.Div:
    if check.stage == "queued":
        doing = "Waiting for another check to end"
    elif check.stage == "building":
        doing = "Setting up the solver"
    elif check.seconds > check.time_limit:
        doing = "Time is up. Waiting for the solver"
    else:
        doing = f"Checking: {check.seconds:.0f} of {check.time_limit} s"
    cancel = button("Cancel", "xmark", id="check-cancel", **sends("end_check"))
    bar = progress_bar(doing, check.seconds / check.time_limit)
    return html.Div([bar, cancel], className="actions")


def _result(snapshot: Snapshot, check: OptimalityCheck) -> html.Div:
    looks = ("finding", "muted small")
    said = [html.P(s, className=look) for s, look in zip(verdict(snapshot), looks, strict=False)]
    if check.notice:
        said.insert(1, html.P(check.notice, className="warning small"))
    label = "Keep this one" if check.better else "Close"
    actions = [button(label, "xmark", id="check-close", **sends("end_check"))]
    if check.better:
        adopt = sends("adopt", offer=check.offer)
        actions.insert(0, button("Adopt the better plan", "check", "good", id="adopt", **adopt))
    return html.Div([*said, html.Div(actions, className="actions")], role="status")
