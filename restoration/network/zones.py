"""What stays joined with every switch open, by plain graph search. Kept for each feeder."""

import operator
import threading
from collections.abc import Collection
from typing import NamedTuple

import networkx as nx

from restoration.case.model import Case, Line

# Lines are nodes too, so that a switch at either end is an edge of its own.
Node = tuple[str, str]  # ("bus", id) or ("line", id)
FEEDERS_KEPT = 8


class Zone(NamedTuple):
    buses: frozenset[str]
    lines: frozenset[str]
    radial: bool


class Zones:
    def __init__(self, case: Case) -> None:
        self.case = case
        graph = wiring(case, case.switch)
        self.zones: list[Zone] = []
        self.of: dict[Node, int] = {}
        for nodes in nx.connected_components(graph):
            self.of |= dict.fromkeys(nodes, len(self.zones))
            buses = frozenset(name for kind, name in nodes if kind == "bus")
            lines = frozenset(name for kind, name in nodes if kind == "line")
            radial = sum(len(graph[node]) for node in nodes) // 2 < len(nodes)
            self.zones.append(Zone(buses, lines, radial))
        self.sides = {s.id: (self.of["bus", s.at], self.of["line", s.line]) for s in case.switches}
        self.leaving: dict[str, list[tuple[Line, str]]] = {bus.id: [] for bus in case.buses}
        for line in case.lines:
            self.leaving[line.from_bus].append((line, line.to_bus))
            self.leaving[line.to_bus].append((line, line.from_bus))


_kept: list[Zones] = []
_lock = threading.Lock()


def zones_of(case: Case) -> Zones:
    with _lock:
        zones = next((z for z in _kept if _same_feeder(z.case, case)), None) or Zones(case)
        _kept[:] = [zones, *(other for other in _kept if other is not zones)][:FEEDERS_KEPT]
    return zones


def _same_feeder(one: Case, other: Case) -> bool:
    # Rows are frozen, so a copy of a case that shares them has the same wiring.
    return one is other or all(
        len(a) == len(b) and all(map(operator.is_, a, b))
        for a, b in (
            (one.lines, other.lines),
            (one.switches, other.switches),
            (one.buses, other.buses),
        )
    )


def wiring(case: Case, open_switches: Collection[str]) -> "nx.Graph[Node]":
    gaps = {(case.switch[name].line, case.switch[name].at) for name in open_switches}
    graph: nx.Graph[Node] = nx.Graph()
    graph.add_nodes_from(("bus", bus.id) for bus in case.buses)
    graph.add_nodes_from(("line", line.id) for line in case.lines)
    graph.add_edges_from(
        (("line", line.id), ("bus", end))
        for line in case.lines
        for end in (line.from_bus, line.to_bus)
        if (line.id, end) not in gaps
    )
    return graph
