"""The branches of the open exercise, and the open one beside another."""

from collections.abc import Sequence
from typing import Any

from dash import html

from restoration.dashboard.gate import Gate, Ticket
from restoration.dashboard.keeping.difference import SIDES, difference
from restoration.dashboard.widgets import button, data, icon_button, sends
from restoration.exercise.event import Entry
from restoration.exercise.moment import Moment
from restoration.exercise.script import Advance
from restoration.exercise.tree import Branch

CHOICES_LISTED = 4
_HOW = (
    "To start a branch, go back with Undo or from the Log tab, then report or choose something "
    "else. Click a switch, a load, a generator, a depot or a crew for its what-ifs. "
    "This branch is kept, and you can compare the two here."
)


def branches_sheet(gate: Gate, ticket: Ticket) -> html.Div:
    logs, ends = gate.branches(ticket)
    sides, moments = dict(zip(ends, SIDES, strict=False)), list(ends.values())
    shared = set.intersection(*({entry.id for entry in log} for log in logs.values()))
    rows = []
    for branch, log in logs.items():
        own = own_choices(moments[0], [e for e in log if e.id not in shared]) if moments[1:] else []
        rows.append(_row(moments[0], branch, log, sides.get(branch, ""), own))
    beside = difference(*moments) if moments[1:] else html.P(_HOW, className="empty")
    return html.Div([html.Ul(rows, className="rows"), beside], className="body")


def own_choices(moment: Moment, entries: Sequence[Entry]) -> list[str]:
    """What the user reported or chose in these entries, which not every branch has."""
    said = [
        f"{moment.case.settings.clock(entry.situation.minute)} {text}"
        for entry in entries
        if not isinstance(entry.event, Advance)
        for text in entry.event.describe()[:1]
    ]
    if len(said) > CHOICES_LISTED + 1:
        said[CHOICES_LISTED:] = [f"And {len(said) - CHOICES_LISTED:,} more."]
    return said or ["No choice of its own: the clock ran on."]


def _row(
    moment: Moment, branch: Branch, log: Sequence[Entry], side: str, own: list[str]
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
    clock = moment.case.settings.clock(log[-1].situation.minute)
    title = [html.Strong(name, className="grow"), html.Time(f"to {clock}", className="muted small")]
    parts = [
        html.Div(title, className="spread"),
        *(html.Div(text, className="own-choice small") for text in own),
        html.Div(actions, className="actions"),
    ]
    return html.Li(parts, className=side)
