"""Draw a feeder that has no coordinates, with even lines and few crossings."""

import cmath
import math
import random

import numpy as np
from numpy.typing import NDArray

from restoration.formats.importers.radial import Forest

Points = dict[str, complex]
Spots = NDArray[np.complex128]
Pairs = NDArray[np.intp]

MOST_RELAXED = 1200  # buses; relaxing takes memory by their square
EFFORT = 300_000  # pairs of buses, over all tries
MOST_TRIES = 20
ROUNDS = 120
TIE_LENGTHS = (2, 1000, 4, 8, 1.3)  # in lines; a long tie does not pull at all


def draw(forest: Forest) -> Points:
    """Relax several radial drawings, and keep the one with the fewest crossings."""
    buses = forest.order
    if not 2 < len(buses) <= MOST_RELAXED:
        return _radial(forest, random.Random(0), 0)
    index = {bus: n for n, bus in enumerate(buses)}
    branches = [*forest.feed.values(), *forest.ties]
    ends = np.array([(index[x.a], index[x.b]) for x in branches], dtype=np.intp).reshape(-1, 2)
    # The lines of a busbar are longer, which leaves its feeders room.
    room = np.maximum(1, np.bincount(ends.ravel(), minlength=len(buses))[ends].max(axis=1) / 4)
    drawings = []
    for n in range(max(2, min(MOST_TRIES, EFFORT // len(buses) ** 2))):
        start = _radial(forest, random.Random(n), 3 * len(buses))
        tie = TIE_LENGTHS[n % len(TIE_LENGTHS)]
        lengths = room * ([1.0] * len(forest.feed) + [tie] * len(forest.ties))
        spots = np.array([start[bus] for bus in buses])
        drawings.append(_relax(spots, _distances(len(buses), ends, lengths)))
        if not crossings(drawings[-1], ends):
            break
    best = min(drawings, key=lambda spots: crossings(spots, ends))
    best -= best.mean()
    best *= np.exp(-0.5j * np.angle((best**2).sum()))  # the long side lies across the screen
    return dict(zip(buses, map(complex, best), strict=True))


def crossings(spots: Spots, ends: Pairs) -> int:
    a, b = spots[ends[:, 0]], spots[ends[:, 1]]
    along = (b - a).conj()[:, None]
    parts = (along * (a - a[:, None])).imag * (along * (b - a[:, None])).imag < -1e-12
    return int((parts & parts.T).sum()) // 2


def _radial(forest: Forest, source: random.Random, swaps: int) -> Points:
    """Each bus is a ring further out than its parent, in a wedge as wide as its share of ends.
    Sibling wedges are swapped where that brings the ends of the ties closer."""
    parents = {bus: forest.parent(bus) for bus in forest.fed}
    children: dict[str | None, list[str]] = {}
    for bus in source.sample(forest.order, len(forest.order)):
        children.setdefault(parents.get(bus), []).append(bus)
    tips = forest.below({bus: float(bus not in children) for bus in forest.order})
    turn = 2 * math.pi / sum(tips[bus] for bus in children[None])
    rings: dict[str | None, int] = {None: 0 if children[None][1:] else -1}
    for bus in forest.order:
        rings[bus] = rings[parents.get(bus)] + 1
    families = [(bus, children[bus]) for bus in rings if bus in children]

    def arrange() -> tuple[float, dict[str | None, float]]:
        """The ties' span, and where each wedge begins."""
        edges: dict[str | None, float] = {None: 0}
        for parent, family in families:
            edge = edges[parent]
            for bus in family:
                edges[bus] = edge
                edge += tips[bus]
        gaps = (edges[x.a] - edges[x.b] + (tips[x.a] - tips[x.b]) / 2 for x in forest.ties)
        return sum(abs(math.remainder(gap * turn, math.tau)) for gap in gaps), edges

    span, edges = arrange()
    forks = [family for _, family in families if family[1:]]
    for _ in range(swaps if forks and forest.ties else 0):
        family = source.choices(forks, [(len(fork) - 1) ** 2 for fork in forks])[0]
        m, n = source.sample(range(len(family)), 2)
        family[m], family[n] = family[n], family[m]
        if (tried := arrange())[0] <= span:
            span, edges = tried
        else:
            family[m], family[n] = family[n], family[m]
    return {bus: cmath.rect(rings[bus], turn * (edges[bus] + tips[bus] / 2)) for bus in tips}


def _distances(count: int, ends: Pairs, lengths: NDArray[np.float64]) -> NDArray[np.float32]:
    """Shortest paths between all buses. Each branch in turn shortens what it can."""
    far = np.full((count, count), np.inf, dtype=np.float32)
    np.fill_diagonal(far, 0)
    for (a, b), length in zip(ends, lengths, strict=True):
        rows, columns = np.flatnonzero(far[a] < np.inf), np.flatnonzero(far[b] < np.inf)
        block = np.ix_(rows, columns)
        through = np.minimum(far[block], far[a, rows][:, None] + length + far[b, columns])
        far[block] = through
        mirror = np.ix_(columns, rows)
        far[mirror] = np.minimum(far[mirror], through.T)
    far[np.isinf(far)] = far[np.isfinite(far)].max() + 2
    return far


def _relax(spots: Spots, far: NDArray[np.float32]) -> Spots:
    """Stress majorization: move the buses until distances on paper are like those by wire."""
    pull = 1 / (far + np.diag(np.full(len(far), np.inf, dtype=np.float32)))
    weight = pull.astype(float) ** 2
    solve = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(far)).astype(np.float32)
    xy = np.column_stack((spots.real, spots.imag)).astype(np.float32)
    for _ in range(ROUNDS):
        x, y = xy[:, 0], xy[:, 1]
        push = pull / np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2 + 1e-6)
        xy = solve @ (push.sum(axis=1)[:, None] * xy - push @ xy)
    return (xy[:, 0] + 1j * xy[:, 1]).astype(np.complex128)
