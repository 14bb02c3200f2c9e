"""Make a raw feeder radial: one path from a substation to each bus, and every other branch open."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import networkx as nx

from restoration.formats.importers.parallel import merge_parallel
from restoration.formats.importers.raw_feeder import Device, FeederError, RawBranch, RawFeeder

Number = TypeVar("Number", float, complex)
# Path costs far above any impedance: an open branch is the last resort.
OPEN_COST = 1e9


@dataclass(frozen=True)
class Forest:
    order: list[str]  # every bus, each after the one that feeds it
    feed: dict[str, RawBranch]  # for every bus but the substations'
    ties: list[RawBranch]

    def parent(self, bus: str) -> str:
        return self.feed[bus].other(bus)

    @property
    def fed(self) -> list[str]:
        return [bus for bus in self.order if bus in self.feed]

    def below(self, values: Mapping[str, Number]) -> dict[str, Number]:
        """For each bus, the sum over it and all that it feeds."""
        total = {bus: values[bus] for bus in self.order}
        for bus in reversed(self.fed):
            total[self.parent(bus)] += total[bus]
        return total


def make_radial(raw: RawFeeder) -> Forest:
    if not raw.supplies:
        raise FeederError("has no substation: no reference bus or external grid is in service")
    raw.note("Dropped, since both ends are at one bus", (x.id for x in raw.branches if x.a == x.b))
    raw.branches = [x for x in raw.branches if x.a != x.b]
    merge_parallel(raw)
    forest = _shortest_paths(raw)
    _drop_unreached(raw, set(forest.order))

    loops = [tie for tie in forest.ties if tie.closed]
    for tie in loops:
        tie.devices.setdefault(next(iter(tie.devices), tie.a), Device()).closed = False
    raw.note("Opened to make the network radial", (tie.id for tie in loops))

    load = forest.below({bus: abs(node.kw) for bus, node in raw.nodes.items()})
    needed = [x for bus, x in forest.feed.items() if load[bus] and not x.closed]
    for device in (device for x in needed for device in x.devices.values()):
        device.closed = True
    raw.note("Closed, since no other path feeds the load beyond", (x.id for x in needed))
    return forest


def _shortest_paths(raw: RawFeeder) -> Forest:
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(raw.nodes)
    for x in sorted(raw.branches, key=lambda x: x.closed):  # of two, the closed one stays
        graph.add_edge(x.a, x.b, branch=x, weight=abs(x.z) + 1e-6 + (0 if x.closed else OPEN_COST))
    grid = ""  # no bus has this id
    graph.add_edges_from(((grid, bus) for bus in raw.supplies), weight=0)
    before, distance = nx.dijkstra_predecessor_and_distance(graph, grid)
    order = [bus for bus in distance if bus != grid]
    feed = {bus: graph[bus][before[bus][0]]["branch"] for bus in order if bus not in raw.supplies}
    used = set(feed.values())
    return Forest(order, feed, [x for x in raw.branches if x not in used and x.a in distance])


def _drop_unreached(raw: RawFeeder, reached: set[str]) -> None:
    lost = [bus for bus in raw.nodes if bus not in reached]
    kw = sum(raw.nodes.pop(bus).kw for bus in lost)
    raw.note(f"Dropped with {kw:,.1f} kW of load, since no path leads to a substation", lost)
    raw.branches = [x for x in raw.branches if x.a in reached]
    for units in (raw.sources, raw.storage):
        raw.note("Dropped with its bus", (u["id"] for u in units if u["bus"] not in reached))
        units[:] = [unit for unit in units if unit["bus"] in reached]
