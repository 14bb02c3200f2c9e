"""Radial islands as arrays in depth-first order, so that a sweep is a few cumulative sums."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restoration.network.arrays import Floats, Ints
from restoration.network.zone_graph import ZoneGraph

# A stretch of a walk round one zone, then the switched line it has come to: (tokens, arc).
Stretch = tuple[list[int], int | None]


@dataclass(frozen=True)
class Tree:
    """Position 0 is the root. Positions n to end[n] - 1 are n and all that hangs below it."""

    buses: Ints
    end: Ints
    lines: Ints  # these four describe the line that feeds each position but the root
    r: Floats
    x: Floats
    rating: Floats

    def below(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each position, the sum of `values` at and below it."""
        running = values.cumsum(axis=0)
        return running[self.end - 1] - running + values

    def above(self, values: Floats) -> Floats:
        """For each position, the sum of `values` on the way down to it."""
        left = np.bincount(self.end, values, len(values) + 1)
        return (values - left[:-1]).cumsum()

    def path(self, position: int) -> NDArray[np.bool_]:
        """Marks `position` and all on the way down to it."""
        on_path = self.end > position
        on_path[position + 1 :] = False
        return on_path

    def parents(self) -> list[int]:
        """The position above each one. The root's is itself."""
        parents, stack, end = [0], [0], self.end.tolist()
        for position in range(1, len(end)):
            while end[stack[-1]] <= position:
                stack.pop()
            parents.append(stack[-1])
            stack.append(position)
        return parents


class TreeBuilder:
    """Builds trees by splicing walks round whole zones, each walked once and remembered.

    An arc is a line with a direction, or a bus's own root arc. A walk lists `arc` on the way
    down and `~arc` on the way back.
    """

    def __init__(self, grid: ZoneGraph) -> None:
        buses = len(grid.case.buses)
        self._roots = 2 * len(grid.ends)
        self._head = [bus for a, b in grid.ends for bus in (b, a)] + list(range(buses))
        self._heads = np.array(self._head, dtype=np.intp)
        self._r, self._x, self._rating = (
            np.concatenate([values.repeat(2), np.full(buses, at_root)])
            for values, at_root in ((grid.r, 0.0), (grid.x, 0.0), (grid.rating, np.inf))
        )
        self._switches = [mask for mask in grid.line_switches for _ in range(2)]
        self._leaving: list[list[int]] = [[] for _ in range(buses)]
        for arc in range(self._roots):
            self._leaving[self._head[arc ^ 1]].append(arc)
        self._walks: dict[int, list[Stretch]] = {}

    def tree(self, root: int, closed: int) -> Tree:
        """All that `closed` switches join to bus `root`, which must hold no loop."""
        tokens: list[int] = []
        stack = [iter(self._walk(self._roots + root))]
        while stack:
            for stretch, arc in stack[-1]:
                tokens += stretch
                if arc is not None and not self._switches[arc] & ~closed:
                    stack.append(iter(self._walk(arc)))
                    break
            else:
                stack.pop()
            if len(tokens) > 2 * len(self._leaving):
                raise ValueError("the closed switches make a loop")
        walk = np.array(tokens, dtype=np.intp)
        down = walk >= 0
        arcs, back = walk[down], ~down
        end = np.empty(len(self._head), dtype=np.intp)
        end[~walk[back]] = down.cumsum()[back]
        return Tree(
            self._heads[arcs],
            end[arcs],
            arcs >> 1,
            self._r[arcs],
            self._x[arcs],
            self._rating[arcs],
        )

    def _walk(self, entry: int) -> list[Stretch]:
        if entry not in self._walks:
            stretches: list[Stretch] = []
            tokens: list[int] = []
            todo = [entry]
            while todo:
                arc = todo.pop()
                if arc >= 0 and arc != entry and self._switches[arc]:
                    stretches.append((tokens, arc))
                    tokens = []
                    continue
                tokens.append(arc)
                if arc >= 0:
                    todo.append(~arc)
                    todo += [on for on in self._leaving[self._head[arc]] if on != arc ^ 1]
            self._walks[entry] = [*stretches, (tokens, None)]
        return self._walks[entry]
