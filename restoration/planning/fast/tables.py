"""One re-plan as the arrays that the compiled search reads."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from restoration.network.zone_graph import Part, ZoneGraph, bits
from restoration.planning.costs import DIVERSION_MINUTES, DROP_HOURS, Costs
from restoration.planning.fast.compiled import arrays
from restoration.planning.fast.compiled.arrays import (
    BREAK,
    Array,
    MoveTables,
    Scratch,
    SearchPrices,
    Tables,
)
from restoration.planning.jobs import Kind, Routes
from restoration.planning.present import trip_times
from restoration.planning.schedule import ScheduleSimulator
from restoration.planning.switching.state_values import StateValues
from restoration.powerflow.conditions import conditions_at

# What the last state leaves unserved is charged for this long after the present.
HORIZON_HOURS = 1000
MOST_SPELLS = 48  # of the loads' profiles, that the search looks ahead to
LONG_ROUTE = 6  # repairs a crew. Moving one or two jobs at a time puts a shorter one in order
_KINDS = {kind: n for n, kind in enumerate(Kind)}


def as_tour(routes: Routes) -> list[int]:
    return [job for route in routes for job in (*route, BREAK)][:-1]


def as_routes(tour: Iterable[int]) -> Routes:
    routes: list[list[int]] = [[]]
    for job in tour:
        if job == BREAK:
            routes.append([])
        else:
            routes[-1].append(job)
    return tuple(map(tuple, routes))


class SearchTables:
    """Keeps the arrays in step with the values that have been confirmed."""

    def __init__(self, simulator: ScheduleSimulator, values: StateValues, costs: Costs) -> None:
        self._values, self._jobs, self._revision = values, simulator.jobs, -1
        grid, jobs, present = simulator.grid, simulator.jobs, simulator.jobs.present
        self._network = network = _network(grid)
        zones, switches = network.zones.copy(), network.switches.copy()
        zones["dangers"] = simulator.dangers
        zones["unchecked"][list(bits(simulator.unchecked))] = 1
        zones["p_max"] = np.bincount(
            np.array(grid.unit_zone, int), values.conditions.p_max, len(zones)
        )
        switches["shut"][list(bits(simulator.start.shut))] = 1
        switches["opening"][list(jobs.opening)] = list(jobs.opening.values())
        depots = sorted(depot.id for depot in jobs.case.depots)
        self._targets = list(dict.fromkeys([*depots, *(job.target for job in jobs.table[1:])]))
        self._place = {name: n for n, name in enumerate(self._targets, len(present.crews))}
        kinds = [resource.id for resource in jobs.case.resources]
        able = np.zeros((len(jobs.table), len(present.crews)), bool)
        for number, allowed in enumerate(jobs.able):
            able[number, allowed] = True
        rows = [
            (_KINDS[j.kind], j.where, self._place.get(j.target, 0), j.minutes, j.space)
            for j in jobs.table
        ]
        given = [(zone, minute) for minute, zone in simulator.given]
        prices = SearchPrices(
            manual_job=costs.manual_job,
            haste=costs.remote_move / 600,  # of plans that serve the same, prefer the sooner
            drop_hours=DROP_HOURS,
            step=float(jobs.case.settings.step_minutes),
            first=float(present.boundary),
            by_procedure=present.knowledge.choices.by_procedure,
            revision=0,
        )
        trips, detours, by_way_of = self._trips()
        spells, zone_kw = _spells(values, present.boundary)
        self._tables = Tables(
            jobs=np.array(rows, arrays.JOB),
            needs=_units([job.needs for job in jobs.table], kinds),
            able=able,
            crews=self._crews(diversion_prices(simulator, values, costs)),
            stock=_units([state.stock for state in present.crews], kinds),
            trips=trips,
            detours=detours,
            depots=by_way_of,
            required=np.array([*as_tour(tuple(jobs.firsts)), BREAK], np.int64),
            given=np.array([*given, (0, np.inf)], arrays.GIVEN),
            zones=zones,
            exits=network.exits,
            switches=switches,
            loads=np.array(values.ranked_loads, arrays.LOAD),
            spells=spells,
            zone_kw=zone_kw,
            confirmed=np.zeros(0, arrays.CONFIRMED),
            prices=prices,
        )
        self.room = 2 * len(jobs.table) + 2 * len(present.crews) + 32  # for a tour
        self.moves = self._moves(simulator)

    @property
    def current(self) -> Tables:
        if self._revision != (revision := self._values.revision):
            found = [
                (self._network.key(p), c.weighted_kw) for p, c in self._values.confirmed.items()
            ]
            salt = int(np.random.default_rng([revision, 1]).integers(1, 1 << 62))
            prices, confirmed = self._tables.prices, np.array(sorted(found), arrays.CONFIRMED)
            self._tables = self._tables._replace(
                confirmed=confirmed, prices=prices._replace(revision=salt)
            )
            self._revision = revision
        return self._tables

    def set_groups(self, groups: Sequence[Sequence[int]]) -> None:
        self.moves = self.moves._replace(
            groups=np.array([job for group in groups for job in group], np.int64),
            group_starts=np.cumsum([0, *map(len, groups)], dtype=np.int64),
        )

    @contextmanager
    def leaving_alone(self, openings: Sequence[int]) -> Iterator[None]:
        """Meanwhile no move adds a visit to the switches that have these OPEN jobs."""
        moves = self.moves
        self.moves = moves._replace(switches=moves.switches[~np.isin(moves.switches, openings)])
        try:
            yield
        finally:
            self.moves = moves

    def scratch(self) -> Scratch:
        t = self._tables
        return Scratch(
            np.zeros(2 * self.room, arrays.LEG),
            np.zeros(len(t.crews), arrays.AT_WORK),
            t.stock.copy(),
            np.zeros(len(t.zones), arrays.VISITED),
            np.zeros((2, len(t.zones)), bool),
            np.zeros((2, len(t.switches)), bool),
            np.zeros(len(t.switches)),
            np.zeros(len(t.jobs)),
            np.zeros(arrays.MEMO_SIZE, arrays.MEMO),
            *(np.zeros(2 * self.room, np.int64) for _ in range(3)),
        )

    def _crews(self, diversions: Sequence[float]) -> Array:
        rows, nowhere = [], len(self._jobs.present.crews) + len(self._targets)
        for state, price in zip(self._jobs.present.crews, diversions, strict=True):
            # A crew whose job was cancelled always pays the price of a diversion.
            heading = self._place.get(state.trip.target, nowhere) if state.trip else -1
            rows.append((heading, state.free, state.crew.capacity, price))
        return np.array(rows, arrays.CREW)

    def _trips(self) -> tuple[Array, Array, Array]:
        """The minutes of every trip, the same by way of a depot, and that depot."""
        crews = self._jobs.present.crews
        count, places = len(crews), np.arange(len(crews) + len(self._targets))
        trips = trip_times(self._jobs.roads, crews, self._targets).between(places[:, None], places)
        detours, depots = np.full_like(trips, np.inf), np.zeros(trips.shape, np.int64)
        for depot in range(count, count + len(self._jobs.case.depots)):
            minutes = trips[:, depot, None] + trips[depot]
            depots[minutes < detours] = depot
            detours = np.minimum(detours, minutes)
        return trips, detours, depots

    def _moves(self, simulator: ScheduleSimulator) -> MoveTables:
        jobs, grid, (unsafe, shut) = self._jobs, simulator.grid, simulator.start
        for job in map(jobs.table.__getitem__, jobs.required):
            if job.kind is not Kind.REPAIR:
                shut ^= 1 << job.where
        # Switches in an outage are the likely ones. Any other may still move load to a stronger
        # feeder.
        likely = jobs.movable & (grid.switches_at(grid.spread(unsafe, shut)) | shut ^ grid.normal)
        openings = [*jobs.opening.values(), *[jobs.opening[switch] for switch in bits(likely)] * 3]
        standing = np.array([bool(shut >> switch & 1) for switch in range(len(grid.sides))], bool)
        no_groups = np.zeros(0, np.int64), np.zeros(1, np.int64)
        long_routes = 0 < LONG_ROUTE * len(jobs.present.crews) <= len(jobs.repairs)
        return MoveTables(np.array(openings, np.int64), standing, *no_groups, long_routes)


def diversion_prices(
    simulator: ScheduleSimulator, values: StateValues, costs: Costs
) -> list[float]:
    """By crew, in weighted kWh. One that only went to stand by is turned for next to nothing."""
    unsafe, shut = simulator.start
    restorable = values.loss(unsafe, shut) - values.loss(
        0, simulator.grid.normal & simulator.grid.manual
    )
    price = max(costs.manual_job, restorable * DIVERSION_MINUTES / 60)
    trips = (state.trip for state in simulator.jobs.present.crews)
    return [price if trip and not trip.standby else costs.manual_job for trip in trips]


def _spells(values: StateValues, now: int) -> tuple[Array, Array]:
    """When each spell of steady load ends, and each zone's weighted kW in it."""
    grid, case = values.grid, values.grid.case
    followed = {bus.profile for bus in case.buses}
    points = {case.settings.boundary(p.minute) for p in case.profiles if p.profile in followed}
    changes = sorted(minute for minute in points if minute > now)[:MOST_SPELLS]
    later = (conditions_at(grid, minute, "linear").weighted_kw for minute in changes)
    rows = [np.bincount(grid.bus_zones, kw, grid.zone_count) for kw in later]
    ends = np.array([*changes, max([now, *changes]) + HORIZON_HOURS * 60], float)
    return ends, np.array([values.zone_weighted_kw, *rows], float)


