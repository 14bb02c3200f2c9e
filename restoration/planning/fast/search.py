"""Price the crews' routes by weighted unserved energy, and improve them."""

import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from restoration.planning.costs import Costs
from restoration.planning.fast.tables import HORIZON_HOURS, SearchTables, as_routes, as_tour
from restoration.planning.jobs import DEPOT, Kind, Routes, inserted
from restoration.planning.request import Poll
from restoration.planning.schedule import NO_CREW, NetworkState, ScheduleSimulator, without
from restoration.planning.switching.state_values import StateValues

# Searches run side by side on this many threads, however many cores there are, so that every
# machine gives the same plan.
THREADS = 2
JOB_TRIES_BETWEEN_POLLS = 2_000_000
COOLING = 0.01  # the last heat, as a share of the first
Answer = TypeVar("Answer")
_threads = ThreadPoolExecutor(THREADS)


def side_by_side(work: Callable[[int], Answer], threads: int) -> list[Answer]:
    """`work` for each thread's number. Number 0 is the caller's own."""
    others = [_threads.submit(work, n) for n in range(1, threads)]
    return [work(0), *(other.result() for other in others)]


class RouteSearch:
    """Prices the crews' routes, and improves them by simulated annealing."""

    def __init__(
        self, simulator: ScheduleSimulator, values: StateValues, costs: Costs, seed: int, poll: Poll
    ) -> None:
        """`poll` is called now and then, and may raise to stop the search."""
        self.simulator, self.values, self.poll = simulator, values, poll
        self._jobs, self._manual_job = simulator.jobs, costs.manual_job
        self.random, self.tables = random.Random(seed), SearchTables(simulator, values, costs)
        self._scratch = [self.tables.scratch() for _ in range(THREADS)]

    def cost(self, routes: Routes) -> float:
        """In weighted kWh, by the values that are known now."""
        return self.chain(as_tour(routes), 0, 1, 0)[0]

    def chain(
        self,
        start: Sequence[int],
        tries: int,
        heat: float,
        seed: int,
        *,
        listed: bool = False,
        thread: int = 0,
    ) -> tuple[float, Routes]:
        """The best routes met in `tries` random moves from a tour or a list of jobs, after their
        cost. `heat` is in weighted kWh."""
        from restoration.planning.fast.compiled.annealing import anneal  # loading Numba is slow

        t, length = self.tables.current, len(start)
        current, best = (np.empty(self.tables.room + length, np.int64) for _ in range(2))
        current[:length] = start
        parts = 1 + tries * length // JOB_TRIES_BETWEEN_POLLS
        found = []
        for n in range(parts):
            if n and not thread:
                self.poll()
            hot, cold = (heat * COOLING ** (share / parts) for share in (n, n + 1))
            cost, size, length = anneal(
                t,
                self.tables.moves,
                self._scratch[thread],
                current[: self.tables.room],
                length,
                best,
                listed,
                tries // parts,
                hot,
                cold,
                seed + n,
            )
            found.append((cost, as_routes(best[:size].tolist())))
        cost, routes = min(found)
        return cost, routes if len(t.crews) else ()

    def anneal(self, starts: Sequence[Routes], tries: int, heat: float) -> list[Routes]:
        """The best routes met from each start. More `heat` roams further."""
        return self._chains(
            [as_tour(each) for each in starts], tries, heat * self.scale(starts[0]), False
        )

    def anneal_lists(self, lists: Sequence[Sequence[int]], tries: int, heat: float) -> list[Routes]:
        """The same, for lists of jobs in their order of urgency. `heat` is in weighted kWh."""
        return self._chains(lists, tries, heat, True)

    def _chains(
        self, starts: Sequence[Sequence[int]], tries: int, heat: float, listed: bool
    ) -> list[Routes]:
        self.poll()
        _ = self.tables.current  # brought up to date before the threads share it
        seeds = [self.random.getrandbits(30) for _ in starts]
        tries *= bool(self._jobs.present.crews)

        def share(thread: int) -> list[Routes]:
            return [
                self.chain(starts[n], tries, heat, seeds[n], listed=listed, thread=thread)[1]
                for n in range(thread, len(starts), THREADS)
            ]

        shares = side_by_side(share, min(THREADS, len(starts)))
        return [shares[n % THREADS][n // THREADS] for n in range(len(starts))]

    def in_order(self, routes: Routes) -> list[int]:
        """Their jobs as one list, by when each is set out for."""
        legs, events, _ = self.simulator.playable(routes)[1]
        own = ((minute, legs[crew][n]) for minute, crew, n, *_ in events if crew != NO_CREW)
        started = sorted((minute - leg.minutes, leg.job) for minute, leg in own)
        return [job for _, job in started if job not in self._jobs.required]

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
        """The repairs alone, shared out at random."""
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
            rate = {
                b: (loss - self.values.loss(unsafe & ~b, shut) + 1e-3) / work[b] for b in blocks
            }
            # Rating them all after each pick would take too long in a large storm.
            picks = 1 + len(rate) ** 2 // 1500
            for best in sorted(rate, key=rate.__getitem__, reverse=True)[:picks]:
                unsafe &= ~best
                yield from sorted(blocks.pop(best), key=lambda job: -table[job].minutes)

    def scale(self, routes: Routes) -> float:
        """What delaying a typical job by one step costs."""
        last = self._last_state(routes)
        at_stake = self.values.loss(*self.simulator.start) - self.values.loss(*last)
        hours = self._jobs.case.settings.step_minutes / 60
        return max(at_stake * hours / max(1, len(self._jobs.repairs)), self._manual_job)

    def at_stake(self, routes: Routes) -> float:
        """Their cost, less what they leave dark for good."""
        dark = self.values.loss(*self._last_state(routes))
        return max(0, self.cost(routes) - HORIZON_HOURS * dark)

    def _last_state(self, routes: Routes) -> NetworkState:
        return self.simulator.state_at(self.simulator.playable(routes)[1])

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

    def with_one_closing(self, routes: Routes) -> Iterator[Routes]:
        """Each way to add the closing of a switch that the routes leave open."""
        shut = self._last_state(routes).shut
        planned = {job for route in routes for job in route}
        for switch, opening in self._jobs.opening.items():
            if not shut >> switch & 1 and planned.isdisjoint((opening + 1, opening + 2)):
                for crew, route in enumerate(routes):
                    yield from (
                        inserted(routes, crew, n, opening + 1) for n in range(len(route) + 1)
                    )

    def back_to_normal(self, routes: Routes) -> Routes:
        """The routes, then whatever puts the manual switches in their normal positions."""
        if not routes:
            return routes
        shut, normal = self._last_state(routes).shut, self.simulator.grid.normal
        planned = {job for route in routes for job in route}
        for closing in (False, True):
            for switch, opening in self._jobs.opening.items():
                astray = bool(normal >> switch & 1) == closing != bool(shut >> switch & 1)
                jobs = (opening + 1, opening + 2) if closing else (opening,)
                if astray and planned.isdisjoint(jobs):
                    ways = [inserted(routes, c, len(r), jobs[0]) for c, r in enumerate(routes)]
                    routes = min(ways, key=self.cost)
        return self.simulator.playable(routes)[0]
