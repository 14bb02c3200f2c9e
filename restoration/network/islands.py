"""Islands: zones joined by closed switches, which of them are live, and who leads each."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx

from restoration.case.model import Case, Source, Storage
from restoration.case.timeline import Step
from restoration.network.zones import Zone, Zones, breaker_edges, wiring, zones_of

PARTITIONS_KEPT = 64


@dataclass(frozen=True)
class Island:
    """Buses and lines joined through closed switches, live or not."""

    zones: frozenset[int]
    buses: frozenset[str]
    lines: frozenset[str]
    substations: tuple[Source, ...]
    generators: tuple[Source, ...]
    radial: bool

    @property
    def leader(self) -> Source | None:
        """The source that would hold the island's voltage."""
        return leading_source(self.substations + self.generators)


def leading_source(units: Iterable[Source | Storage]) -> Source | None:
    """An island's substation, or else its first generator. `units` are in the case's order."""
    firm = (unit for unit in units if isinstance(unit, Source) and unit.kind != "pv")
    return min(firm, key=lambda source: source.kind != "substation", default=None)


def find_islands(case: Case, open_switches: Collection[str]) -> list[Island]:
    cut, found = zones_of(case), []
    for numbers, zone in _joined(cut, frozenset(open_switches)):
        sources = [source for source in case.sources if source.bus in zone.buses]
        substations = tuple(s for s in sources if s.kind == "substation")
        generators = tuple(s for s in sources if s.kind == "generator")
        found.append(Island(numbers, zone.buses, zone.lines, substations, generators, zone.radial))
    return found


# Every scene asks for every step of its plan, and most were in the scene before.
@lru_cache(PARTITIONS_KEPT)
def _joined(cut: Zones, opened: frozenset[str]) -> list[tuple[frozenset[int], Zone]]:
    """Each island's zones, and all that they hold."""
    graph: nx.MultiGraph[int] = nx.empty_graph(len(cut.zones), nx.MultiGraph)
    graph.add_edges_from(sides for name, sides in cut.sides.items() if name not in opened)
    found = []
    for numbers in nx.connected_components(graph):
        zones = [cut.zones[number] for number in numbers]
        whole = zones[0]
        if zones[1:]:
            buses = frozenset().union(*(zone.buses for zone in zones))
            whole = Zone(buses, frozenset().union(*(zone.lines for zone in zones)), True)
        switches = sum(graph.degree[number] for number in numbers) // 2
        radial = switches < len(zones) and all(zone.radial for zone in zones)
        found.append((frozenset(numbers), whole._replace(radial=radial)))
    return found


def outage_buses(case: Case, open_switches: Collection[str], unsafe: Collection[str]) -> set[str]:
    """The buses that an outage on the `unsafe` lines spreads to."""
    islands = find_islands(case, open_switches)
    return {bus for part in islands if not part.lines.isdisjoint(unsafe) for bus in part.buses}


def active_buses(case: Case, step: Step) -> set[str]:
    """The buses that the step claims to serve or to take power from."""
    running = (unit for unit in case.units if unit.id in step.output)
    return set(step.served) | {
        unit.bus
        for unit in running
        if abs(step.output[unit.id].p_kw) + abs(step.output[unit.id].q_kvar) > 1e-6
    }


def live_islands(case: Case, step: Step, unsafe: Collection[str]) -> list[Island]:
    """The islands that carry voltage in this step, given the lines unsafe at its minute."""
    active = active_buses(case, step)
    # A verified step leaves a substation joined to danger only if no remote switch parts them.
    return [
        part
        for part in find_islands(case, step.open_switches)
        if part.buses & active or (part.substations and part.lines.isdisjoint(unsafe))
    ]


def upstream_breaker(case: Case, step: Step, unsafe: Collection[str], line: str) -> str | None:
    """The breaker that a fault on `line` would trip: the nearest towards the island's source.

    None when the line is dead, or when no breaker stands between it and the source.
    """
    leader = next((i.leader for i in live_islands(case, step, unsafe) if line in i.lines), None)
    if leader is None:
        return None
    breakers = breaker_edges(case)
    path = nx.shortest_path(wiring(case, step.open_switches), ("line", line), ("bus", leader.bus))
    edges = map(frozenset, nx.utils.pairwise(path))
    return next((breakers[edge] for edge in edges if edge in breakers), None)
