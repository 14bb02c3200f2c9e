"""Sets of jobs that together bring a zone back. One job of a set, alone, often restores nothing."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import networkx as nx

from restoration.network.zone_graph import bits
from restoration.planning.fast.search import RouteSearch
from restoration.planning.jobs import Kind
from restoration.planning.schedule import NetworkState

JobGroup = tuple[int, ...]

TREES = 24  # of ways from the sources, each drawn with its own noise
DRAWS = 2000
FRESH_LOOKS = 40  # groups valued anew before each pick, besides those that the last pick touched
RUNNERS_UP = 4


class JobGroups:
    """Finds and ranks the sets of jobs that each bring a zone back."""

    def __init__(self, search: RouteSearch) -> None:
        simulator = search.simulator
        self._search, self._random, self._start = search, search.random, simulator.start
        self._grid, self._jobs, self._table = simulator.grid, simulator.jobs, simulator.jobs.table
        self._repairs: dict[int, list[int]] = {}
        for job in self._jobs.repairs:
            self._repairs.setdefault(self._table[job].where, []).append(job)
        self._faulted = sum(1 << zone for zone in self._repairs)
        self._towards_faults = cache(self._find_towards_faults)
        self._graph: nx.DiGraph[int] = nx.empty_graph(self._grid.zone_count, nx.DiGraph)
        self._closing: dict[tuple[int, int], int | None] = {}  # the job that an edge needs
        usable = self._grid.remote | self._start.shut
        for switch in (*bits(self._jobs.movable & ~usable), *bits(usable)):
            closing = None if usable >> switch & 1 else self._jobs.opening[switch] + 1
            for near, far in (self._grid.sides[switch], self._grid.sides[switch][::-1]):
                jobs = [*self._repairs.get(far, ()), *filter(None, [closing])]
                work = 20 + sum(self._table[job].minutes for job in jobs)
                self._graph.add_edge(near, far, work=work)
                self._closing[near, far] = closing

    def ranked(self) -> tuple[list[int], list[JobGroup]]:
        """Every repair, group by group: next the one that restores most per minute of work.

        Also the groups that came first or close to it.
        """
        pool = list(dict.fromkeys(self._draw()))
        loss, done = self._search.values.loss, dict[int, None]()
        # Zones that become safe without a new job are taken to be safe already.
        unsafe, shut = self._faulted, self._start.shut
        minutes = cache(
            lambda j: self._table[j].minutes + self._jobs.trip(0, self._table[j].target)
        )
        rate: dict[JobGroup, float] = {}
        stale, good = pool, dict[JobGroup, None]()
        while pool:
            self._search.poll()
            base = loss(unsafe, shut)
            for group in stale:
                left = [job for job in group if job not in done]
                gain = base - loss(*self._after(left, unsafe, shut))
                rate[group] = gain / (1 + sum(map(minutes, left)))
            pool.sort(key=rate.__getitem__, reverse=True)
            if pool[0] not in stale:
                stale = pool[:FRESH_LOOKS]
                continue
            if rate[pool[0]] <= 0:
                break
            good |= dict.fromkeys(pool[:RUNNERS_UP])
            picked = [job for job in pool[0] if job not in done]
            unsafe, shut = self._after(picked, unsafe, shut)
            done |= dict.fromkeys(picked)
            pool = [group for group in pool if not done.keys() >= set(group)]
            stale = [p for n, p in enumerate(pool) if n < FRESH_LOOKS or set(picked) & set(p)]
        return [*done, *(job for job in self._jobs.repairs if job not in done)], list(good)

    def _after(self, jobs: list[int], unsafe: int, shut: int) -> tuple[int, int]:
        for kind, _, _, where, *_ in map(self._table.__getitem__, jobs):
            if kind is Kind.REPAIR:  # a group holds all of a zone's repairs, or none
                unsafe &= ~(1 << where)
            elif kind is Kind.OPEN:
                shut &= ~(1 << where)
            elif not self._grid.would_loop(where, shut):
                shut |= 1 << where
        return unsafe, shut

    def _draw(self) -> Iterator[JobGroup]:
        grid, draw = self._grid, self._random.random
        parts = self._search.values.parts(NetworkState(self._faulted, self._start.shut))
        live = sum(part.zones for part in parts if part.zones & grid.substations)
        dark = [zone for zone in range(grid.zone_count) if not live >> zone & 1]
        weighted_kw = self._search.values.zone_weighted_kw
        for n in range(TREES if dark else 0):
            if not (roots := set(bits(grid.firm if n % 4 == 3 else grid.substations))):
                continue
            ways = nx.multi_source_dijkstra_path(
                self._graph, roots, weight=lambda a, b, edge: edge["work"] * draw() ** 2
            )
            odds = [weighted_kw[zone] ** 0.5 + 1e-9 for zone in dark]
            for zone in self._random.choices(dark, odds, k=DRAWS // TREES):
                if group := self._along(ways.get(zone, [])):
                    yield group

    def _along(self, way: list[int]) -> JobGroup:
        """The repairs and closings on the way and, for each fault beside it, the opening of a
        switch between or that repair too."""
        zones, inside = list(way), sum(1 << zone for zone in way)
        isolate, jobs = self._random.random() ** 0.3, list[int]()
        for zone in zones:
            jobs += self._repairs.get(zone, ())
            for switch, beyond in self._towards_faults(zone):
                if inside >> beyond & 1:
                    continue
                odds = isolate if self._faulted >> beyond & 1 else isolate / 2
                if switch in self._jobs.opening and self._random.random() < odds:
                    jobs.append(self._jobs.opening[switch])
                else:
                    inside |= 1 << beyond
                    zones.append(beyond)
        jobs.sort(key=lambda job: (-self._table[job].minutes, job))
        return (*jobs, *filter(None, map(self._closing.__getitem__, pairwise(way))))

    def _find_towards_faults(self, zone: int) -> list[tuple[int, int]]:
        """Each closed manual switch that joins this zone to a fault, and the zone beyond it."""
        grid, shut = self._grid, self._start.shut
        exits = ((s, sum(grid.sides[s]) - zone) for s in bits(grid.zone_switches[zone] & shut))
        return [(s, z) for s, z in exits if grid.spread(1 << z, shut & ~(1 << s)) & self._faulted]
