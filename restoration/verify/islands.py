"""The verifier's own search for live islands, so that a mistake in `network/` cannot hide."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import networkx as nx

from restoration.case.model import Case, Source
from restoration.case.timeline import Step
from restoration.network.zones import per_feeder


class LiveIsland(NamedTuple):
    buses: frozenset[str]
    lines: frozenset[str]
    firm: list[Source]  # substations first, then generators
    radial: bool


@per_feeder
def _sections(case: Case) -> "nx.Graph[int]":
    """One node for all that no switch can part, with its buses, its lines and its switches."""
    switched = {(switch.line, switch.at) for switch in case.switches}
    wires: nx.Graph[tuple[str, str]] = nx.empty_graph(("bus", bus.id) for bus in case.buses)
    for line in case.lines:
        wires.add_node(("line", line.id))
        ends = (end for end in (line.from_bus, line.to_bus) if (line.id, end) not in switched)
        wires.add_edges_from((("line", line.id), ("bus", end)) for end in ends)
    sections: nx.Graph[int] = nx.Graph()
    number: dict[tuple[str, str], int] = {}
    for n, nodes in enumerate(nx.connected_components(wires)):
        number |= dict.fromkeys(nodes, n)
        names = {k: {name for kind, name in nodes if kind == k} for k in ("bus", "line")}
        joints = sum(len(wires[node]) for node in nodes) // 2
        sections.add_node(n, joints=joints, exits=[], **names)
    for switch in case.switches:
        near, far = number["bus", switch.at], number["line", switch.line]
        sections.nodes[near]["exits"].append((switch.id, far))
        sections.nodes[far]["exits"].append((switch.id, near))
    return sections


def _islands(case: Case, opened: set[str], buses: set[str]) -> Iterator[LiveIsland]:
    """Those that hold any of these buses."""
    sections, seen = _sections(case), set[int]()

    def joined(n: int) -> list[int]:
        """The section beyond each of its closed switches."""
        return [beyond for name, beyond in sections.nodes[n]["exits"] if name not in opened]

    for first, section in sections.nodes.items():
        if first in seen or buses.isdisjoint(section["bus"]):
            continue
        numbers = [first, *(n for _, n in nx.generic_bfs_edges(sections, first, joined))]
        seen.update(numbers)
        parts = [sections.nodes[n] for n in numbers]
        inside, lines = (frozenset().union(*(part[k] for part in parts)) for k in ("bus", "line"))
        joints = sum(part["joints"] for part in parts) + sum(len(joined(n)) for n in numbers) // 2
        kinds = ("substation", "generator")
        firm = [s for kind in kinds for s in case.sources if s.kind == kind and s.bus in inside]
        yield LiveIsland(inside, lines, firm, joints < len(inside) + len(lines))


def energized(case: Case, step: Step, unsafe: Collection[str]) -> list[LiveIsland]:
    """The islands that serve a bus or run a unit, and those of substations. A substation is
    live unless no remote switching could part it from an unsafe line."""
    output = {name: abs(out.p_kw) + abs(out.q_kvar) for name, out in step.output.items()}
    active = {*step.served, *(unit.bus for unit in case.units if output.get(unit.id, 0) > 1e-6)}
    stations = {source.bus for source in case.sources if source.kind == "substation"}
    for island in _islands(case, {*case.remote_switches, *step.open_switches}, stations):
        if island.lines.isdisjoint(unsafe):
            active |= stations & island.buses
    return list(_islands(case, set(step.open_switches), active))
