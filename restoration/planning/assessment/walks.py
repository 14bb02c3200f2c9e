"""Short ways to walk a feeder's lines, and where the assessors' teams stand."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from restoration.case.knowledge import Knowledge
from restoration.case.model import Assessor
from restoration.case.roads import Roads
from restoration.case.timeline import Inspection
from restoration.network.arrays import Floats, Ints
from restoration.network.feeders import NormalTrees
from restoration.network.zone_graph import ZoneGraph

# Lines in the order of their patrol. Line n is 2n if it is entered at `from`, and else 2n + 1.
Walk = Ints
NO_WALK: Walk = np.zeros(0, int)
LEAST_MINUTES = 0.01  # for a line of no length, so that times tell the order


class TeamState(NamedTuple):
    """Where a team's next drive would start, and when. Places are x + jy, in km."""

    team: Assessor
    place: complex
    free: float


def backwards(walk: Walk) -> Walk:
    return walk[::-1] ^ 1


class Walks:
    """A feeder's lines as assessors see them."""

    def __init__(self, grid: ZoneGraph, roads: Roads) -> None:
        self._grid, self._case, self._roads = grid, grid.case, roads
        self.points = np.array([complex(b.x, b.y) for b in grid.case.buses])[np.ravel(grid.ends)]
        self.km = np.array(list(grid.case.line_km.values()))
        self.zone = np.array(grid.line_zone)
        self._sections: dict[int, Walk] = {}

    def teams(self, known: Knowledge) -> list[TeamState]:
        """A team finishes the line that it is on, and may be turned while it drives."""
        now, depots = known.minute, {d.id: complex(d.x, d.y) for d in self._case.depots}
        last = {each.assessor: each for each in known.record.inspections}
        driving_to = {each.assessor: each for each in known.record.next_inspections}
        found = []
        for team in self._case.assessors:
            place, free = depots[team.depot], now
            if done := last.get(team.id):
                place, free = self.points[self.code(done) ^ 1], max(now, done.end)
            if ahead := driving_to.get(team.id):
                place = complex(*ahead.origin)
                if ahead.depart < now:
                    share = (now - ahead.depart) / (ahead.start - ahead.depart)
                    place += share * (self.points[self.code(ahead)] - place)
            found.append(TeamState(team, place, max(free, known.choices.delays.get(team.id, 0))))
        return found

    def code(self, inspection: Inspection) -> int:
        n = self._grid.line_index[inspection.line]
        return 2 * n + (inspection.entry != self._case.lines[n].from_bus)

    def mask(self, lines: Iterable[str]) -> Floats:
        """1 for each of these lines, and 0 for the others."""
        chosen = np.zeros(len(self.km))
        chosen[[self._grid.line_index[line] for line in lines]] = 1
        return chosen

    def times(self, state: TeamState, walk: Walk) -> tuple[Floats, Floats]:
        """When each line's patrol starts and ends."""
        origins = np.concatenate(([state.place], self.points[walk ^ 1]))[:-1]
        patrol = np.maximum(self.km[walk >> 1] * (60 / state.team.patrol_kmh), LEAST_MINUTES)
        drives = self._roads.driving_minutes(abs(self.points[walk] - origins))
        ends = state.free + (drives + patrol).cumsum()
        return ends - patrol, ends

    def inspections(self, state: TeamState, walk: Walk) -> list[Inspection]:
        starts, ends = (times.round(3).tolist() for times in self.times(state, walk))
        origins = [complex(state.place), *self.points[walk ^ 1].tolist()]
        found = []
        for code, start, end, at, depart in zip(
            walk.tolist(), starts, ends, origins, [state.free, *ends], strict=False
        ):
            line, origin = self._case.lines[code >> 1], (round(at.real, 6), round(at.imag, 6))
            entry = line.to_bus if code & 1 else line.from_bus
            found.append(Inspection(state.team.id, line.id, entry, start, end, origin, depart))
        return found

    @cached_property
    def depth_first(self) -> Walk:
        """Every line, away from the sources."""
        return self._preorder(lambda code: 0)

    def section(self, zone: int) -> Walk:
        """A zone's lines, from the end that normally feeds it."""
        if zone not in self._sections:
            by_branch = self._short_branches_first[
                self.zone[self._short_branches_first >> 1] == zone
            ]
            self._sections[zone] = min(by_branch, self._nearest_next(by_branch), key=self._driven)
        return self._sections[zone]

    def _driven(self, walk: Walk) -> float:
        return float(abs(self.points[walk[1:]] - self.points[walk[:-1] ^ 1]).sum())

    def _nearest_next(self, walk: Walk) -> Walk:
        codes = np.stack((walk, walk ^ 1), axis=1).ravel()
        entries, order = self.points[codes], list[int]()
        for _ in walk:
            n = int(abs(entries - self.points[order[-1] ^ 1]).argmin()) if order else 0
            order.append(codes[n])
            entries[[n, n ^ 1]] = np.inf
        return np.array(order, int)

    @cached_property
    def _short_branches_first(self) -> Walk:
        """The longest branch of a zone comes last, since nobody need drive back from it."""
        reach: dict[int, float] = {}
        for code in self.depth_first[::-1].tolist():
            within = (c for c in self._next[code] if self.zone[c >> 1] == self.zone[code >> 1])
            reach[code] = self.km[code >> 1] + max(map(reach.__getitem__, within), default=0)
        return self._preorder(reach.__getitem__)

    def _preorder(self, key: Callable[[int], float]) -> Walk:
        order, todo = [], self._next[-1][::-1]
        while todo:
            order.append(code := todo.pop())
            todo += sorted(self._next[code], key=key)[::-1]
        return np.array(order, int)

    @cached_property
    def _next(self) -> dict[int, list[int]]:
        """The lines that each line normally feeds, and under -1 those that leave a source."""
        trees, grid = NormalTrees(self._case), self._grid
        feeds = {line: bus for bus, line in trees.line_to.items()}
        leaving: dict[str, list[int]] = {bus: [] for bus in self._case.bus}
        beyond: dict[int, str | None] = {}
        for n, line in enumerate(self._case.lines):
            # A tie hangs from the end that is in its own zone.
            at_to = grid.bus_zone[grid.ends[n][1]] == grid.line_zone[n]
            back = feeds[line.id] == line.from_bus if line.id in feeds else at_to
            leaving[line.to_bus if back else line.from_bus].append(2 * n + back)
            beyond[2 * n + back] = feeds.get(line.id)
        heads = [code for root in trees.roots for code in leaving[root]]
        return {-1: heads} | {code: leaving[bus] if bus else [] for code, bus in beyond.items()}
