"""What each crew does, against time."""

from collections.abc import Sequence
from typing import Any

from restoration.case.model import Case
from restoration.case.run import Visit
from restoration.exercise.text.wording import SWITCHING, job_text
from restoration.reporting.axes import FAINT, Figure, figure, plain

COLOURS = {"repair": "#f08a7a", "open": "#8fc7f0", "close": "#8fc7f0", "restock": "#b9c4d3"}
MAX_LABELLED_CREWS = 10
LETTERS_ACROSS = 85


def crew_gantt(case: Case, visits: Sequence[Visit], now: float, end: float) -> Figure:
    row, clock = {crew.id: n for n, crew in enumerate(case.crews)}, case.settings.clock
    trips = [visit for visit in visits if visit.arrive > visit.depart]
    jobs = [visit for visit in visits if visit.action in COLOURS]
    driving = _bars([(row[v.crew], v.depart, v.arrive) for v in trips], 0.14) | {
        "marker": {"color": FAINT},
        "hovertext": [
            plain(f"{v.crew} drives to {v.target}, until {clock(v.arrive)}") for v in trips
        ],
    }
    # A depot stop may take no time, and must still be seen.
    spans = [(row[v.crew], v.start, max(v.end, v.start + end / 250)) for v in jobs]
    working = _bars(spans, 0.74) | {
        "marker": {
            "color": [COLOURS[visit.action] for visit in jobs],
            "opacity": [0.55 if visit.end <= now else 1 for visit in jobs],
            "line": {"width": 0},
        },
        "text": [_label(visit, end) if len(row) <= MAX_LABELLED_CREWS else "" for visit in jobs],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "none",
        "textfont": {"color": "#0b111a", "size": 12 if len(row) <= 5 else 10},
        "hovertext": [_tip(case, visit) for visit in jobs],
    }
    moves = [visit for visit in jobs if visit.action in SWITCHING]
    switching = _bars([(row[v.crew], v.end, v.end + end / 200) for v in moves], 0.95) | {
        "marker": {"color": "#ffffff", "line": {"width": 0}},  # the theme's ink, in charts.css
        "hovertext": [_tip(case, visit) for visit in moves],
    }
    named = case.crews[:: len(case.crews) // (MAX_LABELLED_CREWS + 1) + 1]
    y = {
        "range": [max(len(row), 1) - 0.5, -0.5],
        "tickvals": [row[crew.id] for crew in named],
        "ticktext": [plain(crew.id) for crew in named],
        "showgrid": False,
    }
    return figure([driving, working, switching], case.settings, end, y)


def _tip(case: Case, visit: Visit) -> str:
    start, end = map(case.settings.clock, (visit.start, visit.end))
    if visit.action in SWITCHING:
        return plain(f"{visit.crew}: at the switch from {start}, to {job_text(visit)} at {end}")
    return plain(f"{visit.crew}: {job_text(visit)}, {start} to {end}")


def _label(visit: Visit, end: float) -> str:
    """The fullest label that fits the bar on a laptop."""
    room = LETTERS_ACROSS * (visit.end - visit.start) / end
    labels = [visit.target] if visit.action == "repair" else [job_text(visit), visit.action]
    return plain(next((label for label in labels if len(label) <= room), ""))


def _bars(spans: Sequence[tuple[int, float, float]], thickness: float) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "y": [row for row, _, _ in spans],
        "base": [start for _, start, _ in spans],
        "x": [end - start for _, start, end in spans],
        "width": thickness,
        "hoverinfo": "text",
    }
