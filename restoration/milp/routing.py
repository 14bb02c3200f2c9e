"""Crews' routes and the times of their jobs: the paper's (23) to (33).

The paper indexes arcs by crew. Here an arc joins two jobs whoever drives it, and a call at a
depot is a second, longer arc, so the model has no copies and a crew may restock any number of
times.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import mip

from restoration.case.timeline import Action


class Task(NamedTuple):
    action: Action
    target: str
    where: int  # a repair's zone, or the switch
    minutes: float
    needs: Mapping[str, int]
    space: float
    after: int | None  # a switch's second visit follows its first
    crew: int | None = None  # the only one that may do it


class Truck(NamedTuple):
    free: float
    capacity: float
    stock: Mapping[str, int]


class Arc(NamedTuple):
    origin: int  # a task, or `~crew` for that crew's start point
    task: int
    by_depot: bool


@dataclass(frozen=True)
class Work:
    tasks: Sequence[Task]
    trucks: Sequence[Truck]
    travel: Callable[[Arc], float]


@dataclass(frozen=True)
class Routing:
    arcs: dict[Arc, mip.Var]
    minutes: dict[Arc, float]  # the trip and the job at its end
    end: list[mip.Var]  # by task
    done: list[list[mip.Var]]  # by task and step: whether it counts for the network by then
    earliest: list[float]  # by task: its soonest end
    margin: float  # how far into a step a switching job must end, to count from the next


def add_routing(model: mip.Model, work: Work, boundaries: range) -> Routing:
    minutes = _possible_arcs(work)
    earliest = _earliest_ends(work, minutes)

    def soonest(arc: Arc) -> float:
        leaves = work.trucks[~arc.origin].free if arc.origin < 0 else earliest[arc.origin]
        return max(leaves + minutes[arc], earliest[arc.task])

    last = boundaries[-1]
    minutes = {arc: length for arc, length in minutes.items() if soonest(arc) <= last + 1e-6}
    times = (*minutes.values(), *(truck.free for truck in work.trucks))
    routing = Routing(
        {arc: model.add_var(_name(arc), var_type=mip.BINARY) for arc in minutes},
        minutes,
        [model.add_var(f"end_{j}", lb=min(at, last), ub=last) for j, at in enumerate(earliest)],
        [
            [
                model.add_var(f"done_{j}_{t}", ub=int(at <= t + 1e-6), var_type=mip.BINARY)
                for t in boundaries
            ]
            for j, at in enumerate(earliest)
        ],
        earliest,
        1 if all(time == int(time) for time in times) else 0.01,
    )
    constraint_route_continuity(model, work, routing)
    constraint_pinned_crew(model, work, routing)
    constraint_job_times(model, work, routing, last)
    constraint_job_steps(model, work, routing, boundaries)
    constraint_reach_in_time(model, work, routing, boundaries, soonest)
    return routing


def _name(arc: Arc) -> str:
    origin = f"crew{~arc.origin}" if arc.origin < 0 else arc.origin
    return f"{'restock' if arc.by_depot else 'drive'}_{origin}_{arc.task}"


def _possible_arcs(work: Work) -> dict[Arc, float]:
    arcs = {}
    largest = max((truck.capacity for truck in work.trucks), default=0)
    materials = any(task.needs for task in work.tasks)
    for j, task in enumerate(work.tasks):
        for origin in range(-len(work.trucks), len(work.tasks)):
            if origin < 0:
                truck = work.trucks[~origin]
                if task.space > truck.capacity:
                    continue
                direct = all(truck.stock.get(r, 0) >= units for r, units in task.needs.items())
            elif origin == j or work.tasks[origin].after == j:
                continue
            else:
                direct = work.tasks[origin].space + task.space <= largest + 1e-9
            straight, round_by = (work.travel(Arc(origin, j, depot)) for depot in (False, True))
            if materials or round_by < straight:
                arcs[Arc(origin, j, True)] = round_by + task.minutes
                direct = direct and straight < round_by
            if direct:
                arcs[Arc(origin, j, False)] = straight + task.minutes
    return arcs


def _earliest_ends(work: Work, minutes: Mapping[Arc, float]) -> list[float]:
    """Shortest paths, since the table of known trips need not obey the triangle inequality."""
    earliest, changed = [math.inf] * len(work.tasks), True
    while changed:
        changed = False
        for (origin, j, _), length in minutes.items():
            task = work.tasks[j]
            leaves = work.trucks[~origin].free if origin < 0 else earliest[origin]
            ready = 0 if task.after is None else earliest[task.after]
            if (end := max(leaves + length, ready + task.minutes)) < earliest[j]:
                earliest[j], changed = end, True
    return earliest


def constraint_route_continuity(model: mip.Model, work: Work, routing: Routing) -> None:
    """A job is reached once or not at all, and left only if reached. Every repair is made."""
    into: dict[int, list[mip.Var]] = {}
    out_of: dict[int, list[mip.Var]] = {}
    for arc, var in routing.arcs.items():
        into.setdefault(arc.task, []).append(var)
        out_of.setdefault(arc.origin, []).append(var)
    for j, task in enumerate(work.tasks):
        model.add_constr(routing.done[j][-1] == mip.xsum(into.get(j, ())))
        if task.action == "repair":
            model.add_constr(routing.done[j][-1] == 1)
    for origin, leaving in out_of.items():
        model.add_constr(mip.xsum(leaving) <= (1 if origin < 0 else routing.done[origin][-1]))


def constraint_pinned_crew(model: mip.Model, work: Work, routing: Routing) -> None:
    """A crew's number is handed on along its route, and a pinned job accepts only its own."""
    if all(task.crew is None for task in work.tasks):
        return
    most = len(work.trucks) - 1
    spans = [(0, most) if task.crew is None else (task.crew, task.crew) for task in work.tasks]
    crew = [model.add_var(lb=low, ub=high) for low, high in spans]
    for (origin, j, _), driven in routing.arcs.items():
        change = crew[j] - (~origin if origin < 0 else crew[origin])
        model.add_constr(change <= most * (1 - driven))
        model.add_constr(change >= -most * (1 - driven))


