"""The network cut into zones at every switch. Sets of zones and of switches are bit masks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from restoration.case.model import Case, Source, Storage
from restoration.network.islands import leading_source
from restoration.network.phase_tables import PhaseTables
from restoration.network.zones import zones_of


def bits(mask: int) -> Iterator[int]:
    """The members of a mask, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def mask_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in set(members))


class Part(NamedTuple):
    """Safe zones that switching could join, with a source that can hold them."""

    zones: int
    shut: int  # switches inside that stand closed and cannot move now
    free: int  # switches inside that the control room may move


class ZoneGraph:
    """A case's zones and the switches between them, indexed for the planners."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.bus_index = {bus.id: n for n, bus in enumerate(case.buses)}
        self.line_index = {line.id: n for n, line in enumerate(case.lines)}
        self.switch_index = {switch.id: n for n, switch in enumerate(case.switches)}
        self.ends = [(self.bus_index[x.from_bus], self.bus_index[x.to_bus]) for x in case.lines]
        self.switch_line = [self.line_index[switch.line] for switch in case.switches]
        self.line_switches = [0] * len(case.lines)
        for n, line in enumerate(self.switch_line):
            self.line_switches[line] |= 1 << n
        self.remote = self.switch_mask(case.remote_switches)
        # Those that the control room cannot move: a crew's, and any that is stuck or locked.
        self.manual = self.switch_mask(case.switch.keys() - case.remote_switches)
        self.normal = self.switch_mask(s.id for s in case.switches if s.closed)

        # The voltage drop in pu is r * kW + x * kvar.
        per_unit = 1 / (1000 * case.settings.base_kv**2)
        self.r = np.array([line.balanced_ohms.real * per_unit for line in case.lines])
        self.x = np.array([line.balanced_ohms.imag * per_unit for line in case.lines])
        self.rating = np.array([line.rating_kva or np.inf for line in case.lines])
        # The solver's models know no regulators or capacitors, so their limits are eased by the
        # most that those could do. Each answer is then checked.
        self.phases = PhaseTables(case) if case.phased else None
        self.credit_pu = self.phases.credit_pu(self.x) if self.phases else 0.0
        self.rating += self.phases.kvar.sum() if self.phases else 0

        self.units: tuple[Source | Storage, ...] = case.units
        self.unit_kind = [unit.kind for unit in case.units]
        self.unit_bus = [self.bus_index[unit.bus] for unit in self.units]
        self._index_zones()
        self.unit_zone = [self.bus_zone[bus] for bus in self.unit_bus]
        self.substations = self._zones_with("substation")
        self.firm = self.substations | self._zones_with("generator")

    def _index_zones(self) -> None:
        case, cut = self.case, zones_of(self.case)
        self.bus_zone = [cut.of_bus[bus.id] for bus in case.buses]
        self.line_zone = [cut.of_line[line.id] for line in case.lines]
        self.bus_zones = np.array(self.bus_zone)
        self.zone_count = len(cut.zones)
        self.zone_buses: list[list[int]] = [[] for _ in cut.zones]
        for bus, z in enumerate(self.bus_zone):
            self.zone_buses[z].append(bus)
        self.sides = list(cut.sides.values())
        self.zone_switches = [0] * self.zone_count
        # For each zone, (switch, zone beyond it), each as a one-bit mask.
        self._exits: dict[int, list[tuple[int, int]]] = {1 << z: [] for z in range(self.zone_count)}
        for n, (a, b) in enumerate(self.sides):
            for near, far in ((a, b), (b, a)):
                self.zone_switches[near] |= 1 << n
                self._exits[1 << near].append((1 << n, 1 << far))
        # Most floods cross only manual switches, so those get tables of their own.
        self._manual_exits = {
            zone: [pair for pair in exits if pair[0] & self.manual]
            for zone, exits in self._exits.items()
        }
        self._by_hand = sum(zone for zone, exits in self._manual_exits.items() if exits)
        self._within_a_zone = mask_of(n for n, (a, b) in enumerate(self.sides) if a == b)
        self._neighbours = {
            zone: (
                sum({beyond for switch, beyond in exits if switch & self.remote}),
                self._manual_exits[zone],
                self.zone_switches[zone.bit_length() - 1],
            )
            for zone, exits in self._exits.items()
        }

    def _zones_with(self, kind: str) -> int:
        return mask_of(z for z, k in zip(self.unit_zone, self.unit_kind, strict=True) if k == kind)

    def switch_mask(self, names: Iterable[str]) -> int:
        return mask_of(self.switch_index[name] for name in names)

    def closed_mask(self, open_switches: Iterable[str]) -> int:
        return (self.manual | self.remote) & ~self.switch_mask(open_switches)

    def open_names(self, closed: int) -> tuple[str, ...]:
        return tuple(s.id for n, s in enumerate(self.case.switches) if not closed >> n & 1)

    def zone_mask(self, lines: Iterable[str]) -> int:
        return mask_of(self.line_zone[self.line_index[line]] for line in lines)

    def buses_in(self, zones: int) -> list[int]:
        return [bus for zone in bits(zones) for bus in self.zone_buses[zone]]

    def units_in(self, zones: int) -> list[int]:
        return [unit for unit, zone in enumerate(self.unit_zone) if zones >> zone & 1]

    def leader(self, units: Iterable[int]) -> int | None:
        """Of an island's units, the one that holds its voltage."""
        number = {self.units[u].id: u for u in units}
        source = leading_source(self.units[u] for u in number.values())
        return number[source.id] if source else None

    def switches_at(self, zones: int) -> int:
        """Every switch with at least one side in these zones."""
        touching = 0
        for zone in bits(zones):
            touching |= self.zone_switches[zone]
        return touching

    def spread(self, zones: int, closed: int) -> int:
        """These zones and all that closed switches join to them."""
        return self.flood(zones, closed)[0]

    def flood(self, zones: int, closed: int) -> tuple[int, int]:
        """As `spread`, with the closed switches that were met."""
        if closed & self.remote:
            todo, met, exits = zones, 0, self._exits
        else:
            todo, met, exits = zones & self._by_hand, 0, self._manual_exits
        while todo:
            zone = todo & -todo
            todo ^= zone
            for switch, beyond in exits[zone]:
                if closed & switch:
                    met |= switch
                    if not zones & beyond:
                        zones |= beyond
                        todo |= beyond
        return zones, met

    def islands(self, seeds: int, closed: int) -> Iterator[tuple[int, int]]:
        """The zones and closed switches of each island that holds one of the `seeds` zones."""
        while seeds:
            zones, inside = self.flood(seeds & -seeds, closed)
            seeds &= ~zones
            yield zones, inside

    def parts(self, dead: int, shut: int, free: int) -> tuple[Part, ...]:
        """What can be live. `dead` must already be spread across the `shut` switches."""
        if free == self.remote:
            return tuple(self._free_parts(dead, shut))
        usable = (shut | free) & ~self.switches_at(dead)
        return tuple(
            Part(zones, inside & shut, inside & free)
            for zones, inside in self.islands(self.firm & ~dead, usable)
        )

    def _free_parts(self, dead: int, shut: int) -> Iterator[Part]:
        neighbours, unseen = self._neighbours, ~dead
        while seeds := self.firm & unseen:
            before, todo, touched, inside = unseen, seeds & -seeds, 0, 0
            unseen ^= todo
            while todo:
                zone = todo & -todo
                near, by_hand, switches = neighbours[zone]
                for switch, beyond in by_hand:
                    if shut & switch:
                        near |= beyond
                near &= unseen
                unseen ^= near
                todo ^= zone | near
                inside |= touched & switches  # met from both its sides
                touched |= switches
            inside |= touched & self._within_a_zone
            yield Part(before ^ unseen, inside & shut, inside & self.remote)

    def would_loop(self, switch: int, closed: int) -> bool:
        """Whether closing this switch would make a loop or join two substations."""
        a, b = (self.spread(1 << zone, closed) for zone in self.sides[switch])
        return a == b or bool(a & self.substations and b & self.substations)
