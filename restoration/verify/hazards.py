"""What is unsafe about an island, in plain words and with the lines at issue."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Step, Visit
from restoration.network.islands import Island, find_islands
from restoration.network.safety import unsafe_lines
from restoration.network.zones import Node, wiring


class Hazard(NamedTuple):
    reason: str  # continues "That would ..."
    path: tuple[str, ...]


def lines_among(nodes: Iterable[Node]) -> tuple[str, ...]:
    return tuple(name for kind, name in nodes if kind == "line")


def island_of(case: Case, opened: Collection[str], bus: str) -> Island:
    return next(island for island in find_islands(case, opened) if bus in island.buses)


def danger(
    case: Case,
    opened: Collection[str],
    bus: str,
    known: Knowledge,
    visits: Sequence[Visit],
    minute: float,
) -> Hazard | None:
    """The faulted or unchecked line nearest to `bus` in its island, and the way to it."""
    ways = nx.single_source_shortest_path(wiring(case, opened), ("bus", bus))
    unsafe = unsafe_lines(known, visits, minute)
    if not (near := [name for kind, name in ways if kind == "line" and name in unsafe]):
        return None
    at_work = {v.target: v.crew for v in visits if v.start <= minute < v.end}
    line = next((name for name in near if name in at_work), near[0])
    if line in at_work:
        why = f"where crew {at_work[line]} is at work"
    else:
        why = "which has not been checked" if line in known.unchecked else "which is faulted"
    return Hazard(f"energize {line}, {why}", lines_among(ways["line", line]))


def loop(case: Case, opened: Collection[str], bus: str) -> Hazard | None:
    island, graph = island_of(case, opened, bus), wiring(case, opened)
    if not island.radial:
        ring = lines_among(edge[0] for edge in nx.find_cycle(graph, ("bus", bus)))
        return Hazard(f"close a loop of {len(ring)} lines, and the network must stay radial", ring)
    if len(island.substations) > 1:
        one, other, *_ = island.substations
        way = nx.shortest_path(graph, ("bus", one.bus), ("bus", other.bus))
        return Hazard(f"close a loop between substations {one.id} and {other.id}", lines_among(way))
    return None


def clearance_tags(case: Case, step: Step, visits: Iterable[Visit]) -> dict[str, list[str]]:
    """The open switches that isolate a crew at work on a line, each with those crews."""
    at_work = [v for v in visits if v.action == "repair" and v.start <= step.minute < v.end]
    tags: dict[str, list[str]] = {}
    for island in find_islands(case, step.open_switches) if at_work else ():
        crews = [visit.crew for visit in at_work if visit.target in island.lines]
        for switch in map(case.switch.__getitem__, step.open_switches if crews else ()):
            if (switch.line in island.lines) != (switch.at in island.buses):
                tags.setdefault(switch.id, []).extend(crews)
    return tags
