"""The crews' routes on a small map: the paper's Fig. 10."""

from collections.abc import Sequence
from typing import Any

from restoration.case.model import Case, Crew
from restoration.case.roads import Point, Roads
from restoration.case.run import Run
from restoration.exercise.text.wording import job_text
from restoration.reporting.axes import TEXT, Figure, figure, plain

CREW_COLOURS = (
    *("#56b4e9", "#e69f00", "#22c79a", "#e08fc4"),
    *("#f0e442", "#c4b1ff", "#f08a7a", "#b9c4d3"),
)
_SYMBOLS = {"repair": "circle", "open": "diamond", "close": "diamond", "restock": "square"}
MAX_NUMBERED_STOPS = 24
WIRE = "rgba(128,144,168,0.4)"


def crew_colour(n: int) -> str:
    return CREW_COLOURS[n % len(CREW_COLOURS)]


def route_map(case: Case, run: Run) -> Figure:
    roads, wires = Roads(case), list[Point | None]()
    for line in case.lines:
        wires += [(case.bus[end].x, case.bus[end].y) for end in (line.from_bus, line.to_bus)]
        wires.append(None)
    repaired = {visit.target for visit in run.visits if visit.action == "repair"}
    left = [fault.line for fault in case.faults if fault.line not in repaired]
    traces = [
        _scatter(wires, "lines", line={"color": WIRE, "width": 1}, hoverinfo="skip"),
        _marks(roads, [depot.id for depot in case.depots], "square-open", TEXT, 15),
        _marks(roads, left, "x", "#ff5449", 8),
        *(_route(case, roads, run, crew, crew_colour(n)) for n, crew in enumerate(case.crews)),
    ]
    chart = figure(traces, case.settings, 0, {"visible": False, "scaleanchor": "x"})
    chart["layout"]["xaxis"] = {"visible": False, "fixedrange": True}
    chart["layout"]["margin"] = dict.fromkeys("lrtb", 2)
    return chart


def _route(case: Case, roads: Roads, run: Run, crew: Crew, colour: str) -> dict[str, Any]:
    legs, numbered = roads.legs(crew, run.visits), len(run.visits) <= MAX_NUMBERED_STOPS
    visits = [visit for _, visit, _ in legs]
    jobs = [visit for visit in visits if visit.action in _SYMBOLS]
    size = 16 if numbered else 7
    told = [f"{crew.id}: {job_text(v)}, {case.settings.clock(v.start)}" for v in visits]
    return _scatter(
        [roads.point(place) for place in (crew.depot, *(place for _, _, place in legs))],
        "lines+markers+text",
        name=plain(crew.id),
        line={"color": colour, "width": 2 if numbered else 1.2},
        marker={
            "symbol": ["circle", *(_SYMBOLS.get(visit.action, "circle") for visit in visits)],
            "size": [0, *(size if visit in jobs else 0 for visit in visits)],
            "opacity": 1,
            "line": {"width": 0},
        },
        text=["", *(str(jobs.index(v) + 1) if numbered and v in jobs else "" for v in visits)],
        textfont={"color": "#0b111a", "size": 11},
        hovertext=[plain(text) for text in (crew.depot, *told)],
    )


def _marks(roads: Roads, ids: list[str], symbol: str, colour: str, size: int) -> dict[str, Any]:
    marker = {"symbol": symbol, "color": colour, "size": size}
    points = [roads.point(name) for name in ids]
    return _scatter(points, "markers", marker=marker, hovertext=[plain(name) for name in ids])


def _scatter(points: Sequence[Point | None], mode: str, **more: Any) -> dict[str, Any]:
    x, y = ([point and point[axis] for point in points] for axis in (0, 1))
    return {"type": "scatter", "mode": mode, "x": x, "y": y, "hoverinfo": "text"} | more
