"""A rough account of supply, quick enough for thousands of storms: a zone is back once there is
a safe way to it. Arrays have a row for each zone and a column for each storm."""

from collections.abc import Iterator
from typing import Literal

import networkx as nx
import numpy as np

from restoration.network.arrays import Floats
from restoration.network.zone_graph import ZoneGraph, bits

# By the normal configuration alone, through ties too, or from generators too.
Way = Literal["normal", "ties", "generators"]
WAYS: tuple[Way, ...] = ("normal", "ties", "generators")
NO_ZONE = -1


class ZoneSupply:
    """The ways to each zone, and the load that waits for it."""

    def __init__(self, grid: ZoneGraph) -> None:
        case, self._grid = grid.case, grid
        kw = np.array([bus.p_kw for bus in case.buses])
        self.kw = np.bincount(grid.bus_zones, kw, grid.zone_count)
        weighted = kw * [bus.priority for bus in case.buses]
        self.weighted_kw = np.bincount(grid.bus_zones, weighted, grid.zone_count)
        self.graph: nx.Graph[int] = nx.empty_graph(grid.zone_count)
        for switch, sides in sorted(
            zip(case.switches, grid.sides, strict=True), key=lambda pair: pair[0].closed
        ):
            # A tie with fewer phases cannot carry a section.
            whole = len(case.line[switch.line].phases or "abc") == 3
            if switch.closed or (whole and (switch.remote_controlled or switch.hand_operated)):
                self.graph.add_edge(*sides, switch=switch)
        normal = nx.subgraph_view(
            self.graph, filter_edge=lambda a, b: self.graph[a][b]["switch"].closed
        )
        self.parent: dict[int, int] = {}  # normally. A zone comes after the one that feeds it
        for root in (*bits(grid.substations), *bits(grid.firm), *range(grid.zone_count)):
            if root not in self.parent:
                self.parent[root] = NO_ZONE
                self.parent |= {
                    far: near for near, far in nx.bfs_edges(normal, root) if far not in self.parent
                }
        self._tree = [(near, far) for far, near in self.parent.items() if near != NO_ZONE]
        self._ties = [
            (near, far, switch.hand_operated)
            for a, b, switch in self.graph.edges(data="switch")
            if not switch.closed
            for near, far in ((a, b), (b, a))
        ]
        self.kw_beyond, self.weighted_kw_beyond = self.kw.copy(), self.weighted_kw.copy()
        for near, far in reversed(self._tree):
            self.kw_beyond[near] += self.kw_beyond[far]
            self.weighted_kw_beyond[near] += self.weighted_kw_beyond[far]
        self.microgrids = list(self._microgrids())

    def back(self, ready: Floats, way: Way, by_hand: float) -> Floats:
        """When each zone has supply, given when it is ready for it. Closing a manual tie takes
        `by_hand` minutes."""
        back = np.full_like(ready, np.inf)
        roots = list(bits(self._grid.firm if way == "generators" else self._grid.substations))
        back[roots] = ready[roots]

        def reach(far: int, minute: Floats) -> None:
            np.minimum(back[far], np.maximum(minute, ready[far]), out=back[far])

        for near, far in self._tree:
            reach(far, back[near])
        for _ in range(0 if way == "normal" else 2):  # no more than two ties in a row
            for near, far, manual in self._ties:
                reach(far, np.maximum(back[near], ready[far]) + by_hand if manual else back[near])
            for near, far in reversed(self._tree):
                reach(near, back[far])
            for near, far in self._tree:
                reach(far, back[near])
        return back

    def weighted_kw_minutes(self, ready: Floats, by_hand: float, until: float) -> Floats:
        """Each storm's outage. A tie is as likely to prove too weak as not."""
        normal, tied = (np.minimum(self.back(ready, w, by_hand), until) for w in WAYS[:2])
        back = (normal + tied) / 2
        held: dict[int, Floats] = {}
        for zone, before, share in self.microgrids:
            held[zone] = np.maximum(ready[zone], held.get(before, 0))
            back[zone] -= share * np.maximum(0, back[zone] - held[zone])
        return self.weighted_kw @ back

    def _microgrids(self) -> Iterator[tuple[int, int, float]]:
        """The zones nearest to each generator, each after the zone before it, and the share of
        its load that the generator could carry."""
        for unit, root in zip(self._grid.units, self._grid.unit_zone, strict=True):
            spare = unit.p_max_kw * (unit.kind == "generator")
            for near, far in ((NO_ZONE, root), *nx.bfs_edges(self.graph, root)):
                if spare <= 0:
                    break
                yield far, near, min(1, spare / max(self.kw[far], 1e-9))
                spare -= self.kw[far]