def _units(rows: Sequence[Mapping[str, int]], kinds: Sequence[str]) -> Array:
    table = [[row.get(kind, 0) for kind in kinds] for row in rows]
    return np.array(table, np.int64).reshape(len(rows), len(kinds))


class NetworkArrays:
    """What no re-plan changes."""

    def __init__(self, grid: ZoneGraph) -> None:
        draw = np.random.default_rng(0)
        self.zones = np.zeros(grid.zone_count, arrays.ZONE)
        self.switches = np.zeros(len(grid.sides), arrays.SWITCH)
        for table in (self.zones, self.switches):
            table["key"] = draw.integers(1, 1 << 62, len(table))
        self.switches["near"], self.switches["far"] = np.reshape(grid.sides, (-1, 2)).T
        self.zones["substation"][list(bits(grid.substations))] = 1
        self.zones["firm"][list(bits(grid.firm))] = 1
        exits: list[tuple[int, int]] = []
        for zone, switches in enumerate(grid.zone_switches):
            self.zones["first"][zone] = len(exits)
            for kind, end in ((grid.manual, "remote"), (grid.remote, "last")):
                exits += ((n, sum(grid.sides[n]) - zone) for n in bits(switches & kind))
                self.zones[end][zone] = len(exits)
        self.exits = np.array(exits, arrays.EXIT)
        self._between_zones = sum(1 << n for n, (a, b) in enumerate(grid.sides) if a != b)
        self.key = lru_cache(10_000)(self._key)

    def _key(self, part: Part) -> int:
        zones = self.zones["key"][list(bits(part.zones))]
        shut = self.switches["key"][list(bits(part.shut & self._between_zones))]
        return int(np.bitwise_xor.reduce([*zones, *shut]))


_network = lru_cache(8)(NetworkArrays)
