"""Random small changes to the crews' routes."""

import random

from restoration.network.zone_graph import bits
from restoration.planning.jobs import DEPOT, Kind, Route, Routes
from restoration.planning.schedule import ScheduleSimulator, without


def inserted(routes: Routes, crew: int, position: int, *jobs: int) -> Routes:
    route = routes[crew]
    return _with(routes, crew, route[:position] + jobs + route[position:])


def _with(routes: Routes, crew: int, route: Route) -> Routes:
    return (*routes[:crew], route, *routes[crew + 1 :])


class Moves:
    def __init__(self, simulator: ScheduleSimulator, source: random.Random) -> None:
        self._jobs, self._random = simulator.jobs, source
        grid, (unsafe, self._shut) = simulator.grid, simulator.start
        for state in self._jobs.present.crews:
            if state.job and state.job.action in ("open", "close"):
                self._shut ^= 1 << grid.switch_index[state.job.target]
        # Switches in an outage are the likely ones. Any other may still move load to a stronger
        # feeder.
        likely = self._jobs.movable & (
            grid.switches_at(grid.spread(unsafe, self._shut)) | self._shut ^ grid.normal
        )
        self._likely = list(bits(likely))
        self._switches = [*self._jobs.opening, *(self._likely * 3)]
        self._kinds = [self._move] * 6 + [self._swap] * 4 + [self._cross, self._depot]
        if self._switches:
            self._kinds += [self._add] * 4 + [self._add_two, self._replace, self._retime]
            self._kinds += [self._drop] * 2

    def any(self, routes: Routes) -> Routes | None:
        """None when the move drawn does not apply."""
        changed = self._kinds[self._below(len(self._kinds))](routes)
        return None if changed == routes else changed

    def likely_visits(self) -> list[tuple[int, int, int]]:
        """Each switch in an outage, with the job that would move it and the one to move it back."""
        opening = self._jobs.opening
        shut = {switch: self._shut >> switch & 1 for switch in self._likely}
        return [(s, opening[s] + 1 - is_shut, opening[s] + is_shut) for s, is_shut in shut.items()]

    def _below(self, count: int) -> int:
        return int(self._random.random() * count)

    def _pick(self, routes: Routes) -> tuple[int, int] | None:
        n = self._below(sum(map(len, routes)))
        for crew, route in enumerate(routes):
            if n < len(route):
                return crew, n
            n -= len(route)
        return None

    def _place(self, routes: Routes, *jobs: int, near: int | None = None) -> Routes:
        crew = self._below(len(routes))
        length = len(routes[crew])
        if near is None or self._random.random() < 0.4:
            return inserted(routes, crew, self._below(length + 1), *jobs)
        return inserted(routes, crew, min(length, max(0, near + self._below(3) - 1)), *jobs)

    def _move(self, routes: Routes) -> Routes | None:
        if (at := self._pick(routes)) is None:
            return None
        (crew, n), count = at, 1 if self._random.random() < 0.8 else 2
        route = routes[crew]
        rest = _with(routes, crew, route[:n] + route[n + count :])
        return self._place(rest, *route[n : n + count], near=n)

    def _swap(self, routes: Routes) -> Routes | None:
        if (first := self._pick(routes)) is None or (second := self._pick(routes)) is None:
            return None
        (a, i), (b, j) = first, second
        if self._random.random() < 0.5:
            j = min(len(routes[b]) - 1, max(0, i + self._below(3) - 1))
        one, other = routes[a][i], routes[b][j]
        routes = _with(routes, a, (*routes[a][:i], other, *routes[a][i + 1 :]))
        return _with(routes, b, (*routes[b][:j], one, *routes[b][j + 1 :]))

    def _cross(self, routes: Routes) -> Routes | None:
        """Two crews exchange the rest of their routes."""
        a, b = self._below(len(routes)), self._below(len(routes))
        if a == b:
            return None
        i = self._below(len(routes[a]) + 1)
        j = max(0, i + self._below(3) - 1)
        crossed = _with(routes, a, routes[a][:i] + routes[b][j:])
        return _with(crossed, b, routes[b][:j] + routes[a][i:])

    def _depot(self, routes: Routes) -> Routes | None:
        if (at := self._pick(routes)) is None:
            return None
        crew, n = at
        route = routes[crew]
        if DEPOT in route and self._random.random() < 0.6:
            n = route.index(DEPOT, n if DEPOT in route[n:] else 0)
            return _with(routes, crew, route[:n] + route[n + 1 :])
        return inserted(routes, crew, n, DEPOT)

    def _add(self, routes: Routes) -> Routes | None:
        """Move a switch, and most often move it back later."""
        switch = self._switches[self._below(len(self._switches))]
        opening = self._jobs.opening[switch]
        closing = opening + (1 if self._random.random() < 0.8 else 2)
        is_shut = self._shut >> switch & 1
        there, back = (opening, closing) if is_shut else (closing, opening)
        planned = [job for route in routes for job in route if opening <= job <= opening + 2]
        if len(planned) > 1:
            return None
        if planned:
            return self._move_back(routes, back)
        routes = self._place(routes, there, near=0)
        return self._move_back(routes, back) if self._random.random() < 0.6 else routes

    def _move_back(self, routes: Routes, job: int) -> Routes:
        """Late in a route, or just before a closing that would otherwise make a loop."""
        table = self._jobs.table
        closings = [
            (crew, n)
            for crew, route in enumerate(routes)
            for n, other in enumerate(route)
            if other in self._jobs.closings and table[other].where != table[job].where
        ]
        if table[job].kind is Kind.OPEN and closings and self._random.random() < 0.5:
            return inserted(routes, *closings[self._below(len(closings))], job)
        return self._place(routes, job, near=max(map(len, routes)))

    def _add_two(self, routes: Routes) -> Routes | None:
        """Some faults are isolated, and some loads moved, only by two switches together."""
        once = self._add(routes)
        return once and self._add(once)

    def _switching_job(self, routes: Routes) -> int | None:
        first = self._jobs.repairs.stop
        jobs = [job for route in routes for job in route if job >= first]
        return jobs[self._below(len(jobs))] if jobs else None

    def _drop(self, routes: Routes) -> Routes | None:
        if (job := self._switching_job(routes)) is None:
            return None
        switch = self._jobs.table[job].where
        opening = self._jobs.opening[switch]
        comes_first = (job == opening) == bool(self._shut >> switch & 1)
        return (
            without(routes, opening, opening + 1, opening + 2)
            if comes_first
            else without(routes, job)
        )

    def _replace(self, routes: Routes) -> Routes | None:
        fewer = self._drop(routes)
        return fewer and self._add(fewer)

    def _retime(self, routes: Routes) -> Routes | None:
        """Change whether a closing waits for both sides to be safe."""
        job = self._switching_job(routes)
        if job is None or (kind := self._jobs.table[job].kind) is Kind.OPEN:
            return None
        other = job + (1 if kind is Kind.CLOSE else -1)
        return tuple(tuple(other if j == job else j for j in route) for route in routes)
