"""The branches of the open exercise, and the open one beside another."""

from collections.abc import Sequence
from typing import Any

from dash import html

from restoration.app.permissions import User
from restoration.dashboard.views.dialogs.difference import SIDES, difference
from restoration.dashboard.widgets import button, data, icon_button, sends
from restoration.exercise.events.clock import Advance
from restoration.exercise.events.start_branch import StartBranch
from restoration.exercise.log import Branch, Entry
from restoration.exercise.snapshot import Snapshot

CHOICES_LISTED = 4
_HOW = (
    "Press New branch, or go back with Undo, then report or choose something else. Click a "
    "switch, a load, a source, a depot or a crew for its what-ifs. This branch is kept, and you "
    "can compare the two here."
)


def branches_dialog(user: User) -> html.Div:
    logs, ends = user.exercise("branch").branches(user.ticket.get("other"))
    sides, snapshots = dict(zip(ends, SIDES, strict=False)), list(ends.values())
    shared = set.intersection(*({entry.id for entry in log} for log in logs.values()))
    rows = []
    for branch, log in logs.items():
        own = (
            own_choices(snapshots[0], [e for e in log if e.id not in shared])
            if snapshots[1:]
            else []
        )
        rows.append(_row(snapshots[0], branch, log, sides.get(branch, ""), own))
    fork = button("New branch", "plus", **sends("new_branch"), **data(close="sheet"))
    rows.append(html.Li(fork))
    beside = difference(*snapshots) if snapshots[1:] else html.P(_HOW, className="empty")
    return html.Div([html.Ul(rows, className="rows"), beside], className="body")


def own_choices(snapshot: Snapshot, entries: Sequence[Entry]) -> list[str]:
    """What the user reported or chose in these entries, which not every branch has."""
    said = [
        f"{snapshot.case.settings.clock(entry.reported.minute)} {text}"
        for entry in entries
        if not isinstance(entry.event, Advance | StartBranch)
        for text in entry.event.describe(snapshot.case)[:1]
    ]
    if len(said) > CHOICES_LISTED + 1:
        said[CHOICES_LISTED:] = [f"And {len(said) - CHOICES_LISTED:,} more."]
    return said or ["No choice of its own: the clock ran on."]


def _row(
    snapshot: Snapshot, branch: Branch, log: Sequence[Entry], side: str, own: list[str]
) -> html.Li:
    number, name = branch.number, branch.name
    rename = sends("rename_branch", branch=number) | data(prompt="Name this branch", value=name)
    actions: list[Any] = [icon_button("Rename", "pen", **rename)]
    if side == SIDES[0]:
        actions.insert(0, html.Span("Open now", className="chip"))
    else:
        warning = f"Delete the branch “{name}”? This cannot be undone."
        delete = sends("delete_branch", branch=number) | data(confirm=warning)
        actions = [
            button("Open", "play", **sends("open_branch", branch=number), **data(close="sheet")),
            button("Compare", "code-compare", disabled=bool(side), **data(other=number)),
            *actions,
            icon_button("Delete", "trash", **delete),
        ]
    clock = snapshot.case.settings.clock(log[-1].reported.minute)
    title = [html.Strong(name, className="grow"), html.Time(f"to {clock}", className="muted small")]
    parts = [
        html.Div(title, className="spread"),
        *(html.Div(text, className="own-choice small") for text in own),
        html.Div(actions, className="actions"),
    ]
    return html.Li(parts, className=side)
