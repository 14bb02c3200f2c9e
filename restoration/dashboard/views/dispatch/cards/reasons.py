"""The plan's reasons on a card, now or at the time cursor."""

from typing import Any

from dash import html

from restoration.dashboard.views.dispatch.cards.phases import bus_phases
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.teams import team_status
from restoration.explain.reasons import why_dark, why_idle, why_open

# By the kind of thing: what there may be to explain, the explanation, and what to say otherwise.
_QUESTIONS = {
    "bus": ("Why it is dark", why_dark, "No load is out here."),
    "switch": ("Why it is open", why_open, "It is closed."),
    "crew": ("Why it is idle", why_idle, "It is on a job."),
}


def reasons(snapshot: Snapshot, kind: str, name: str, minute: float) -> list[html.Div]:
    title, explain, _ = _QUESTIONS[kind]
    said = [html.P(sentence) for sentence in explain(snapshot, name, minute)]
    return [html.Div([html.H3(title, className="label"), *said], className="why")] * bool(said)


def card_at(snapshot: Snapshot, kind: str, name: str, minute: int) -> list[Any]:
    """With no what-ifs, since those count from the clock. Raises `KeyError` for no such thing."""
    case = snapshot.case
    known = {"bus": case.bus.keys(), "switch": case.switch.keys()}.get(kind, {name})
    if snapshot.drill or name not in known:
        raise KeyError(name)
    if kind == "crew" and snapshot.is_team(name):
        doing = f"At {case.settings.clock(minute)}: {team_status(snapshot, name, minute).doing}."
        return [html.H2(f"Team {name}"), html.P(doing, className="muted")]
    title = name if kind == "switch" else f"{kind.capitalize()} {name}"
    when = html.P(f"At {case.settings.clock(minute)}", className="label looked-at")
    nothing = html.P(_QUESTIONS[kind][2], className="muted")
    phases = bus_phases(snapshot, name, minute) if kind == "bus" else []
    return [
        html.H2(title),
        when,
        *phases,
        next(iter(reasons(snapshot, kind, name, minute)), nothing),
    ]
