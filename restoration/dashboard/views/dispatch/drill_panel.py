"""The head of the side panel in a drill: the brief, the goal, the counts, Hint and Finish."""

from typing import Any

from dash import html

from restoration.case.phrases import count
from restoration.dashboard.views.dispatch.ac_panel import physics_label
from restoration.dashboard.widgets import button, data, sends
from restoration.exercise.events.drill import StartDrill, ended, events_of, practising
from restoration.exercise.snapshot import Snapshot
from restoration.training.progress import all_back, tally

TO_DEBRIEF = data(then="view/train train/debrief")


def drill_panel(snapshot: Snapshot) -> list[Any]:
    root, counts = next(events_of(snapshot.log, StartDrill)), tally(snapshot)
    title = "Practice, which does not count" if practising(snapshot) else "Goal"
    parts: list[Any] = [
        html.Div(
            [html.Span(title, className="label"), physics_label(snapshot)], className="spread"
        ),
        html.P(html.Strong(root.goal)),
        html.P(root.brief, className="muted small"),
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
            button(
                "Hint", "lightbulb", id="hint", title="The planner's next move", **sends("hint")
            ),
            button("Finish", "flag-checkered", "" if sure else "good", id="finish", **finish),
        ]
    counted = f"{count(counts.hints, 'hint')}, {counts.unsafe} unsafe"
    actions.append(html.Span(counted, className="muted small", id="counts"))
    return [html.Div(parts, className="brief"), html.Div(actions, className="actions")]
