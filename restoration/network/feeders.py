"""The normal configuration as trees from the sources, and the feeders that leave each busbar."""

from collections import Counter
from typing import NamedTuple

import networkx as nx

from restoration.case.model import Case


class Feeder(NamedTuple):
    """All that one line out of a substation's busbar supplies."""

    name: str  # of its breaker, or else of that line
    busbar: str
    head: str  # its first bus


class NormalTrees:
    """Every bus, under the bus that normally feeds it. A part with no source has its own tree."""

    def __init__(self, case: Case) -> None:
        opened = {switch.line for switch in case.switches if not switch.closed}
        graph: nx.Graph[str] = nx.empty_graph(case.bus)
        for line in case.lines:
            if line.id not in opened and not graph.has_edge(line.from_bus, line.to_bus):
                graph.add_edge(line.from_bus, line.to_bus, line=line.id)
        self.roots: list[str] = []
        self.children: dict[str, list[str]] = {}  # a bus comes after the one that feeds it
        self.parent: dict[str, str] = {}
        self.line_to: dict[str, str] = {}
        sources = sorted(case.sources, key=lambda source: source.kind != "substation")
        for root in (*(source.bus for source in sources), *case.bus):
            if root in self.children:
                continue
            self.roots.append(root)
            self.children[root] = []
            for near, far in nx.bfs_edges(graph, root):
                self.children[near].append(far)
                self.children[far], self.parent[far] = [], near
                self.line_to[far] = graph[near][far]["line"]
        self.busbars = self._busbars(case)
        breakers = {s.line: s.id for s in case.switches if s.kind == "breaker"}
        self.feeders = [
            Feeder(breakers.get(self.line_to[head], self.line_to[head]), busbar, head)
            for busbar in self.children
            if busbar in self.busbars
            for head in self.children[busbar]
            if head not in self.busbars
        ]

    def beyond(self, bus: str) -> list[str]:
        """This bus and all that it feeds."""
        found = [bus]
        for each in found:
            found += self.children[each]
        return found

    def _busbars(self, case: Case) -> set[str]:
        """The roots, each bus with several breakers and no load before it, and the way there."""
        breakers = Counter(switch.at for switch in case.switches if switch.kind == "breaker")
        busbars, unloaded = set(self.roots), set(self.roots)
        for bus, parent in self.parent.items():
            if parent not in unloaded:
                continue
            if not case.bus[bus].p_kw:
                unloaded.add(bus)
            way = bus
            while breakers[bus] > 1 and way not in busbars:
                busbars.add(way)
                way = self.parent[way]
        return busbars
