"""Give every bus a position in km: the file's own where it has them, or else a diagram's."""

import math
import statistics

import numpy as np

from restoration.formats.importers.diagram import Points, draw
from restoration.formats.importers.radial import Forest
from restoration.formats.importers.raw_feeder import SECONDARY_KV, RawFeeder

KM_PER_DEGREE = 111.2
UNITS = {"feet": 0.0003048, "metres": 0.001, "km": 1.0, "miles": 1.609344}
TYPICAL_LINE_KM = 0.4
WIDEST_KM = 40  # of a drawing with no scale


def place_buses(raw: RawFeeder, forest: Forest) -> dict[str, tuple[float, float]]:
    known = {bus: complex(*node.xy) for bus, node in raw.nodes.items() if node.xy}
    # Many models place only their primary buses.
    primary = sum(node.kv > SECONDARY_KV for node in raw.nodes.values()) or len(raw.nodes)
    if 2 * len(set(known.values())) < primary or len(set(known.values())) < 2:
        raw.notes.append("Too few buses have coordinates, so they are laid out as a diagram.")
        points = _scaled(raw, draw(forest), to_unit=False)
    else:
        points = _projected(raw, known) or _scaled(raw, known, to_unit=True)
        _fill_in(raw, forest, points)
    west, south = min(p.real for p in points.values()), min(p.imag for p in points.values())
    return {bus: (round(p.real - west, 4), round(p.imag - south, 4)) for bus, p in points.items()}


def _km_per_unit(raw: RawFeeder, points: Points) -> float | None:
    """The scale at which the lines are as long as the file says."""
    lines = [x for x in raw.branches if x.kind == "line" and x.a in points and x.b in points]
    pairs = [(x.km, abs(points[x.a] - points[x.b])) for x in lines if x.km]
    drawn = sum(distance for _, distance in pairs)
    return sum(km for km, _ in pairs) / drawn if drawn and 2 * len(pairs) >= len(lines) else None


def _projected(raw: RawFeeder, points: Points) -> Points | None:
    """None unless the points are longitudes and latitudes."""
    every = np.array(list(points.values()))
    middle, span = complex(every.mean()), max(np.ptp(every.real), np.ptp(every.imag))
    if abs(every.real).max() > 180 or abs(every.imag).max() > 90 or span > min(3, abs(middle) / 5):
        return None
    east = math.cos(math.radians(middle.imag))
    km = {bus: complex(p.real * east, p.imag) * KM_PER_DEGREE for bus, p in points.items()}
    if not 0.2 < (_km_per_unit(raw, km) or 1) < 5:
        return None
    raw.notes.append("Read the coordinates as longitude and latitude, and projected them to km.")
    return km


def _scaled(raw: RawFeeder, points: Points, *, to_unit: bool) -> Points:
    if scale := _km_per_unit(raw, points):
        text = "Scaled the map so that the lines have the file's total length."
        for unit, km in UNITS.items():
            if to_unit and 0.9 < scale / km < 1.3:  # lines wind a little
                scale, text = km, f"Read the coordinates as {unit}, which fits the line lengths."
                break
    else:
        ends = [(x.a, x.b) for x in raw.branches if x.a in points and x.b in points]
        spans = [span for a, b in ends if (span := abs(points[a] - points[b]))] or [1]
        every = np.array(list(points.values()))
        width, typical = max(np.ptp(every.real), np.ptp(every.imag), 1e-9), statistics.median(spans)
        scale = float(min(TYPICAL_LINE_KM / typical, WIDEST_KM / width))
        text = f"The file has no lengths; assumed {scale * typical:.2g} km for a typical line."
    raw.notes.append(text)
    return {bus: point * scale for bus, point in points.items()}


def _fill_in(raw: RawFeeder, forest: Forest, points: Points) -> None:
    missing = [bus for bus in raw.nodes if bus not in points]
    raw.note("Placed at a neighbour, for lack of coordinates", missing)
    middle = sum(points.values()) / len(points)
    for bus in reversed(forest.fed):
        if bus in points:
            points.setdefault(forest.parent(bus), points[bus])
    for bus in forest.order:
        points.setdefault(bus, points[forest.parent(bus)] if bus in forest.feed else middle)
