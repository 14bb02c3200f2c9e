"""What each crew does, against time."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.timeline import SWITCHING, Inspection, Visit
from restoration.exercise.text.wording import job_text
from restoration.network.zones import zones_of
from restoration.reporting.axes import FAINT, Figure, figure, plain

COLOURS = {"repair": "#f08a7a", "open": "#8fc7f0", "close": "#8fc7f0", "restock": "#b9c4d3"}
PATROL = "#e6b450"
MAX_LABELLED_CREWS = 10
LETTERS_ACROSS = 85


def crew_gantt(
    case: Case,
    visits: Sequence[Visit],
    now: float,
    end: float,
    inspections: Sequence[Inspection] = (),
) -> Figure:
    row, clock = {each.id: n for n, each in enumerate(case.staff)}, case.settings.clock
    trips = [visit for visit in visits if visit.arrive > visit.depart]
    jobs = [visit for visit in visits if (visit.abandoned or visit.action) in COLOURS]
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
            "color": [COLOURS[visit.abandoned or visit.action] for visit in jobs],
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
    named = case.staff[:: len(row) // (MAX_LABELLED_CREWS + 1) + 1]
    y = {
        "range": [max(len(row), 1) - 0.5, -0.5],
        "tickvals": [row[crew.id] for crew in named],
        "ticktext": [plain(crew.id) for crew in named],
        "showgrid": False,
    }
    patrols = _patrols(case, inspections, now) if case.assessors else []
    return figure([driving, working, switching, *patrols], case.settings, end, y)


def _patrols(case: Case, inspections: Sequence[Inspection], now: float) -> list[dict[str, Any]]:
    """A bar for each section, over a thin one for all the time that the team is out."""
    clock, zone, bars, out = case.settings.clock, zones_of(case).of_line, [], []
    for row, team in enumerate(case.assessors, len(case.crews)):
        own = (each for each in inspections if each.assessor == team.id)
        for _, together in groupby(own, key=lambda each: (zone[each.line], each.start < now)):
            lines = list(together)
            when = f"{clock(lines[0].start)} to {clock(lines[-1].end)}"
            tip = plain(f"{team.id}: patrol {some([each.line for each in lines], 2)}, {when}")
            bars.append(((row, lines[0].start, lines[-1].end), tip))
            out.append((row, lines[0].depart, lines[0].start))
    past = [0.55 if start < now else 1 for (_, start, _), _ in bars]
    marker = {"color": PATROL, "opacity": past, "line": {"width": 0}}
    return [
        _bars(out, 0.14) | {"marker": {"color": FAINT}, "hoverinfo": "skip"},
        _bars([span for span, _ in bars], 0.5)
        | {"marker": marker, "hovertext": [t for _, t in bars]},
    ]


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
