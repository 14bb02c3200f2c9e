"""Zones: what stays joined with every switch open."""

import threading
from array import array
from collections.abc import Callable, Collection, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import networkx as nx
from cachetools import LRUCache, cached

from restoration.case.model import Case

# Lines are nodes too, so that a switch at either end is an edge of its own.
Node = tuple[str, str]  # ("bus", id) or ("line", id)
Found = TypeVar("Found")
FEEDERS_KEPT = 8


class Zone(NamedTuple):
    buses: frozenset[str]
    lines: frozenset[str]
    radial: bool


class Zones:
    """A feeder cut at every switch. Zones are numbered by their first bus, or else first line."""

    def __init__(self, case: Case) -> None:
        graph = wiring(case, case.switch)
        self.zones: list[Zone] = []
        self.of_bus: dict[str, int] = {}
        self.of_line: dict[str, int] = {}
        for number, nodes in enumerate(nx.connected_components(graph)):
            buses = frozenset(name for kind, name in nodes if kind == "bus")
            lines = frozenset(name for kind, name in nodes if kind == "line")
            self.of_bus |= dict.fromkeys(buses, number)
            self.of_line |= dict.fromkeys(lines, number)
            radial = sum(len(graph[node]) for node in nodes) // 2 < len(nodes)
            self.zones.append(Zone(buses, lines, radial))
        self.sides = {s.id: (self.of_bus[s.at], self.of_line[s.line]) for s in case.switches}


def _tables(case: Case) -> tuple[Sequence[object], ...]:
    return case.buses, case.lines, case.switches, case.phase_loads, case.regulators, case.capacitors


@cached(LRUCache(FEEDERS_KEPT), lambda case: tuple(map(id, _tables(case))), threading.Lock())
def _rows(case: Case) -> tuple[bytes, Case]:
    """Rows are frozen, so a copy of a case that shares them has the same wiring. Each cache keeps
    the case too, so that their ids are not used again."""
    return array("Q", map(id, chain(*_tables(case)))).tobytes(), case


def per_feeder(find: Callable[[Case], Found]) -> Callable[[Case], Found]:
    """Caches what depends only on a case's buses, lines, switches and equipment on phases."""

    @cached(LRUCache(FEEDERS_KEPT), lambda case: _rows(case)[0], threading.Lock())
    def kept(case: Case) -> tuple[Found, Case]:
        return find(case), case

    return lambda case: kept(case)[0]


zones_of = per_feeder(Zones)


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


def breaker_edges(case: Case) -> dict[frozenset[Node], str]:
    """Each breaker's id, by its edge in the `wiring`."""
    breakers = (switch for switch in case.switches if switch.protective)
    return {frozenset((("line", each.line), ("bus", each.at))): each.id for each in breakers}
