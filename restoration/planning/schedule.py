"""Play the crews' routes forward: when each job ends, and the state it leaves the network in."""

import math
from collections.abc import Mapping
from functools import lru_cache
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from restoration.case.timeline import Visit
from restoration.network.zone_graph import ZoneGraph, mask_of
from restoration.planning.jobs import DEPOT, Job, Jobs, Kind, Leg, Routes

NO_CREW = -1
EPS = 1e-6  # minutes


class NetworkState(NamedTuple):
    """All that crews change in the network."""

    unsafe: int  # zones with a faulted or unchecked line
    shut: int  # closed manual switches


# The minute, the crew, the leg of its route, and the two fields of the state that follows.
ScheduleEvent = tuple[float, int, int, int, int]


class Schedule(NamedTuple):
    """Each crew's legs, and the network state after each job ends."""

    legs: list[tuple[Leg, ...]]
    events: list[ScheduleEvent]
    stuck: list[int]  # the jobs at which crews would wait for ever


class ScheduleSimulator:
    """Plays the crews' routes forward from the present state."""

    def __init__(self, grid: ZoneGraph, jobs: Jobs, clear_at: Mapping[str, float]) -> None:
        """Unchecked lines stay unsafe, but for those that `clear_at` supposes clear by a minute."""
        self.grid, self.jobs, present = grid, jobs, jobs.present

        def zone(line: str) -> int:
            return grid.line_zone[grid.line_index[line]]

        self.dangers = [0] * grid.zone_count
        for damage in present.waiting:
            self.dangers[zone(damage.line)] += 1
        clear = sorted((clear_at.get(x, math.inf), zone(x)) for x in present.knowledge.unchecked)
        unchecked = {z: minute for minute, z in clear}  # each zone's last report
        self.unchecked = sum(1 << z for z in unchecked)
        # What makes a zone safer whatever the routes: the supposed reports, and repairs in hand.
        given = [(minute, z) for z, minute in sorted(unchecked.items())]
        for visit in (state.last for state in present.crews):
            if visit and visit.action == "repair" and visit.end > present.knowledge.minute:
                given.append((visit.end, zone(visit.target)))
        for _, z in given:
            self.dangers[z] += 1
        self.given = sorted((each for each in given if each[0] < math.inf), key=lambda g: g[0])
        self.start = NetworkState(
            sum(1 << z for z, count in enumerate(self.dangers) if count),
            grid.manual & grid.closed_mask(present.open_switches),
        )
        self._could_be_live = lru_cache(10_000)(self._reach)
        self._beside_live = lru_cache(20_000)(self._may_be_live)
        self._blocks = lru_cache(50_000)(self._sides)

    def play(self, routes: Routes) -> Schedule | None:
        """None if a crew has a job that it may not do."""
        table, crews, given = self.jobs.table, self.jobs.present.crews, self.given
        legs, queue = [], [(minute, NO_CREW, n) for n, (minute, _) in enumerate(given)]
        for crew, route in enumerate(routes):
            if (own := self.jobs.legs(crew, route)) is None:
                return None
            legs.append(own)
            if own:
                queue.append((crews[crew].free + own[0].minutes, crew, 0))
        heapify(queue)
        dangers, (unsafe, shut) = self.dangers.copy(), self.start
        events: list[ScheduleEvent] = []
        waiting: list[tuple[int, int, Job]] = []
        moved: dict[int, float] = {}
        boundary, ahead = self.grid.case.settings.boundary, self.jobs.present.boundary
        standing = None  # the state as the step that ends at `ahead` began
        while queue:
            minute, crew, n = heappop(queue)
            before = (unsafe, shut)
            if minute > ahead + EPS:
                ahead, standing = boundary(minute), before
            if crew == NO_CREW:
                job = Job(Kind.REPAIR, "", 0, given[n][1])
            elif self.must_wait(job := table[legs[crew][n].job], unsafe, shut):
                waiting.append((crew, n, job))
                continue
            elif (later := self._put_off(job, minute, ahead, standing, moved)) > minute + EPS:
                heappush(queue, (later, crew, n))
                continue
            if job.kind is Kind.REPAIR:
                dangers[job.where] -= 1
                if not dangers[job.where]:
                    unsafe ^= 1 << job.where
            elif job.kind is not Kind.DEPOT:
                moved[job.where], shut = minute, shut ^ 1 << job.where
            events.append((minute, crew, n, unsafe, shut))
            if crew != NO_CREW and n + 1 < len(legs[crew]):
                heappush(queue, (minute + legs[crew][n + 1].minutes, crew, n + 1))
            if waiting and before != (unsafe, shut):
                for ready in [w for w in waiting if not self.must_wait(w[2], unsafe, shut)]:
                    waiting.remove(ready)
                    heappush(queue, (minute, ready[0], ready[1]))
        return Schedule(legs, events, [legs[crew][n].job for crew, n, _ in waiting])

    def _put_off(
        self,
        job: Job,
        minute: float,
        step_end: int,
        standing: tuple[int, int] | None,
        moved: Mapping[int, float],
    ) -> float:
        """The next minute at which a job that is otherwise ready might end."""
        if job.earliest_end > minute + EPS or job.kind is Kind.DEPOT:
            return job.earliest_end
        if job.kind is Kind.REPAIR:
            if not self.jobs.present.knowledge.choices.by_procedure:
                return minute
            return self.grid.case.settings.boundary(minute - job.minutes) + job.minutes
        if minute < step_end - EPS and self._beside_live(job.where, standing):
            return step_end
        # The order of two moves of one switch must show in their times.
        return minute + max(job.minutes, 1) if moved.get(job.where) == minute else minute

    def must_wait(self, job: Job, unsafe: int, shut: int) -> bool:
        """A crew never closes a switch onto danger or into a loop, even within one step."""
        if job.held or job.kind in (Kind.REPAIR, Kind.DEPOT):
            return job.held
        if job.kind is Kind.OPEN:
            return not shut >> job.where & 1
        if (blocks := self._blocks(job.where, shut)) is None:
            return True
        near, far = bool(blocks[0] & unsafe), bool(blocks[1] & unsafe)
        if job.kind is Kind.CLOSE_ALIKE:
            return near != far
        if (blocks[0] | blocks[1]) & unsafe & self.unchecked:
            return True  # the report may make it worth keeping open
        if job.kind is not Kind.CLOSE_DEAD:
            return near or far
        return near != far and bool(blocks[near] & self._could_be_live(unsafe, shut))

    def _sides(self, switch: int, shut: int) -> list[int] | None:
        """The zones that closing it would join. None if it is closed, or would make a loop."""
        sides = [self.grid.spread(1 << zone, shut) for zone in self.grid.sides[switch]]
        return None if self.grid.would_loop(switch, shut) else sides

    def _may_be_live(self, switch: int, state: tuple[int, int] | None) -> bool:
        """Whether either side may be live in a step that begins in this state. Supply changes
        only between steps, so the crew must then wait for the next."""
        if state is None:
            return True
        sides = mask_of(self.grid.sides[switch]) & ~self.grid.spread(*state)
        return bool(sides and sides & self._could_be_live(*state))

    def _reach(self, unsafe: int, shut: int) -> int:
        grid = self.grid
        return sum(part.zones for part in grid.parts(grid.spread(unsafe, shut), shut, grid.remote))

    def playable(self, routes: Routes) -> tuple[Routes, Schedule]:
        """The routes less the jobs that cannot be done, and their timeline."""
        able = self.jobs.able
        routes = tuple(
            tuple(job for job in route if crew in able[job]) for crew, route in enumerate(routes)
        )
        while True:
            schedule = self.play(routes)
            assert schedule is not None
            if not schedule.stuck:
                return routes, schedule
            # Only other switching can be in the way of a job that is required.
            chosen = [job for job in schedule.stuck if job not in self.jobs.required]
            switching = range(self.jobs.repairs.stop, self.jobs.required.start)
            fewer = without(routes, *(chosen[:1] or switching))
            assert fewer != routes
            routes = fewer

    def state_at(self, schedule: Schedule, minute: float = math.inf) -> NetworkState:
        """By default, once all the work is done."""
        past = (NetworkState(*e[3:]) for e in reversed(schedule.events) if e[0] <= minute)
        return next(past, self.start)

    def states(self, schedule: Schedule) -> dict[int, NetworkState]:
        """The state from each step boundary at which it may change, starting with the present."""
        boundary = self.grid.case.settings.boundary
        changes = {
            boundary(minute): NetworkState(*state) for minute, _, _, *state in schedule.events
        }
        return {self.jobs.present.boundary: self.start} | changes

    def visits(self, schedule: Schedule) -> list[Visit]:
        visits = []
        for crew, legs in enumerate(schedule.legs):
            ends = [minute for minute, by, *_ in schedule.events if by == crew]
            visits += self.jobs.visits(crew, legs, ends)
        return visits


def without(routes: Routes, *jobs: int) -> Routes:
    """The routes less these jobs, and less any depot stop left at a route's end."""
    trimmed = []
    for route in routes:
        route = tuple(job for job in route if job not in jobs)
        while route and route[-1] == DEPOT:
            route = route[:-1]
        trimmed.append(route)
    return tuple(trimmed)
