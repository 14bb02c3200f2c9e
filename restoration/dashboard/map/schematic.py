"""A one-line diagram of the normal configuration.

Every line is horizontal, and whatever is vertical is a bus. Each feeder has a band of its own
beside its busbar: its longest run of lines is one row, and laterals hang above and below it.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from restoration.network.feeders import Feeder, NormalTrees

Slot = tuple[float, float]  # columns to the right and rows down. A line takes a column or more
Box = tuple[float, float, float, float]  # left, top, right, bottom
BOX_ASPECT = 2.1  # of the map on a laptop
ROW_ROOM = 1.6  # a row needs this many times the pixels of a column
FEEDER_GAP = 1  # rows, where its name fits
NAME_SHARE = 0.075  # of the whole width: a feeder's first line is long enough to carry its name
MOST_STRETCH = 4  # of a small feeder, to fill the room that large ones leave it


class Band(NamedTuple):
    feeder: Feeder
    box: Box


class Schematic(NamedTuple):
    slots: dict[str, Slot]  # by bus
    bands: list[Band]
    runs: list[list[str]]  # of buses along one row, each from the bus that it branches from


class _Drawing(NamedTuple):
    """One feeder, with its first bus at column 0 and its top at row 0."""

    feeder: Feeder
    slots: dict[str, Slot]
    runs: list[list[str]]
    columns: int
    rows: float


def schematic(trees: NormalTrees) -> Schematic:
    """Of the ways to arrange the feeders, the one that leaves them most room."""
    depth: dict[str, int] = {}
    for bus in reversed(trees.children):
        depth[bus] = 1 + max((depth[child] for child in trees.children[bus]), default=0)
    drawings = defaultdict(list)
    for feeder in trees.feeders:
        drawings[feeder.busbar].append(_draw(trees, feeder, depth))

    def crowding(way: tuple[bool, bool]) -> float:
        _, columns, rows = _arrange(trees, drawings, *way, name_columns=1)
        return max(columns / BOX_ASPECT, rows * ROW_ROOM)

    way = min(product((False, True), (False, True)), key=crowding)
    _, columns, _ = _arrange(trees, drawings, *way, name_columns=1)
    return _arrange(trees, drawings, *way, name_columns=max(1, 1.3 * NAME_SHARE * columns))[0]


def _draw(trees: NormalTrees, feeder: Feeder, depth: dict[str, int]) -> _Drawing:
    slots: dict[str, Slot] = {}
    runs = []
    # By column, how far from the trunk each side is taken.
    taken = {side: [0] * depth[feeder.head] for side in (1, -1)}
    todo = [(feeder.head, 0, 0)]
    while todo:
        first, column, side = todo.pop()
        run = [first]
        while children := trees.children[run[-1]]:
            run.append(max(children, key=depth.__getitem__))
        runs.append([trees.parent[first], *run])
        row = 0
        if column:
            span = slice(column - 1, column + len(run))
            side = side or min(taken, key=lambda each: max(taken[each][span]))
            row = max(taken[side][span]) + 1
            taken[side][span] = [row] * (len(run) + 1)
        # The furthest lateral comes off the stack first, so that the nearer ones pass around it.
        for n, bus in enumerate(run):
            slots[bus] = column + n, side * row
            laterals = (child for child in trees.children[bus] if child not in run[n + 1 : n + 2])
            todo += [(child, column + n + 1, side) for child in laterals]
    above = max(taken[-1])
    slots = {bus: (x, y + above) for bus, (x, y) in slots.items()}
    return _Drawing(feeder, slots, runs, depth[feeder.head], above + max(taken[1]) + 1 + FEEDER_GAP)


def _arrange(
    trees: NormalTrees,
    drawings: dict[str, list[_Drawing]],
    both_sides: bool,
    abreast: bool,
    name_columns: float,
) -> tuple[Schematic, float, float]:
    """With its columns and rows. Substations stand `abreast`, or one above another."""
    sides = {
        bus: _sides(drawings[bus]) if both_sides else ([], drawings[bus]) for bus in trees.busbars
    }
    groups = [[bus for bus in trees.beyond(root) if bus in sides] for root in trees.roots]
    heights = [max(_height(side) for bus in group for side in sides[bus]) for group in groups]
    found = Schematic({}, [], [])
    left = top = columns = rows = 0.0
    for (root, *others), own in zip(groups, heights, strict=True):
        found.runs.extend([trees.parent[bus], bus] for bus in others)
        half, x, height = len(others) // 2, left, max(heights) if abreast else own
        below = top + 0.5 + len(others) / 2  # each line between busbars has half a row above this
        for bus in (*others[:half], root, *others[half:]):
            widths = [
                max((d.columns + name_columns for d in side), default=0) for side in sides[bus]
            ]
            x += widths[0]
            found.slots[bus] = x, top + (others.index(bus) / 2 if bus in others else 0)
            for way, side, width in zip((-1, 1), sides[bus], widths, strict=True):
                y = below
                for drawing in side:  # what is spare goes half by size and half alike
                    share = (drawing.rows / _height(side) + 1 / len(side)) / 2
                    tall = drawing.rows + share * (height - _height(side))
                    _place(found, drawing, (x, y, x + way * width, y + tall), name_columns)
                    y += tall
            x += widths[1] + 0.5
        columns, rows = max(columns, x), max(rows, below + height + 0.5)
        left, top = (x, 0) if abreast else (0, rows)
    return found, columns, rows


def _height(side: list[_Drawing]) -> float:
    return sum(drawing.rows for drawing in side)


def _sides(drawings: list[_Drawing]) -> tuple[list[_Drawing], list[_Drawing]]:
    """The short feeders on the left and the long on the right, about equally tall."""
    by_length = sorted(drawings, key=lambda drawing: drawing.columns)

    def height(cut: int) -> float:
        return max(_height(by_length[:cut]), _height(by_length[cut:]))

    cut = min(range(len(drawings) + 1), key=height)
    return by_length[:cut][::-1], by_length[cut:][::-1]


def _place(found: Schematic, drawing: _Drawing, box: Box, name_columns: float) -> None:
    """The box starts at the busbar, so it runs backwards on the left of it."""
    (busbar, top, far, bottom), way = box, 1 if box[2] > box[0] else -1
    wide = min(MOST_STRETCH, (abs(far - busbar) - name_columns - 1) / max(1, drawing.columns - 1))
    tall = min(MOST_STRETCH, (bottom - top) / drawing.rows)
    # The gap is mostly above, for the name.
    first = (top + bottom) / 2 + tall * (0.5 + 0.75 * FEEDER_GAP - drawing.rows / 2)
    for bus, (column, row) in drawing.slots.items():
        found.slots[bus] = busbar + way * (name_columns + 0.5 + wide * column), first + tall * row
    found.bands.append(Band(drawing.feeder, (min(busbar, far), top, max(busbar, far), bottom)))
    found.runs.extend(drawing.runs)
