"""A case made ready for storms: its hidden faults set apart, and its zones found once."""

from collections.abc import Collection
from functools import cached_property, lru_cache

import networkx as nx

from restoration.case.model import Case
from restoration.case.run import Step
from restoration.exercise.customers import count_customers
from restoration.network.islands import active_buses, find_islands
from restoration.planning.desk import Desk

PARTITIONS_KEPT = 128


class Feeder:
    def __init__(self, case: Case, digest: str) -> None:
        self.digest = digest
        self.case = case.replace(faults=())
        self.hidden_faults = case.faults  # for the script alone
        self.customers = count_customers(case)
        # Zones: what stays joined with every switch open.
        self.zones = find_islands(case, case.switch)
        self.bus_zone = {bus: z for z, zone in enumerate(self.zones) for bus in zone.buses}
        self.line_zone = {line: z for z, zone in enumerate(self.zones) for line in zone.lines}
        self._remote = frozenset(s.id for s in case.switches if s.kind != "manual")
        # Every scene asks for every step of its plan, and most were in the scene before.
        self._parts = lru_cache(PARTITIONS_KEPT)(self._find_parts)

    @cached_property
    def desk(self) -> Desk:
        """Shared by every storm on this feeder, for the plans that a click waits for."""
        return Desk(self.case)

    def supply(
        self, step: Step, unsafe: Collection[str], lost: Collection[str] = ()
    ) -> list[str | None]:
        """For each zone, the source that holds its island's voltage, or None if it is dead.

        This is `live_islands` on the graph of zones, quick enough for every step of a plan.
        """
        danger = {self.line_zone[line] for line in unsafe}
        active = {self.bus_zone[bus] for bus in active_buses(self.case, step)}
        for part in self._parts(self._remote.union(step.open_switches)):
            if danger.isdisjoint(part):
                active.update(z for z in part if self.zones[z].substations)
        supply: list[str | None] = [None] * len(self.zones)
        for part in self._parts(frozenset(step.open_switches)):
            sources = [
                s
                for z in part
                for s in self.zones[z].substations + self.zones[z].generators
                if s.id not in lost
            ]
            if sources and not active.isdisjoint(part):
                leader = min(sources, key=lambda source: (source.kind != "substation", source.id))
                for z in part:
                    supply[z] = leader.id
        return supply

    def _find_parts(self, opened: frozenset[str]) -> list[tuple[int, ...]]:
        graph: nx.Graph[int] = nx.empty_graph(len(self.zones))
        graph.add_edges_from(
            (self.line_zone[switch.line], self.bus_zone[switch.at])
            for switch in self.case.switches
            if switch.id not in opened
        )
        return [tuple(part) for part in nx.connected_components(graph)]
