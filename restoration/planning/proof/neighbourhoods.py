"""From routes to the relaxation's fixings, and from its solutions back to an order of jobs."""

import random
from collections.abc import Sequence

from restoration.milp.relaxation.model import Fixings, Milestone, RelaxedSolution
from restoration.milp.relaxation.problem import RelaxedProblem
from restoration.planning.jobs import Kind, Routes
from restoration.planning.schedule import EPS, NO_CREW, ScheduleSimulator

FREE_SHARE = 0.4  # of the crews or of the jobs, that one re-solve may change


class Neighbourhoods:
    """`numbers` has a job's number for each of the problem's sites."""

    def __init__(
        self,
        problem: RelaxedProblem,
        numbers: Sequence[int],
        simulator: ScheduleSimulator,
        seed: int,
    ) -> None:
        self._problem, self._numbers, self._simulator = problem, numbers, simulator
        self._jobs, self._random = simulator.jobs, random.Random(seed)
        self._site = {self._jobs.table[n].target: site for site, n in enumerate(numbers)}

    def around(self, routes: Routes, *, by_crew: bool) -> Fixings:
        """Hold the routes' jobs to their times, but for those of a few crews or of a few hours."""
        legs, events, _ = self._simulator.playable(routes)[1]
        ends = [
            (minute, crew, self._site[job.target])
            for minute, crew, n, *_ in events
            if crew != NO_CREW and (job := self._jobs.table[legs[crew][n].job]).target in self._site
        ]
        if by_crew:
            count = min(len(routes), max(2, round(FREE_SHARE * len(routes))))
            crews = self._random.sample(range(len(routes)), count)
            free = {site for _, crew, site in ends if crew in crews}
        else:
            count = round(FREE_SHARE * len(ends))
            first = self._random.randint(0, len(ends) - count)
            free = {site for _, _, site in ends[first : first + count]}
        fixings: dict[Milestone, int] = {}
        for site in sorted({site for _, _, site in ends} - free):
            for t, window in enumerate(self._problem.windows):
                visits = sum(at <= window.minute + EPS for at, _, each in ends if each == site)
                # The relaxation's crews can be early, so a repair need only be done in time.
                if visits or not self._problem.sites[site].repair:
                    fixings[t, site] = visits % 2
        return fixings

    def job_order(self, solution: RelaxedSolution) -> list[int]:
        """By when the solution starts each job, going by when it is half done."""
        jobs, windows = self._jobs, self._problem.windows
        required, last = {jobs.table[n].target for n in jobs.required}, windows[-1].minute
        starts: list[tuple[float, int]] = []
        for site, number in enumerate(self._numbers):
            job = jobs.table[number]
            if job.target in required:
                continue
            shares = [solution.progress.get((t, site), 0) >= 0.5 for t in range(len(windows))]
            done = [window.minute for window, half in zip(windows, shares, strict=True) if half]
            if job.kind is Kind.REPAIR:
                starts.append((min(done, default=last + job.minutes) - job.minutes, number))
            elif done:
                shut = self._simulator.start.shut >> job.where & 1
                there, back = (number, number + 1) if shut else (number + 1, number)
                starts.append((done[0] - job.minutes, there))
                if shut or not shares[-1]:
                    starts.append((done[-1], back))
        return [number for _, number in sorted(starts)]
