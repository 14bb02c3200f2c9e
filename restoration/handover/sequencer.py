"""Takes the network from one safe state to the next, one safe operation at a time.

All that opens comes before all that closes. The network is thus always a part of the old state or
of the new one, and has no loop or live fault that neither has. Two live islands are never joined.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from restoration.case.run import Step
from restoration.exercise.customers import Customers, dark_buses
from restoration.handover.operation import Action, Aftermath, Operation
from restoration.handover.state import SwitchingState, live_zones, state_of
from restoration.network.zone_graph import ZoneGraph, bits, mask_of


class Sequencer:
    """Writes the operations that lead from step to step. Sets are bit masks."""

    def __init__(self, grid: ZoneGraph, customers: Customers) -> None:
        self.grid, self.minute = grid, 0.0
        self.operations: list[Operation] = []
        self._closed = grid.closed_mask(grid.case.open_at_start)
        self._running = mask_of(u for u, kind in enumerate(grid.unit_kind) if kind == "substation")
        self._substations = self._running
        self._kw: Mapping[int, int] = {}
        self._shed: set[str] = set()
        self._clearances: dict[str, tuple[str, int, int]] = {}  # by line: crew, tags, lockouts
        self._customers = customers.by_bus
        self._zone = dict(zip(grid.bus_index, grid.bus_zone, strict=True))
        self._connected = [0] * grid.zone_count  # customers that are not shed
        for bus, zone in self._zone.items():
            self._connected[zone] += self._customers[bus]
        self._on = self._customers_on()

    def issue(self, line: str, crew: str) -> None:
        self._clear("issue", line, crew, self._closed)

    def release(self, line: str) -> None:
        if held := self._clearances.pop(line, None):
            self._log("release", [line], crew=held[0])

    def go_to(
        self,
        step: Step,
        unsafe: Collection[str],
        crews: Mapping[str, str],
        tripped: Collection[str] = (),
        lost: Collection[str] = (),
        started: Collection[str] = (),
    ) -> None:
        """Bring about `step`. `crews` says who stands at each manual switch."""
        grid = self.grid
        new = state_of(grid, step, unsafe, lost, started)
        danger = grid.spread(grid.zone_mask(unsafe), new.closed)
        steady = self._steady(new)
        for switch in bits(self._closed & ~new.closed & grid.switch_mask(tripped)):
            self._move("trip", switch, crews)
        for unit in bits(self._running & ~new.running & self._substations):
            self._running ^= 1 << unit
            name = grid.units[unit].id
            why = (
                "it has lost its supply"
                if name in lost
                else "no remote switch parts it from the danger"
            )
            self._log("trip", [name], note=f"Substation {name} is off: {why}.")
        self._units("stop", self._running & ~self._units_in(steady), new)
        # Remote switches break the load and make it, so that crews switch dead lines if they can.
        opening = self._closed & ~new.closed
        urgent = grid.remote & grid.switches_at(danger)
        for group in (urgent, grid.remote & ~urgent, grid.manual):
            for switch in bits(opening & group):
                self._move("open", switch, crews)
        self._keep_clear(new)
        dark = dark_buses(grid.case, step) - self._shed
        self._loads("shed", [b for b, z in self._zone.items() if b in dark and new.live >> z & 1])
        moved = self._running & mask_of(u for u, kw in new.kw.items() if self._kw.get(u) != kw)
        self._kw = new.kw
        self._units("start", new.running & ~self._running & self._units_in(steady), new)
        if moved:
            self._log("set", self._names(moved), kw=self._set_points(moved, new))
        self._units("stop", self._running & ~new.running, new)
        for group in (grid.manual, grid.remote):
            self._close(new.closed & ~self._closed & group, crews)
        self._units("energize", new.running & ~self._running & self._substations, new)
        self._units("start", new.running & ~self._running, new)
        self._loads("pick up", [bus for bus in step.served if bus in self._shed])

    def _steady(self, new: SwitchingState) -> int:
        """The zones that stay live throughout. Units anywhere else stop, and may start again."""
        grid, both = self.grid, self._closed & new.closed
        steady = grid.spread(self._zones(self._running & new.running & self._substations), both)
        for piece, _ in grid.islands(self._live() & new.live & ~steady, both):
            # A microgrid rides through only if it has all its sources, before and after.
            before = self._running & self._units_in(grid.spread(piece, self._closed))
            after = new.running & self._units_in(grid.spread(piece, new.closed))
            if not (before | after) & (self._substations | ~self._units_in(piece)):
                steady |= piece
        return steady

    def _close(self, switches: int, crews: Mapping[str, str]) -> None:
        """From the source outwards, so that load comes on a section at a time."""
        while switches:
            switch = next(bits(switches & self.grid.switches_at(self._live()) or switches))
            self._move("close", switch, crews)
            switches ^= 1 << switch

    def _move(self, action: Action, switch: int, crews: Mapping[str, str]) -> None:
        self._closed ^= 1 << switch
        name = self.grid.case.switches[switch].id
        self._log(action, [name], crew=crews.get(name))

    def _units(self, action: Action, units: int, new: SwitchingState) -> None:
        """One line for each island, since its units may carry its load only together."""
        for zones, _ in self.grid.islands(self._zones(units), self._closed):
            group = units & self._units_in(zones)
            dead = action == "start" and not zones & self._live()
            self._running ^= group
            kw = self._set_points(group, new) if action == "start" else {}
            self._log(action, self._names(group), kw=kw, note="This forms a microgrid." * dead)

    def _set_points(self, units: int, new: SwitchingState) -> dict[str, float]:
        return {self.grid.units[u].id: new.kw[u] for u in bits(units) if u in new.kw}

    def _loads(self, action: Action, buses: list[str]) -> None:
        self._shed.symmetric_difference_update(buses)
        for bus in buses:
            self._connected[self._zone[bus]] += self._customers[bus] * (
                -1 if action == "shed" else 1
            )
        if buses:
            self._log(action, buses)

    def _keep_clear(self, new: SwitchingState) -> None:
        """A tagged switch is never closed, nor a locked-out unit started: the limits move first."""
        for line, (crew, tags, lockouts) in list(self._clearances.items()):
            if self.grid.zone_mask([line]) & new.live:  # the report was taken back
                self.release(line)
            elif tags & new.closed or lockouts & new.running:
                self._clear("amend", line, crew, new.closed)

    def _clear(self, action: Action, line: str, crew: str, closed: int) -> None:
        grid = self.grid
        zones = grid.spread(grid.zone_mask([line]), closed)
        around = bits(grid.switches_at(zones) & ~closed)
        tags = mask_of(s for s in around if mask_of(grid.sides[s]) & ~zones)
        self._clearances[line] = crew, tags, self._units_in(zones)
        names = tuple(grid.case.switches[switch].id for switch in bits(tags))
        self._log(
            action, [line], crew=crew, tags=names, lockouts=self._names(self._units_in(zones))
        )

    def _log(self, action: Action, targets: Iterable[str], **details: Any) -> None:
        before, self._on = self._on, self._customers_on()
        gained = self._on - before
        after = Aftermath(self._closed, self._running, frozenset(self._shed))
        self.operations.append(
            Operation(self.minute, action, tuple(targets), customers=gained, after=after, **details)
        )

    def _customers_on(self) -> int:
        return sum(self._connected[zone] for zone in bits(self._live()))

    def _live(self) -> int:
        return live_zones(self.grid, self._running, self._closed)

    def _zones(self, units: int) -> int:
        return mask_of(self.grid.unit_zone[unit] for unit in bits(units))

    def _units_in(self, zones: int) -> int:
        return mask_of(self.grid.units_in(zones))

    def _names(self, units: int) -> tuple[str, ...]:
        return tuple(self.grid.units[unit].id for unit in bits(units))