def constraint_job_times(model: mip.Model, work: Work, routing: Routing, last: int) -> None:
    """A job ends no sooner than the one before it, plus the trip and the work."""
    pairs: dict[tuple[int, int], list[Arc]] = {}
    for arc in routing.arcs:
        pairs.setdefault((arc.origin, arc.task), []).append(arc)
    count = len(work.tasks)
    timeless = 0 in routing.minutes.values()
    rank = [model.add_var(ub=count) for _ in work.tasks] if timeless else []
    for (i, j), arcs in pairs.items():
        driven = mip.xsum(routing.arcs[arc] for arc in arcs)
        length = mip.xsum(routing.minutes[arc] * routing.arcs[arc] for arc in arcs)
        if i < 0:
            model.add_constr(routing.end[j] >= work.trucks[~i].free * driven + length)
            continue
        slack = last - routing.earliest[j]
        model.add_constr(routing.end[j] >= routing.end[i] + length - slack * (1 - driven))
        if any(routing.minutes[arc] == 0 for arc in arcs):  # time alone cannot rule out a ring
            model.add_constr(rank[j] >= rank[i] + 1 - (count + 1) * (1 - driven))


def constraint_job_steps(model: mip.Model, work: Work, routing: Routing, boundaries: range) -> None:
    """A job counts from the first step boundary at or after its end."""
    step, last = boundaries.step, boundaries[-1]
    for task, end, done in zip(work.tasks, routing.end, routing.done, strict=True):
        for sooner, later in pairwise(done):
            model.add_constr(sooner <= later)
        boundary = last - step * mip.xsum(done[:-1])
        model.add_constr(end <= boundary)
        if task.action != "repair":  # a repair that counts late is merely cautious
            model.add_constr(end >= boundary - step + routing.margin)
        if task.after is not None:
            for now, before in zip(done, [0, *routing.done[task.after]], strict=False):
                model.add_constr(now <= before)


def constraint_reach_in_time(
    model: mip.Model,
    work: Work,
    routing: Routing,
    boundaries: range,
    soonest: Callable[[Arc], float],
) -> None:
    """Implied by the rest, but tighter when relaxed: by each step, a job needs an arc that can
    reach it by then, and all the jobs done must fit in the crews' hours."""
    into: dict[int, list[Arc]] = {}
    for arc in routing.arcs:
        into.setdefault(arc.task, []).append(arc)
    least = {j: min(routing.minutes[arc] for arc in arcs) for j, arcs in into.items()}
    for t, minute in enumerate(boundaries):
        for j, arcs in into.items():
            in_time = [routing.arcs[arc] for arc in arcs if soonest(arc) <= minute + 1e-6]
            if 0 < len(in_time) < len(arcs):
                model.add_constr(routing.done[j][t] <= mip.xsum(in_time))
        if any(least.values()):
            hours = sum(max(0, minute - truck.free) for truck in work.trucks)
            model.add_constr(mip.xsum(least[j] * routing.done[j][t] for j in into) <= hours)
