"""The jobs that crews could do, and how long a list of them takes, depot stops included."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from restoration.case.roads import Roads
from restoration.case.run import Action, Visit
from restoration.network.zone_graph import ZoneGraph, bits
from restoration.planning.locks import Locks
from restoration.planning.present import PresentState, diverted

Route = tuple[int, ...]  # job numbers, in the order that one crew does them
Routes = tuple[Route, ...]

DEPOT = 0  # the job number of a depot stop made by choice; those that stock forces are implied


class Kind(Enum):
    DEPOT = "restock"
    REPAIR = "repair"
    OPEN = "open"
    CLOSE = "close"  # waits until both sides are safe
    CLOSE_DEAD = "close dead"  # may also close while both sides are dead


class Job(NamedTuple):
    kind: Kind
    target: str
    minutes: float
    where: int  # a repair's zone, or the switch
    needs: Mapping[str, int] = {}
    space: float = 0

    @property
    def action(self) -> Action:
        return "close" if self.kind is Kind.CLOSE_DEAD else self.kind.value


class Leg(NamedTuple):
    job: int
    minutes: float  # from the end of the job before to the end of this one, with no waiting
    depot: str | None  # called at on the way


class Jobs:
    def __init__(self, grid: ZoneGraph, roads: Roads, present: PresentState, locks: Locks) -> None:
        self.case, self.present, self.roads = grid.case, present, roads
        self.table = [Job(Kind.DEPOT, "", 0, 0)]
        for damage in present.waiting:
            if self.case.repairable(damage.needs):
                zone = grid.line_zone[grid.line_index[damage.line]]
                work = damage.allowed_minutes(self.case)
                space = self.case.space(damage.needs)
                self.table.append(Job(Kind.REPAIR, damage.line, work, zone, damage.needs, space))
        self.repairs = range(1, len(self.table))
        # For each manual switch, the number of its OPEN job; its two closing jobs follow it.
        self.opening: dict[int, int] = {}
        choices = present.knowledge.choices
        self.movable = grid.manual & ~grid.switch_mask(locks.held)
        for switch in bits(self.movable):
            self.opening[switch] = len(self.table)
            name, work = self.case.switches[switch].id, self.case.settings.switch_minutes
            self.table += [
                Job(k, name, work, switch) for k in (Kind.OPEN, Kind.CLOSE, Kind.CLOSE_DEAD)
            ]
        self.closings = {n for n, job in enumerate(self.table) if job.action == "close"}
        # Jobs that the user requires are in no route: each crew does its own before its route.
        self.required = range(len(self.table), len(self.table) + len(locks.to_move))
        for name, shut in locks.to_move.items():
            kind, work = Kind.CLOSE if shut else Kind.OPEN, self.case.settings.switch_minutes
            self.table.append(Job(kind, name, work, grid.switch_index[name]))
        self.able = [self._able(job, choices.pins.get(job.target)) for job in self.table]
        self._depots = [depot.id for depot in self.case.depots]
        self._trips: dict[tuple[int | str, str], float] = {}
        self._detours: dict[tuple[int | str, str], tuple[float, str]] = {}
        self._legs: dict[tuple[int, Route], tuple[Leg, ...] | None] = {}
        self.firsts = self._share_required()

    def _share_required(self) -> list[Route]:
        """Each to the crew that can be there soonest."""
        firsts: list[Route] = [()] * len(self.present.crews)
        free = [state.free for state in self.present.crews]
        place: list[int | str] = list(range(len(free)))
        for number in self.required:
            job = self.table[number]
            there, crew = min(
                (free[c] + self.trip(place[c], job.target), c) for c in self.able[number]
            )
            firsts[crew] += (number,)
            free[crew], place[crew] = there + job.minutes, job.target
        return firsts

    def _able(self, job: Job, pinned: str | None) -> list[int]:
        """The crews that may do this job."""
        crews = [state.crew for state in self.present.crews]
        fitting = [n for n, crew in enumerate(crews) if crew.capacity >= job.space]
        return [n for n in fitting if crews[n].id == pinned] or fitting

    def trip(self, origin: int | str, target: str) -> float:
        """Minutes to `target` from a place, or from where crew number `origin` is now."""
        if (minutes := self._trips.get((origin, target))) is None:
            if isinstance(origin, str):
                minutes = self.roads.minutes(origin, target)
            elif (state := self.present.crews[origin]).trip and state.trip.target == target:
                minutes = max(0, state.trip.arrive - state.free)
            else:
                minutes = self.roads.minutes(state.place, target)
            self._trips[origin, target] = minutes
        return minutes

    def detour(self, origin: int | str, target: str) -> tuple[float, str]:
        """The quickest way by a depot, and that depot."""
        if (origin, target) not in self._detours:
            ways = [(self.trip(origin, d) + self.trip(d, target), d) for d in self._depots]
            self._detours[origin, target] = min(ways)
        return self._detours[origin, target]

    def legs(self, crew: int, route: Route) -> tuple[Leg, ...] | None:
        """None if the route holds a job that this crew may not do."""
        if (crew, route) not in self._legs:
            if len(self._legs) > 20_000:
                self._legs.clear()
            self._legs[crew, route] = self._lay_out(crew, route)
        return self._legs[crew, route]

    def _lay_out(self, crew: int, route: Route) -> tuple[Leg, ...] | None:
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
            if room is None:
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
        """The crew's visits from now on, given the minute at which each job ends."""
        state = self.present.crews[crew]
        name, clock, stock = state.crew.id, state.free, dict(state.stock)
        here: int | str = crew
        visits = []
        for n, (leg, end) in enumerate(zip(legs, ends, strict=True)):
            job = self.table[leg.job]
            if leg.depot is not None:
                arrive = clock + self.trip(here, leg.depot)
                stock = self._load(crew, stock, legs[n:])
                visits.append(
                    Visit(name, "restock", leg.depot, clock, arrive, arrive, arrive, stock)
                )
                here, clock = leg.depot, arrive
            arrive = clock + self.trip(here, job.target)
            start = max(arrive, round(end - job.minutes, 9))
            left = None
            if job.kind is Kind.REPAIR:
                left = stock = {r: units - job.needs.get(r, 0) for r, units in stock.items()}
            end = max(end, start)
            visits.append(Visit(name, job.action, job.target, clock, arrive, start, end, left))
            here, clock = job.target, end
        if state.trip is None:
            return visits
        if visits and visits[0].target == state.trip.target:
            first, trip = visits[0], state.trip
            same_trip = (trip.depart, min(trip.arrive, first.start), first.start, first.end)
            return [Visit(name, first.action, first.target, *same_trip, first.stock), *visits[1:]]
        return [diverted(state.trip, state.free), *visits]

    def _load(self, crew: int, on_board: Mapping[str, int], legs: Sequence[Leg]) -> dict[str, int]:
        """What the repairs up to the next depot need, topped up for faults not yet reported."""
        truck = self.present.crews[crew].crew
        load = {resource.id: 0 for resource in self.case.resources}
        for job in self._until_depot(legs):
            for name, units in job.needs.items():
                load[name] += units
        room = truck.capacity - self.case.space(load)
        for wanted in (on_board, truck.stock):
            for resource in self.case.resources:
                extra = max(0, wanted.get(resource.id, 0) - load[resource.id])
                if resource.size:
                    extra = min(extra, max(0, int(room // resource.size)))
                load[resource.id] += extra
                room -= extra * resource.size
        return load

    def _until_depot(self, legs: Sequence[Leg]) -> Iterator[Job]:
        for n, leg in enumerate(legs):
            if n and leg.depot is not None:
                return
            yield self.table[leg.job]

    def routes_from(self, other: "Jobs", routes: Routes) -> Routes:
        """Those jobs and crews of another re-plan's routes that this one has too."""
        number = {job[:2]: n for n, job in enumerate(self.table) if n not in self.required}
        crews = (state.crew.id for state in other.present.crews)
        named = {
            crew: [other.table[n][:2] for n in r] for crew, r in zip(crews, routes, strict=True)
        }
        own = (named.get(state.crew.id, ()) for state in self.present.crews)
        return tuple(tuple(number[job] for job in jobs if job in number) for jobs in own)

    def routes_of(self, visits: Sequence[Visit]) -> Routes:
        """The jobs of an earlier plan that are still to do."""
        number = {
            (job.action, job.target): n
            for n, job in enumerate(self.table)
            if job.kind is not Kind.CLOSE_DEAD and n not in self.required
        }
        now = self.present.knowledge.minute
        ahead = sorted(
            (v for v in visits if v.start >= now and not v.standby), key=lambda v: (v.depart, v.end)
        )
        routes = []
        for state in self.present.crews:
            own = [v for v in ahead if v.crew == state.crew.id]
            jobs = (
                DEPOT if v.action == "restock" else number.pop((v.action, v.target), None)
                for v in own
            )
            routes.append(tuple(job for job in jobs if job is not None))
        return tuple(routes)


def inserted(routes: Routes, crew: int, position: int, job: int) -> Routes:
    route = routes[crew]
    return (*routes[:crew], (*route[:position], job, *route[position:]), *routes[crew + 1 :])
