"""Search a large storm as one list of jobs, most urgent first, each going to the crew best placed.

Bringing one feeder forward takes many route moves that gain nothing until the last. In a list
it is one move.
"""

import math
from functools import cache

from restoration.planning.fast.annealing import RouteSearch
from restoration.planning.fast.job_groups import JobGroups
from restoration.planning.jobs import Kind, Routes

PriorityList = tuple[int, ...]


class PriorityListSearch:
    """Anneals one list of jobs, from which the crews' routes follow."""

    def __init__(self, search: RouteSearch) -> None:
        self._search, self._random, self._simulator = search, search.random, search.simulator
        self._jobs = jobs = search.simulator.jobs
        self._ranked, self._groups = JobGroups(search).ranked()
        self._trip = cache(jobs.trip)
        self._waits: dict[tuple[int, int], frozenset[int]] = {}

    def anneal(self, routes: Routes, tries: int, heat: float) -> Routes:
        """The best routes met, starting from the order in which these ones do their jobs."""
        cost_of, schedule = self._search.cost, self._simulator.playable(routes)[1]
        started = [
            (minute - schedule.legs[crew][n].minutes, schedule.legs[crew][n].job)
            for minute, crew, n, *_ in schedule.events
            if crew >= 0 and schedule.legs[crew][n].job not in self._jobs.required
        ]
        starts = (
            tuple(job for _, job in sorted(started)),
            self._playable(self._with_closings(self._ranked, ())),
            tuple(job for job in self._ranked if job in self._jobs.repairs),
        )
        listed = min(starts, key=lambda start: cost_of(self._assign(start)))
        cost = cost_of(best := self._assign(listed))
        best_cost, hot = cost, heat * self._search.scale(routes)
        for n in range(tries):
            if n % 50 == 0:
                self._search.poll()
            if (candidate := self._changed(listed)) == listed:
                continue
            allowed = -hot * 0.03 ** (n / tries) * math.log(1 - self._random.random())
            if (found := cost_of(assigned := self._assign(candidate))) <= cost + allowed:
                listed, cost = candidate, found
                if cost < best_cost:
                    best, best_cost = assigned, cost
        return best

    def _changed(self, listed: PriorityList) -> PriorityList:
        draw, length = self._random.random(), len(listed)
        at, to = self._random.randrange(length), self._random.randrange(length)
        if draw < 0.35 and self._groups:
            to, group = min(at, to), self._random.choice(self._groups)
            moved = [job for job in group if job not in listed[:to]]
            rest = [job for job in listed[to:] if job not in group]
            return (*listed[:to], *self._with_closings(moved, listed), *rest)
        if draw < 0.5 and (switching := [job for job in listed if job not in self._jobs.repairs]):
            job = self._random.choice(switching)
            gone = (job,) if job in self._jobs.closings else (job, job + 1, job + 2)
            return tuple(other for other in listed if other not in gone)
        if draw < 0.8:
            to = max(0, at + self._random.randint(-6, 6))
        count = self._random.choice((1, 1, 1, 2, 3))
        others = listed[:at] + listed[at + count :]
        return others[:to] + listed[at : at + count] + others[to:]

    def _playable(self, listed: PriorityList) -> PriorityList:
        kept = {job for route in self._simulator.playable(self._assign(listed))[0] for job in route}
        return tuple(job for job in listed if job in kept)

    def _with_closings(self, jobs: list[int], listed: PriorityList) -> PriorityList:
        """The jobs, and a closing after each opening that is new to the list."""
        known = {*jobs, *listed}
        opened = [j for j in jobs if self._jobs.table[j].kind is Kind.OPEN and j not in listed]
        return (*jobs, *(job + 1 for job in opened if known.isdisjoint((job + 1, job + 2))))

    def _assign(self, listed: PriorityList) -> Routes:
        """A closing is held back until the jobs that it waits for are assigned."""
        jobs, table, crews = self._jobs, self._jobs.table, self._jobs.present.crews
        routes: list[tuple[int, ...]] = [()] * len(crews)
        free = [state.free for state in crews]
        place: list[int | str] = list(range(len(crews)))
        shut = self._simulator.start.shut
        for job in listed:
            if table[job].kind is Kind.OPEN:
                shut &= ~(1 << table[job].where)
        ends: dict[int, float] = {}
        assigned: set[int] = set()
        held: list[tuple[int, frozenset[int]]] = []

        def give(job: int, ready: float) -> None:
            trip, target, able = self._trip, table[job].target, jobs.able[job]
            arrive = [free[crew] + trip(place[crew], target) for crew in able]
            soonest = min(arrive)
            if soonest < ready:  # of the crews in time, the one that would wait least
                soonest = max(minute for minute in arrive if minute <= ready)
            crew = able[arrive.index(soonest)]
            routes[crew] += (job,)
            legs = jobs.legs(crew, routes[crew])
            assert legs
            ends[job] = free[crew] = max(free[crew] + legs[-1].minutes, ready)
            place[crew] = target

        for job in listed:
            if job in jobs.closings:
                held.append((job, self._waits_for(job, shut).intersection(listed)))
            else:
                give(job, 0)
                assigned.add(job)
            for closing, others in [pair for pair in held if pair[1] <= assigned]:
                held.remove((closing, others))
                give(closing, max(map(ends.__getitem__, others), default=0))
        return tuple(routes)

    def _waits_for(self, closing: int, shut: int) -> frozenset[int]:
        """The switch's own opening, and the repairs on its two sides."""
        grid, table = self._simulator.grid, self._jobs.table
        if (key := (closing, shut)) not in self._waits:
            if len(self._waits) > 20_000:
                self._waits.clear()
            switch = table[closing].where
            sides = grid.spread(sum({1 << zone for zone in grid.sides[switch]}), shut)
            repairs = [job for job in self._jobs.repairs if sides >> table[job].where & 1]
            opening = [self._jobs.opening[switch]] * (self._simulator.start.shut >> switch & 1)
            self._waits[key] = frozenset(repairs + opening)
        return self._waits[key]
