"""Improve the crews' routes against weighted unserved energy, by simulated annealing."""

import math
import random
from collections.abc import Iterator

from restoration.planning.costs import DROP_HOURS, Costs
from restoration.planning.fast.moves import Moves, inserted
from restoration.planning.jobs import DEPOT, Kind, Routes
from restoration.planning.request import Poll
from restoration.planning.schedule import NO_CREW, ScheduleSimulator, without
from restoration.planning.switching.state_values import StateValues

# What the last state leaves unserved is charged for this long after the present.
HORIZON_HOURS = 1000
COSTS_KEPT = 20_000


class RouteSearch:
    """Prices the crews' routes, and improves them by simulated annealing."""

    def __init__(
        self, simulator: ScheduleSimulator, values: StateValues, costs: Costs, seed: int, poll: Poll
    ) -> None:
        """`poll` is called now and then, and may raise to stop the search."""
        self.simulator, self.values, self.poll = simulator, values, poll
        self._jobs, self._manual_job = simulator.jobs, costs.manual_job
        # Between plans that serve the same, prefer the one whose jobs end sooner.
        self._haste = costs.remote_move / 600
        self.random = random.Random(seed)
        self.moves = Moves(simulator, self.random)
        crews = enumerate(self._jobs.present.crews)
        self._driving = [(crew, state.trip.target) for crew, state in crews if state.trip]
        self._revision, self._costs = values.revision, dict[Routes, float]()
        self.evaluations = 0  # of routes whose cost was not cached

    def cost(self, routes: Routes) -> float:
        if self._revision != self.values.revision or len(self._costs) > COSTS_KEPT:
            self._revision, self._costs = self.values.revision, {}
        if (cost := self._costs.get(routes)) is None:
            cost = self._costs[routes] = self._cost(routes)
            self.evaluations += 1
        return cost

    def _cost(self, routes: Routes) -> float:
        schedule = self.simulator.play(routes)
        if schedule is None or schedule.stuck:
            return math.inf
        step, loss_of = self._jobs.case.settings.step_minutes, self.values.loss
        first = at = self._jobs.present.boundary
        unsafe, shut = self.simulator.start
        kw_minutes, ends, drops, before = 0.0, 0.0, 0.0, math.inf
        for minute, crew, _, next_unsafe, next_shut in schedule.events:
            if minute > at + 1e-6:
                loss = loss_of(unsafe, shut)
                if loss > before:
                    drops += loss - before
                until = math.ceil(minute / step - 1e-9) * step
                kw_minutes += loss * (until - at)
                at, before = until, loss
            unsafe, shut = next_unsafe, next_shut
            if crew != NO_CREW:
                ends += minute - first
        loss = loss_of(unsafe, shut)
        kw_minutes += loss * max(0, first + HORIZON_HOURS * 60 - at)
        drops += max(0, loss - before)
        # Turning a crew round is priced as a switching job, so that it is not done for nothing.
        switching, table = sum(map(len, schedule.legs)) - len(self._jobs.repairs), self._jobs.table
        for crew, target in self._driving:
            legs = schedule.legs[crew]
            switching += not legs or target != (legs[0].depot or table[legs[0].job].target)
        stops = sum(route.count(DEPOT) for route in routes)
        return (
            kw_minutes / 60
            + DROP_HOURS * drops
            + self._manual_job * switching
            + self._haste * (ends + stops)
        )

    def complete(self, routes: Routes) -> Routes:
        """Give each repair that the routes lack to the crew that would reach it first."""
        routes, schedule = self.simulator.playable(routes)
        planned = {job for route in routes for job in route}
        missing = [job for job in self._jobs.repairs if job not in planned]
        crews = zip(self._jobs.present.crews, schedule.legs, strict=True)
        ends = [state.free + sum(leg.minutes for leg in legs) for state, legs in crews]
        for job in self._by_urgency(missing):
            crew = min(self._jobs.able[job], key=lambda c: ends[c] + self._reach(routes, c, job))
            ends[crew] += self._reach(routes, crew, job) + self._jobs.table[job].minutes
            routes = inserted(routes, crew, len(routes[crew]), job)
        return self.simulator.playable(routes)[0]

    def shuffled(self) -> Routes:
        """The repairs alone, assigned out at random."""
        routes: Routes = ((),) * len(self._jobs.present.crews)
        for job in self.random.sample(self._jobs.repairs, len(self._jobs.repairs)):
            routes = inserted(routes, self.random.choice(self._jobs.able[job]), 0, job)
        return routes

    def _reach(self, routes: Routes, crew: int, job: int) -> float:
        last = next(
            (self._jobs.table[j].target for j in reversed(routes[crew]) if j != DEPOT), crew
        )
        return self._jobs.trip(last, self._jobs.table[job].target)

    def _by_urgency(self, repairs: list[int]) -> Iterator[int]:
        """Block by block, next the one that restores most per minute of work."""
        grid, table, (unsafe, shut) = self.simulator.grid, self._jobs.table, self.simulator.start
        blocks: dict[int, list[int]] = {}
        for job in repairs:
            blocks.setdefault(grid.spread(1 << table[job].where, shut), []).append(job)
        work = {block: sum(table[job].minutes for job in jobs) for block, jobs in blocks.items()}
        unsafe &= sum(blocks)
        while blocks:
            loss = self.values.loss(unsafe, shut)
            best = max(
                blocks, key=lambda b: (loss - self.values.loss(unsafe & ~b, shut) + 1e-3) / work[b]
            )
            unsafe &= ~best
            yield from sorted(blocks.pop(best), key=lambda job: -table[job].minutes)

    def anneal(self, routes: Routes, tries: int, heat: float = 1.0) -> Routes:
        """The best routes met in `tries` random moves. More `heat` roams further."""
        if not routes:
            return routes
        best = routes
        best_cost = cost = self.cost(routes)
        hot = heat * self.scale(routes)
        for n in range(tries):
            if n % 100 == 0:
                self.poll()
            if (candidate := self.moves.any(routes)) is None:
                continue
            allowed = -hot * 0.01 ** (n / tries) * math.log(1 - self.random.random())
            if (found := self.cost(candidate)) <= cost + allowed:
                routes, cost = candidate, found
                if cost < best_cost - 1e-9:
                    best, best_cost = routes, cost
        return best

    def scale(self, routes: Routes) -> float:
        """What delaying a typical job by one step costs."""
        schedule = self.simulator.playable(routes)[1]
        last = schedule.events[-1][3:] if schedule.events else self.simulator.start
        at_stake = self.values.loss(*self.simulator.start) - self.values.loss(*last)
        hours = self._jobs.case.settings.step_minutes / 60
        return max(at_stake * hours / max(1, len(self._jobs.repairs)), self._manual_job)

    def prune(self, routes: Routes) -> Routes:
        """Drop each switching job and depot stop that does not earn its place."""
        cost = self.cost(routes)
        while True:
            fewer = min(self._without_one(routes), key=self.cost, default=routes)
            if (found := self.cost(fewer)) >= cost:
                return routes
            routes, cost = fewer, found

    def _without_one(self, routes: Routes) -> Iterator[Routes]:
        for crew, route in enumerate(routes):
            for n, number in enumerate(route):
                job = self._jobs.table[number]
                if job.kind is not Kind.REPAIR:
                    yield (*routes[:crew], route[:n] + route[n + 1 :], *routes[crew + 1 :])
                if job.kind is Kind.OPEN:
                    yield without(routes, number, number + 1, number + 2)

    def back_to_normal(self, routes: Routes) -> Routes:
        """The routes, then whatever puts the manual switches in their normal positions."""
        if not routes:
            return routes
        events = self.simulator.playable(routes)[1].events
        shut = events[-1][4] if events else self.simulator.start.shut
        normal = self.simulator.grid.normal
        planned = {job for route in routes for job in route}
        for closing in (False, True):
            for switch, opening in self._jobs.opening.items():
                astray = bool(normal >> switch & 1) == closing != bool(shut >> switch & 1)
                jobs = (opening + 1, opening + 2) if closing else (opening,)
                if astray and planned.isdisjoint(jobs):
                    ways = [inserted(routes, c, len(r), jobs[0]) for c, r in enumerate(routes)]
                    routes = min(ways, key=self.cost)
        return self.simulator.playable(routes)[0]
