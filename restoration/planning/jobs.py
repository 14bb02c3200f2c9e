"""The jobs that crews could do, and how long a list of them takes, depot stops included."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from restoration.case.knowledge import Damage
from restoration.case.roads import Roads
from restoration.case.timeline import Action, Visit
from restoration.network.zone_graph import ZoneGraph, bits
from restoration.planning.locks import Locks
from restoration.planning.present import CrewState, PresentState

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
        self,
        grid: ZoneGraph,
        roads: Roads,
        present: PresentState,
        locks: Locks,
        assigned: Mapping[str, tuple[str, str]],
    ) -> None:
        """`assigned` has, by crew, the action and the target of the job that it must do first."""
        self.case, self.present, self.roads, self._grid = grid.case, present, roads, grid
        self.table: list[Job] = []
        self.able: list[list[int]] = []  # by job: the crews that may do it
        self._depots = [depot.id for depot in self.case.depots]
        self._trips: dict[tuple[int | str, str], float] = {}
        self._detours: dict[tuple[int | str, str], tuple[float, str]] = {}
        self._legs: dict[tuple[int, Route], tuple[Leg, ...] | None] = {}
        self.add(Job(Kind.DEPOT, "", 0, 0))
        for damage in present.waiting:
            if (
                self.case.repairable(damage.needs)
                and ("repair", damage.line) not in assigned.values()
            ):
                self.add(self.repair(damage))
        self.repairs = range(1, len(self.table))
        # For each manual switch, the number of its OPEN job; its two closing jobs follow it.
        self.opening: dict[int, int] = {}
        self.movable = grid.switch_mask(s.id for s in self.case.switches if s.hand_operated)
        for switch in bits(self.movable):
            name = self.case.switches[switch].id
            self.opening[switch] = self.add(self.switching(Kind.OPEN, name))
            self.add(self.switching(Kind.CLOSE, name))
            # Where jobs are confirmed, no crew closes beside a repair that is not.
            nobody = list[int]() if present.knowledge.choices.confirm else None
            self.add(self.switching(Kind.CLOSE_DEAD, name), nobody)
        # Jobs that are required are in no route: each crew does its own before its route.
        first = len(self.table)
        self.firsts: list[Route] = [()] * len(present.crews)
        for crew, state in enumerate(present.crews):
            if job := self._assignment(*assigned.get(state.crew.id, ("", ""))):
                self.firsts[crew] = (self.add(job, [crew]),)
        for name, shut in locks.to_move.items() if present.crews else ():
            self._require(self.add(self.switching(Kind.CLOSE if shut else Kind.OPEN, name)))
        self.required = range(first, len(self.table))

    def repair(self, damage: Damage) -> Job:
        zone = self._grid.line_zone[self._grid.line_index[damage.line]]
        work, space = damage.allowed_minutes(self.case), self.case.space(damage.needs)
        return Job(Kind.REPAIR, damage.line, work, zone, damage.needs, space)

    def switching(self, kind: Kind, name: str) -> Job:
        return Job(kind, name, self.case.settings.switch_minutes, self._grid.switch_index[name])

    def add(self, job: Job, crews: list[int] | None = None) -> int:
        """Returns its number. By default, any crew may do it that the job and the user allow."""
        self.table.append(job)
        self.able.append(self._able(job) if crews is None else crews)
        return len(self.table) - 1

    def _assignment(self, action: str, target: str) -> Job | None:
        if action == "repair":
            return next(self.repair(d) for d in self.present.waiting if d.line == target)
        return self.switching(Kind(action), target) if action else None

    def _require(self, number: int) -> None:
        """Of the crew that can be there soonest."""

        def there(crew: int) -> float:
            last = self.table[self.firsts[crew][-1]].target if self.firsts[crew] else crew
            busy = sum(leg.minutes for leg in self._lay_out(crew, ()) or ())
            return self.present.crews[crew].free + busy + self.trip(last, self.table[number].target)

        self.firsts[min(self.able[number], key=there)] += (number,)

    def _able(self, job: Job) -> list[int]:
        pinned = self.present.knowledge.choices.pins.get(job.target)
        crews = [state.crew for state in self.present.crews]
        fitting = [n for n, crew in enumerate(crews) if crew.capacity >= job.space]
        return [n for n in fitting if crews[n].id == pinned] or fitting

    def trip(self, origin: int | str, target: str) -> float:
        """Minutes to `target` from a place, or from where crew number `origin` is now."""
        if (minutes := self._trips.get((origin, target))) is None:
            if isinstance(origin, str):
                minutes = self.roads.minutes(origin, target)
            elif (state := self.present.crews[origin]).trip and state.trip.target == target:
                minutes = state.trip_left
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
        for job in map(self.table.__getitem__, self.required):
            number.pop((job.action, job.target), None)
        ahead = [v for v in self.present.knowledge.record.to_do(visits) if not v.standby]
        routes = []
        for state in self.present.crews:
            own = [v for v in ahead if v.crew == state.crew.id]
            jobs = (
                DEPOT if v.action == "restock" else number.pop((v.action, v.target), None)
                for v in own
            )
            routes.append(tuple(job for job in jobs if job is not None))
        return tuple(routes)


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
