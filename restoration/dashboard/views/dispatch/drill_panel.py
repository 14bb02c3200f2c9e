"""The head of the side panel in a drill: the brief, the goal, the counts, Hint and Finish."""

from typing import Any

from dash import html

from restoration.case.phrases import count
from restoration.dashboard.views.dispatch.ac_panel import physics_label
from restoration.dashboard.widgets import button, data, sends
from restoration.exercise.events.drill import ended, practising, terms_of
from restoration.exercise.snapshot import Snapshot
from restoration.training.progress import all_back, returning, tally, work_done

TO_DEBRIEF = data(then="view/train train/debrief")


_LEVELS = {
    "assisted": "Tags and clearances are seen to for you.",
    "procedure": "No repair begins without your clearance: tag, ground, issue.",
}


def drill_panel(snapshot: Snapshot) -> list[Any]:
    root, counts = terms_of(snapshot), tally(snapshot)
    title = (
        "Practice, which does not count"
        if practising(snapshot)
        else "Exam"
        if root.exam
        else "Goal"
    )
    parts: list[Any] = [
        html.Div(
            [html.Span(title, className="label"), physics_label(snapshot)], className="spread"
        ),
        html.P(html.Strong(root.goal)),
        html.P(root.brief * (not root.exam), className="muted small"),
        html.P(_LEVELS[root.level] + f" Pass mark: {root.pass_mark}.", className="muted small"),
    ]
    if snapshot.notice:
        parts.append(html.P(snapshot.notice, className="notice", role="alert"))
    if ended(snapshot):
        actions: list[Any] = [button("Debrief", "chart-line", "primary", **TO_DEBRIEF)]
    else:
        sure = (
            {}
            if all_back(snapshot)
            else data(confirm="Finish now? Only orders given so far count.")
        )
        finish = sends("finish") | TO_DEBRIEF | sure
        actions = [
            button("Finish", "flag-checkered", "" if sure else "good", id="finish", **finish)
        ]
        if not root.exam:
            actions[:0] = _hints(snapshot)
    counted = f"{count(counts.hints, 'hint')}, " * (not root.exam) + f"{counts.unsafe} unsafe"
    actions.append(html.Span(counted, className="muted small", id="counts"))
    return [html.Div(parts, className="brief"), html.Div(actions, className="actions")]


def _hints(snapshot: Snapshot) -> list[html.Button]:
    found = [
        button("Hint", "lightbulb", id="hint", title="The planner's next move", **sends("hint"))
    ]
    astray = any(s.closed == (s.id in snapshot.step.open_switches) for s in snapshot.case.switches)
    if astray and all_back(snapshot) and work_done(snapshot) and not returning(snapshot):
        title = "Hints on returning the network to its normal configuration"
        found.append(
            button(
                "To normal",
                "rotate-left",
                id="to-normal",
                title=title,
                **sends("hint", to_normal=True),
            )
        )
    return found
