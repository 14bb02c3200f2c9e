"""What is unsafe about an island, in plain words and with the lines at issue."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.timeline import Visit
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


def live_join(
    case: Case, opened: Collection[str], name: str, running: Collection[str]
) -> tuple[Island, Island] | None:
    """The two live islands that closing this switch would join, if it cannot synchronize them.
    The second is a microgrid. `running` are the generators that are started."""
    switch, islands = case.switch[name], find_islands(case, opened)
    sides = (i for i in islands if switch.line in i.lines or switch.at in i.buses)
    live = [i for i in sides if i.substations or any(g.id in running for g in i.generators)]
    live.sort(key=lambda island: (not island.substations, -len(island.buses)))
    if switch.can_synchronize or len(live) < 2 or live[1].substations:
        return None
    return live[0], live[1]


def limits(case: Case, opened: Collection[str], line: str) -> tuple[list[str], list[str]]:
    """Of these open switches, those that enclose the line; and the units inside them."""
    island = next(each for each in find_islands(case, opened) if line in each.lines)
    tags = [s.id for s in case.switches if (s.line in island.lines) != (s.at in island.buses)]
    return tags, [unit.id for unit in case.units if unit.bus in island.buses]


def clearance_tags(
    case: Case, opened: Collection[str], visits: Iterable[Visit], minute: float
) -> dict[str, list[Visit]]:
    """Where clearances are automatic: the open switches that isolate a crew at work on a line,
    each with those repairs."""
    tags: dict[str, list[Visit]] = {}
    for visit in visits:
        if visit.action == "repair" and visit.start <= minute < visit.end:
            for name in limits(case, opened, visit.target)[0]:
                tags.setdefault(name, []).append(visit)
    return tags
