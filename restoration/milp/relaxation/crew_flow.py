"""Crews as a flow through places and time, which is the paper's (23) to (33) with no big M.

A node is an area and a slot of a few minutes. An arc is a trip from there and the job at its end.
Every trip from an area takes as long as its shortest, and each job's end is rounded down to its
slot, so every real route has a path that is nowhere later.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import mip
import numpy as np

from restoration.milp.relaxation.problem import RelaxedProblem
from restoration.network.arrays import Floats

ARCS = 8000  # about as many as the flow may have
# In minutes. Sites share areas before a slot grows longer than usual.
SHORTEST_SLOT, USUAL_SLOT = 3, 5
EPS = 1e-6

# By window and site: whether the fault is repaired, or the switch has left its present position.
# A site is missing from the windows that no crew can reach it by.
Progress = list[dict[int, mip.Var]]


def soonest_ends(problem: RelaxedProblem) -> Floats:
    """By site. The way by another job can be the quickest, so these are shortest paths."""
    soonest = problem.first_end.min(axis=0, initial=np.inf)
    while True:
        by_another = (soonest[:, None] + problem.next_minutes).min(axis=0, initial=np.inf)
        if (by_another >= soonest).all():
            return soonest
        soonest = np.minimum(soonest, by_another)


def add_crew_flow(model: mip.Model, problem: RelaxedProblem) -> Progress:
    soonest, minutes = soonest_ends(problem), np.array([w.minute for w in problem.windows])
    supply: dict[object, int] = {}
    leaving, arriving, ending = (defaultdict[object, list[mip.Var]](list) for _ in range(3))
    area, slot = _resolution(problem, soonest)
    for origin, crews, ends in _departures(problem, soonest, area, slot):
        supply[origin] = crews
        for stays, site in np.argwhere(ends <= minutes[-1] + EPS).tolist():
            arc, end = model.add_var(), float(ends[stays, site])
            leaving[origin].append(arc)
            arriving[area[site], math.floor(end / slot + EPS)].append(arc)
            ending[stays, site, int(minutes.searchsorted(end - EPS))].append(arc)
    for origin, arcs in leaving.items():
        model.add_constr(mip.xsum(arcs) - mip.xsum(arriving[origin]) <= supply[origin])

    progress: Progress = [{} for _ in minutes]
    for site, (repair, _) in enumerate(problem.sites):
        before = spare = reached = mip.xsum(())
        for t in range(int(minutes.searchsorted(soonest[site] - EPS)), len(minutes)):
            now = progress[t][site] = model.add_var(ub=1)
            came, stayed = (mip.xsum(ending[stays, site, t]) for stays in (0, 1))
            if repair:
                model.add_constr(now - before <= came)
            else:
                # Each move takes one visit. Crews never wait here, so a visit may be used later.
                back, left, visited = (model.add_var() for _ in range(3))
                model.add_constr(back >= before - now)
                model.add_constr(now - before + 2 * back + left <= spare + came + stayed)
                model.add_constr(now + visited <= before + reached + came)
                spare, reached = left, visited
            before = now
    return progress


def _resolution(problem: RelaxedProblem, soonest: Floats) -> tuple[list[int], int]:
    """Each site's area, and a slot's minutes. Both are as fine as the count of arcs allows."""
    count, last = len(problem.sites), problem.windows[-1].minute
    if not (reached := soonest[soonest <= last + EPS]).size:
        return [0] * count, USUAL_SLOT
    arcs_a_minute = max(1, count * (last - reached.min()))
    areas = min(count, max(1, int(ARCS * USUAL_SLOT / arcs_a_minute)))
    slot = max(SHORTEST_SLOT, math.ceil(areas * arcs_a_minute / ARCS))
    if areas == count:
        return list(range(count)), slot
    # Each area gathers round the site that is farthest from those chosen before it.
    gaps = np.nan_to_num(problem.next_minutes - problem.next_minutes.min(axis=0), posinf=-1)
    centres = [0]
    while len(centres) < areas:
        centres.append(int(gaps[centres].min(axis=0).argmax()))
    return gaps[centres].argmin(axis=0).tolist(), slot


def _departures(
    problem: RelaxedProblem, soonest: Floats, area: list[int], slot: int
) -> Iterator[tuple[object, int, Floats]]:
    """Each node, the crews that start from it, and when each site's job would end from it: after
    a trip, and for a crew that stays at a switch to move it again."""
    never, last = np.full(len(area), np.inf), problem.windows[-1].minute
    starts, crews = np.unique(problem.first_end, axis=0, return_counts=True)
    for n, ends in enumerate(starts):
        yield n, int(crews[n]), np.array([ends, never])
    switches = np.array([not site.repair for site in problem.sites], bool)
    for number in sorted(set(area)):
        inside = np.equal(area, number)
        by_road, first = problem.next_minutes[inside].min(axis=0), soonest[inside].min()
        on_the_spot = np.where(inside & switches, problem.grid.case.settings.switch_minutes, never)
        minutes = np.array([by_road, on_the_spot])
        if first <= last + EPS:
            for k in range(math.floor(first / slot + EPS), last // slot + 1):
                yield (number, k), 0, np.maximum(max(k * slot, first) + minutes, soonest)
