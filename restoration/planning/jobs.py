"""The jobs that crews could do, and how long a list of them takes, depot stops included."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple

from restoration.case.model import Case, Crew
from restoration.case.roads import Roads
from restoration.case.timeline import Action, Visit
from restoration.network.zone_graph import ZoneGraph, bits
from restoration.planning.present import CrewState, PresentState
from restoration.planning.required import FirstJob

Route = tuple[int, ...]  # job numbers, in the order that one crew does them
Routes = tuple[Route, ...]

DEPOT = 0  # the job number of a depot stop made by choice; those that stock forces are implied


class Kind(Enum):
    DEPOT = "restock"
    REPAIR = "repair"
    OPEN = "open"
    CLOSE = "close"  # waits until both sides are safe
    CLOSE_DEAD = "close dead"  # may also close while both sides are dead
    CLOSE_ALIKE = "close alike"  # for a person's order: waits until both are safe, or neither


class Job(NamedTuple):
    """Something that a crew can be sent to do, by a planner or by a person."""

    kind: Kind
    target: str
    minutes: float
    where: int  # a repair's zone, or the switch
    needs: Mapping[str, int] = {}
    space: float = 0
    # Only a person's orders set these, so the compiled search does not know them.
    stock: Mapping[str, int] | None = None  # to leave a depot with
    earliest_end: float = 0
    held: bool = False  # the crew drives there, and waits for an order that is yet to come

    @property
    def action(self) -> Action:
        return "close" if self.kind in (Kind.CLOSE_DEAD, Kind.CLOSE_ALIKE) else self.kind.value


class Leg(NamedTuple):
    job: int
    minutes: float  # from the end of the job before to the end of this one, with no waiting
    depot: str | None  # called at on the way


class Jobs:
    """One re-plan's table of jobs, which crews may do each, and the trips between them."""

    def __init__(
        self, grid: ZoneGraph, roads: Roads, present: PresentState, firsts: Sequence[FirstJob]
    ) -> None:
        self.case, self.present, self.roads, self._grid = grid.case, present, roads, grid
        self.table: list[Job] = []
        self.able: list[list[int]] = []  # by job: the crews that may do it
        self.trip, self.detour = cache(self._trip), cache(self._detour)
        self.legs = lru_cache(20_000)(self._legs)
        self.add(Job(Kind.DEPOT, "", 0, 0))
        assigned = {job.target for job in firsts}
        for damage in present.waiting:
            if self.case.repairable(damage.needs) and damage.line not in assigned:
                self.add(self.job(Kind.REPAIR, damage.line))
        self.repairs = range(1, len(self.table))
        # For each manual switch, the number of its OPEN job; its two closing jobs follow it.
        self.opening: dict[int, int] = {}
        self.movable = grid.switch_mask(s.id for s in self.case.switches if s.hand_operated)
        for switch in bits(self.movable):
            name = self.case.switches[switch].id
            self.opening[switch] = self.add(self.job(Kind.OPEN, name))
            self.add(self.job(Kind.CLOSE, name))
            # Where jobs are confirmed, no crew closes beside a repair that is not.
            nobody = list[int]() if present.knowledge.choices.confirm else None
            self.add(self.job(Kind.CLOSE_DEAD, name), nobody)
        # Jobs that are required are in no route: each crew does its own before its route.
        self.required = range(len(self.table), len(self.table) + len(firsts))
        self.firsts: list[Route] = [()] * len(present.crews)
        for crew, action, target in firsts:
            number = self.add(self.job(Kind(action), target), None if crew is None else [crew])
            self.firsts[min(self.able[number], key=lambda c: self._done_by(c, number))] += (number,)

    def job(self, kind: Kind, target: str) -> Job:
        """A repair that waits for a crew, or a move of a switch."""
        if kind is not Kind.REPAIR:
            work = self.case.settings.switch_minutes
            return Job(kind, target, work, self._grid.switch_index[target])
        damage = next(each for each in self.present.waiting if each.line == target)
        zone = self._grid.line_zone[self._grid.line_index[target]]
        work, space = damage.allowed_minutes(self.case), self.case.space(damage.needs)
        return Job(kind, target, work, zone, damage.needs, space)

    def add(self, job: Job, crews: list[int] | None = None) -> int:
        """Returns its number. By default, any crew may do it that the job and the user allow."""
        if crews is None:
            trucks = [state.crew for state in self.present.crews]
            pinned = self.present.knowledge.choices.pins.get(job.target)
            fitting = [n for n, crew in enumerate(trucks) if crew.capacity >= job.space]
            crews = [n for n in fitting if trucks[n].id == pinned] or fitting
        self.table.append(job)
        self.able.append(crews)
        return len(self.table) - 1

    def _done_by(self, crew: int, number: int) -> float:
        legs = self._legs(crew, (number,)) or ()
        return self.present.crews[crew].free + sum(leg.minutes for leg in legs)

    def _trip(self, origin: int | str, target: str) -> float:
        """Minutes to `target` from a place, or from where crew number `origin` is now."""
        if isinstance(origin, str):
            return self.roads.minutes(origin, target)
        if (state := self.present.crews[origin]).trip and state.trip.target == target:
            return state.trip_left
        return self.roads.minutes(state.place, target)

    def _detour(self, origin: int | str, target: str) -> tuple[float, str]:
        """The quickest way by a depot, and that depot."""
        depots = (depot.id for depot in self.case.depots)
        return min((self.trip(origin, d) + self.trip(d, target), d) for d in depots)

    def _legs(self, crew: int, route: Route) -> tuple[Leg, ...] | None:
        """None if the route holds a job that this crew may not do."""
        state = self.present.crews[crew]
        capacity, stock = state.crew.capacity, dict(state.stock)
        # After a depot the truck holds just what the next repairs need, so only space counts.
        room: float | None = None
        here: int | str = crew
        legs, chosen = [], False
        for number in self.firsts[crew] + route:
            if number == DEPOT:
                chosen = True
                continue
            job = self.table[number]
            if crew not in self.able[number]:
                return None
            if job.stock is not None:
                stock, room, short = dict(job.stock), None, False
            elif room is None:
                short = False
                for resource, units in job.needs.items():
                    stock[resource] = stock.get(resource, 0) - units
                    short |= stock[resource] < 0
            else:
                room -= job.space
                short = room < -1e-9
            if chosen or short:
                minutes, depot = self.detour(here, job.target)
                legs.append(Leg(number, minutes + job.minutes, depot))
                room, chosen = capacity - job.space, False
            else:
                legs.append(Leg(number, self.trip(here, job.target) + job.minutes, None))
            here = job.target
        return tuple(legs)

    def visits(self, crew: int, legs: Sequence[Leg], ends: Sequence[float]) -> list[Visit]:
        """The crew's visits from now on, given the minute at which each job ends. If a job has
        no end, the crew drives there and waits."""
        state = self.present.crews[crew]
        name, clock, stock = state.crew.id, state.free, dict(state.stock)
        here: int | str = crew
        visits = []
        for n, leg in enumerate(legs[: len(ends) + 1]):
            job = self.table[leg.job]
            if leg.depot is not None:
                arrive = clock + self.trip(here, leg.depot)
                stock = self._load(crew, stock, legs[n:])
                visits.append(
                    Visit(name, "restock", leg.depot, clock, arrive, arrive, arrive, stock)
                )
                here, clock = leg.depot, arrive
            arrive = clock + self.trip(here, job.target)
            if n == len(ends):
                there = max(arrive, clock)
                visits.append(Visit(name, "divert", job.target, clock, arrive, there, there))
                break
            start = max(arrive, round(ends[n] - job.minutes, 9))
            left = None
            if job.kind in (Kind.REPAIR, Kind.DEPOT):
                on_board = stock if job.stock is None else job.stock
                left = stock = {r: units - job.needs.get(r, 0) for r, units in on_board.items()}
            end = max(ends[n], start)
            visits.append(Visit(name, job.action, job.target, clock, arrive, start, end, left))
            here, clock = job.target, end
        return _after_trip(state, visits)

    def _load(self, crew: int, on_board: Mapping[str, int], legs: Sequence[Leg]) -> dict[str, int]:
        """What the repairs up to the next depot need, topped up for faults not yet reported."""
        truck = self.present.crews[crew].crew
        load = Counter({resource.id: 0 for resource in self.case.resources})
        for leg in (legs[0], *takewhile(lambda leg: leg.depot is None, legs[1:])):
            load.update(self.table[leg.job].needs)
        wanted = [(name, units.get(name, 0)) for units in (on_board, truck.stock) for name in load]
        return topped_up(self.case, truck, load, wanted)

    def routes_from(self, other: "Jobs", routes: Routes) -> Routes:
        """Those jobs and crews of another re-plan's routes that this one has too."""
        pairs = zip(other.present.crews, routes, strict=True)
        return self._numbered((s.crew.id, *other.table[n][:2]) for s, own in pairs for n in own)

    def routes_of(self, visits: Sequence[Visit]) -> Routes:
        """The jobs of an earlier plan that are still to do."""
        ahead = (v for v in self.present.knowledge.record.to_do(visits) if not v.standby)
        return self._numbered((v.crew, Kind(v.action), v.target) for v in ahead)

    def _numbered(self, jobs: Iterable[tuple[str, Kind, str]]) -> Routes:
        """From each job's crew, kind and target. A job is taken once, and not if it is required."""
        required = {self.table[n][:2] for n in self.required}
        number = {job[:2]: n for n, job in enumerate(self.table) if job[:2] not in required}
        routes: dict[str, Route] = {state.crew.id: () for state in self.present.crews}
        for crew, kind, target in jobs:
            if crew in routes and (kind is Kind.DEPOT or (kind, target) in number):
                routes[crew] += (DEPOT if kind is Kind.DEPOT else number.pop((kind, target)),)
        return tuple(routes.values())


def topped_up(
    case: Case, crew: Crew, load: Mapping[str, int], wanted: Iterable[tuple[str, int]]
) -> dict[str, int]:
    """The load, with each material in turn brought up to the units wanted, as far as they fit."""
    load, sizes = dict(load), {resource.id: resource.size for resource in case.resources}
    for name, units in wanted:
        fit = (crew.capacity - case.space(load)) // sizes[name] if sizes[name] else units
        load[name] += max(0, min(units - load[name], int(fit)))
    return load


def _after_trip(state: CrewState, visits: list[Visit]) -> list[Visit]:
    """The first visit completes the trip that the crew is on, or else that trip is given up."""
    if (trip := state.trip) is None:
        return visits
    if not visits or visits[0].target != trip.target:
        return [trip.given_up(state.free), *visits]
    first = replace(visits[0], depart=trip.depart, arrive=min(trip.arrive, visits[0].start))
    if state.committed and first.action == trip.action:
        first = replace(first, start=min(trip.start, first.start), entered=trip.entered)
    return [first, *visits[1:]]


def inserted(routes: Routes, crew: int, position: int, job: int) -> Routes:
    route = routes[crew]
    return (*routes[:crew], (*route[:position], job, *route[position:]), *routes[crew + 1 :])
