"""Writes a switching order line by line, and keeps the state that each line leaves."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from restoration.case.run import Plan
from restoration.case.timeline import Visit
from restoration.exercise.customers import Customers
from restoration.exercise.text.wording import failed_trip_text, trip_text
from restoration.handover.sequencing.operation import Action, Operation, freeing
from restoration.handover.sequencing.state import SwitchingState, leaders, live_zones
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph, bits, mask_of

# Lines to write: their minute, their rank within it, and what writes them.
Item = tuple[float, int, Callable[[], None]]
RELEASES, SWITCHING, ISSUES = range(3)


def crews_at(plan: Plan, minute: float) -> dict[str, str]:
    """Who last moved each manual switch, by this minute."""
    by_hand = sorted((v for v in plan.visits if v.action in ("open", "close")), key=lambda v: v.end)
    return {visit.target: visit.crew for visit in by_hand if visit.end <= minute + 1e-6}


class _Tagging(NamedTuple):
    crew: str
    tags: int
    lockouts: int


class OrderWriter:
    """Sets of switches, zones and units are bit masks."""

    def __init__(self, grid: ZoneGraph, customers: Customers) -> None:
        self.grid, self.trees, self.minute = grid, TreeBuilder(grid), 0.0
        self._neutral: set[str] = set()  # lines whose regulators are held there
        self.operations: list[Operation] = []
        self.substations = mask_of(u for u, k in enumerate(grid.unit_kind) if k == "substation")
        closed = grid.closed_mask(grid.case.open_at_start)
        self.state = SwitchingState(closed, self.substations, frozenset(), {})
        self._clearances: dict[str, _Tagging] = {}  # by line
        self._customers = customers.by_bus
        self._in_zone = [0] * grid.zone_count
        for bus, zone in zip(grid.bus_index, grid.bus_zone, strict=True):
            self._in_zone[zone] += self._customers[bus]

    @property
    def live(self) -> int:
        return live_zones(self.grid, self.state.running, self.state.closed)

    def write(
        self, action: Action, targets: Iterable[str], after: SwitchingState | None, **details: Any
    ) -> None:
        """With no state `after`, the line moves nothing."""
        forwards, backwards = self._regulators_fed(after) if after else (set(), set())
        for line in sorted(backwards - self._neutral):
            self.write("neutral", [line], None, note="It is to be fed backwards.")
        self._neutral |= backwards
        gained = self._customers_on(after) - self._customers_on(self.state) if after else 0
        self.state = after or self.state
        self.operations.append(
            Operation(self.minute, action, tuple(targets), customers=gained, after=after, **details)
        )
        for line in sorted(forwards & self._neutral):
            self.write("automatic", [line], None)
        self._neutral -= forwards

    def _regulators_fed(self, state: SwitchingState) -> tuple[set[str], set[str]]:
        """The live lines with regulators: those fed from the source side, and the others."""
        grid, found = self.grid, (set[str](), set[str]())
        for leader, zones in leaders(grid, state).items() if grid.case.regulators else ():
            assert grid.phases
            if (grid.switches_at(zones) & state.closed).bit_count() < zones.bit_count():
                tree = self.trees.tree(grid.unit_bus[leader], state.closed)
                regulated = grid.phases.regulated[tree.lines]
                for n in np.flatnonzero(regulated >= 0):
                    found[bool(regulated[n] != tree.buses[n])].add(
                        grid.case.lines[tree.lines[n]].id
                    )
        return found

    def moved(self, switch: int) -> SwitchingState:
        return self.state._replace(closed=self.state.closed ^ 1 << switch)

    def move(self, action: Action, switch: int, crew: str | None = None, note: str = "") -> None:
        name = self.grid.case.switches[switch].id
        self.write(action, [name], self.moved(switch), crew=crew, note=note)

    def trip(
        self, new: SwitchingState, breakers: Collection[str], lost: Collection[str], unsafe: int
    ) -> int:
        """The breakers and substations that protection has taken off, and the units that would
        feed a fault in the `unsafe` zones. Returns the zones of those units' islands."""
        grid, dropped = self.grid, 0
        tripping = self.state.closed & ~new.closed & grid.switch_mask(breakers)
        stuck = self.state.closed & new.closed & grid.switch_mask(breakers)
        islands = []
        for zones, _ in grid.islands(unsafe & self.live, self.state.closed & ~tripping):
            if not self.units_in(zones) & self.state.running & self.substations:
                islands.append(zones)
            elif failed := stuck & grid.switches_at(zones):
                self._trip_backup(zones, grid.case.switches[next(bits(failed))].id)
                dropped |= zones
        for switch in bits(tripping):
            behind = sum(z for z in islands if z & mask_of(grid.sides[switch]) & ~dropped)
            self._trip_units(behind, self.moved(switch), grid.case.switches[switch].id)
            dropped |= behind
        for zones in (zones for zones in islands if zones & ~dropped):
            self._trip_units(zones, self.state, None)
            dropped |= zones
        for unit in bits(self.state.running & ~new.running & self.substations):
            name, after = self.grid.units[unit].id, self.state.running ^ 1 << unit
            why = (
                "it has lost its supply"
                if name in lost
                else "no remote switch parts it from the danger"
            )
            note = f"Substation {name} is off: {why}."
            self.write("trip", [name], self.state._replace(running=after), note=note)
        return dropped

    def _trip_backup(self, zones: int, breaker: str) -> None:
        """No other switch may open on a fault, so the whole island goes off first."""
        units = self.state.running & self.units_in(zones)
        off = f"Substation {', '.join(self.names(units & self.substations))} is off."
        if others := self.names(units & ~self.substations):
            off += f" {trip_text(self.grid.case, None, others, 'has tripped')}."
        after = self.state._replace(running=self.state.running & ~units)
        self.write("trip", self.names(units), after, note=f"{failed_trip_text(breaker)} {off}")

    def _trip_units(self, zones: int, state: SwitchingState, breaker: str | None) -> None:
        """On one line with their breaker, since they trip for the same fault at the same time."""
        units = state.running & self.units_in(zones)
        if not (breaker or units):
            return
        said = trip_text(self.grid.case, breaker, self.names(units), "has tripped")
        after = state._replace(running=state.running & ~units)
        targets = [breaker] if breaker else self.names(units)
        self.write("trip", targets, after, note=f"{said}." if units else "")

    def in_mid_step(self, visit: Visit) -> None:
        """A crew moves a dead switch. In a plan of the first release it may be live, and is then
        left for the next step."""
        switch = self.grid.switch_index[visit.target]
        shut = bool(self.state.closed >> switch & 1)
        if shut == (visit.action == "open") and not mask_of(self.grid.sides[switch]) & self.live:
            self.keep_clear(self.moved(switch))
            self.move("open" if shut else "close", switch, visit.crew)

    def issue(self, line: str, crew: str) -> None:
        self._tag("issue", line, self._limits(line, crew, self.state.closed))

    def release(self, line: str, remark: str = "") -> None:
        if held := self._clearances.pop(line, None):
            note = f"{self._freeing(held, line)} {remark}".strip()
            self.write("release", [line], None, crew=held.crew, note=note)

    def _freeing(self, held: _Tagging, line: str) -> str:
        others = [each for name, each in self._clearances.items() if name != line]
        own = self._clearances.get(line, _Tagging("", 0, 0))
        return freeing(
            self._devices(_Tagging("", held.tags & ~own.tags, held.lockouts & ~own.lockouts)),
            {name for each in others for names in self._devices(each) for name in names},
        )

    def _devices(self, limits: _Tagging) -> tuple[tuple[str, ...], tuple[str, ...]]:
        switches = self.grid.case.switches
        return tuple(switches[n].id for n in bits(limits.tags)), self.names(limits.lockouts)

    def keep_clear(self, new: SwitchingState, *, nearest: bool = False) -> None:
        """A tagged switch is never closed, nor a locked-out unit started: the limits move first.
        With `nearest`, they also move in to any switch that has opened inside them."""
        live = live_zones(self.grid, new.running, new.closed)
        for line, held in list(self._clearances.items()):
            if self.grid.zone_mask([line]) & live:  # the report was taken back
                self.release(line)
            elif (limits := self._limits(line, held.crew, new.closed)) != held and (
                nearest or held.tags & new.closed or held.lockouts & new.running
            ):
                self._tag("amend", line, limits)

    def customers_in(self, zones: int) -> int:
        return sum(self._in_zone[zone] for zone in bits(zones))

    def zones_of(self, units: int) -> int:
        return mask_of(self.grid.unit_zone[unit] for unit in bits(units))

    def units_in(self, zones: int) -> int:
        return mask_of(self.grid.units_in(zones))

    def names(self, units: int) -> tuple[str, ...]:
        return tuple(self.grid.units[unit].id for unit in bits(units))

    def in_order(self, buses: Iterable[str]) -> list[str]:
        return sorted(buses, key=self.grid.bus_index.__getitem__)

    def _limits(self, line: str, crew: str, closed: int) -> _Tagging:
        grid = self.grid
        zones = grid.spread(grid.zone_mask([line]), closed)
        around = bits(grid.switches_at(zones) & ~closed)
        tags = mask_of(s for s in around if mask_of(grid.sides[s]) & ~zones)
        return _Tagging(crew, tags, self.units_in(zones))

    def _tag(self, action: Action, line: str, limits: _Tagging) -> None:
        before, self._clearances[line] = self._clearances.get(line, limits), limits
        tags, lockouts = self._devices(limits)
        note = self._freeing(before, line)
        self.write(action, [line], None, crew=limits.crew, tags=tags, lockouts=lockouts, note=note)

    def _customers_on(self, state: SwitchingState) -> int:
        grid = self.grid
        live = live_zones(grid, state.running, state.closed)
        shed = (b for b in state.shed if live >> grid.bus_zone[grid.bus_index[b]] & 1)
        return self.customers_in(live) - sum(self._customers[b] for b in shed)
