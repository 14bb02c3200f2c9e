"""The rule planner: what a careful dispatcher does with no optimizer.

A free crew takes the job that restores the most weighted load per minute of travel and work.
"""

from collections.abc import Iterator
from typing import NamedTuple

from restoration.case.run import Plan
from restoration.network.zone_graph import bits
from restoration.planning.fast.search import RouteSearch
from restoration.planning.jobs import Routes, inserted
from restoration.planning.replan import Replan
from restoration.planning.schedule import NetworkState, Schedule, ScheduleSimulator
from restoration.planning.switching.state_values import StateValues


class Candidate(NamedTuple):
    """A job that a crew could take next, and the network state without and with it."""

    job: int
    minutes: float
    without: NetworkState
    with_it: NetworkState


def rule_plans(replan: Replan, *, solver: bool = True) -> Iterator[Plan]:
    replan.route_assessors(seed=0)
    simulator = replan.optimistic_simulator()
    dispatcher = RuleDispatcher(simulator, replan.values)
    # The rule picks only for free crews, so one that has begun on a switch finishes there.
    now, trips = replan.present.knowledge.minute, (state.trip for state in replan.present.crews)
    in_hand = replan.jobs.routes_of([trip for trip in trips if trip and trip.start < now])
    routes = simulator.playable(in_hand)[0]
    idle: set[int] = set()
    while len(idle) < len(routes):
        replan.poll()
        schedule = simulator.playable(routes)[1]
        free = {c: dispatcher.free_at(schedule, c) for c in range(len(routes)) if c not in idle}
        first = [crew for crew in free if free[crew] == min(free.values())]
        # Of the crews that are free together, the best placed goes first.
        picks = [(pick, -crew) for crew in first if (pick := dispatcher.pick(routes, crew))]
        if picks:
            (*_, job), crew = max(picks)
            routes = inserted(routes, -crew, len(routes[-crew]), job)
            idle.clear()
        else:
            idle.update(first)
    search = RouteSearch(simulator, replan.values, replan.context.costs, 0, replan.poll)
    last = simulator.state_at(simulator.playable(routes)[1])
    if replan.values.falls_short(last):  # it must not end on a tie that is too weak
        replan.values.confirm([last], solver=False)
    if replan.values.loss(*last):
        routes = min(routes, search.back_to_normal(routes), key=search.cost)
    yield replan.plan(routes, "first", solver=False)
    replan.values.confirm(simulator.states(simulator.playable(routes)[1]).values(), solver=solver)
    yield replan.settled(routes, search.back_to_normal, solver=solver)


class RuleDispatcher:
    """Picks a free crew's next job by restored load per minute."""

    def __init__(self, simulator: ScheduleSimulator, values: StateValues) -> None:
        self._simulator, self._values = simulator, values
        self._grid, self._jobs = simulator.grid, simulator.jobs

    def free_at(self, schedule: Schedule, crew: int) -> float:
        ends = (minute for minute, by, *_ in schedule.events if by == crew)
        return max(ends, default=self._jobs.present.crews[crew].free)

    def pick(self, routes: Routes, crew: int) -> tuple[float, float, int] | None:
        """The crew's best next job, after what ranks it: its rate, then how soon it is done."""
        candidates, loss = list(self._candidates(routes, crew)), self._values.loss
        while True:
            ranked = [
                (max(0, gain) / max(candidate.minutes, 1), -candidate.minutes, candidate)
                for candidate in candidates
                if (gain := loss(*candidate.without) - loss(*candidate.with_it)) > 1e-6
                or candidate.job in self._jobs.repairs
            ]
            if not ranked:
                return None
            rate, soon, best = max(ranked)
            # The dispatcher has the same load-flow as the other planners to check a hunch with.
            if not self._values.confirm((best.without, best.with_it), solver=False):
                return rate, soon, best.job

    def _candidates(self, routes: Routes, crew: int) -> Iterator[Candidate]:
        schedule = self._simulator.playable(routes)[1]
        free, last = self.free_at(schedule, crew), self._simulator.state_at(schedule)
        taken = {job for route in routes for job in route}
        left = [job for job in self._jobs.repairs if job not in taken]
        switching = [first + (not last.shut >> s & 1) for s, first in self._jobs.opening.items()]
        step = self._grid.case.settings.step_minutes
        for job in (*left, *(job for job in switching if job not in taken)):
            after = self._simulator.play(inserted(routes, crew, len(routes[crew]), job))
            if after is None or after.stuck:
                continue
            end = self.free_at(after, crew)
            if job in left:
                yield self._repair(job, end - free, left, last)
            elif job in self._jobs.opening.values():
                # Isolating pays only if the danger is still there a step later.
                without = self._simulator.state_at(schedule, end + step)
                with_it = self._simulator.state_at(after, end + step)
                if self._grid.spread(*with_it) != self._grid.spread(*without):
                    yield Candidate(job, end - free, without, with_it)
            else:
                yield Candidate(job, end - free, last, self._simulator.state_at(after))

    def _repair(self, job: int, minutes: float, left: list[int], last: NetworkState) -> Candidate:
        """One of several faults in a section restores nothing alone, so the section is judged
        whole: its other repairs, and closing the switches that isolate it."""
        grid, table = self._grid, self._jobs.table
        section = grid.spread(1 << table[job].where, last.shut)
        minutes += sum(table[j].minutes for j in left if j != job and section >> table[j].where & 1)
        unsafe, shut = last.unsafe & ~section, last.shut
        for switch in bits(grid.switches_at(section) & self._jobs.movable & grid.normal & ~shut):
            if not grid.would_loop(switch, shut):
                if grid.spread(unsafe, shut | 1 << switch) & section:
                    continue
                shut |= 1 << switch
                minutes += grid.case.settings.switch_minutes
        return Candidate(job, minutes, last, NetworkState(unsafe, shut))
