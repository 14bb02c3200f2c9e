"""Tighten the relaxation's bound by branching on whether a job has ended by a step.

CBC's own search cannot add states as it goes, and the bound that it gives when it is stopped
cannot be trusted. Here every bound is the optimum of a linear program.
"""

import heapq
import itertools
from bisect import bisect_left
from collections.abc import Iterator

from restoration.milp.relaxation.model import Fixings, Milestone, Relaxation, RelaxedSolution

WHOLE = 1e-3  # a share this near to 0 or 1 is taken as decided
LATER_WEIGHT, SWITCH_WEIGHT = 0.9, 0.5  # of a doubt: for each step later, and about a switch


def tightening_bounds(relaxation: Relaxation, root: RelaxedSolution) -> Iterator[RelaxedSolution]:
    """The solution with the least bound of all branches, again after each branching.

    No branch is dropped for being worse than a known plan, so a wrong bound cannot hide behind one.
    """
    order = itertools.count()
    branches: list[tuple[float, int, Fixings, RelaxedSolution]] = [(root.bound, 0, {}, root)]
    while (key := _most_in_doubt(relaxation, branches[0][3])) is not None:
        bound, _, fixings, _ = heapq.heappop(branches)
        for value in (0, 1):
            narrower = {**fixings, **_implied(relaxation, key, value)}
            solution = relaxation.solve(narrower)
            solution = solution._replace(bound=max(bound, solution.bound))
            heapq.heappush(branches, (solution.bound, -next(order) - 1, narrower, solution))
        yield branches[0][3]


def _most_in_doubt(relaxation: Relaxation, solution: RelaxedSolution) -> Milestone | None:
    """The site that is least decided, early steps counting most, at the middle of its doubt."""
    doubts: dict[int, dict[int, float]] = {}
    for (t, site), share in solution.progress.items():
        if WHOLE < share < 1 - WHOLE:
            doubts.setdefault(site, {})[t] = min(share, 1 - share)
    if not doubts:
        return None

    def weight(site: int) -> float:
        kind = 1 if relaxation.problem.sites[site].repair else SWITCH_WEIGHT
        return kind * sum(doubt * LATER_WEIGHT**t for t, doubt in doubts[site].items())

    own = doubts[site := max(doubts, key=weight)]
    sums = list(itertools.accumulate(own.values()))
    return list(own)[bisect_left(sums, sums[-1] / 2)], site


def _implied(relaxation: Relaxation, milestone: Milestone, value: int) -> Fixings:
    """A repair that is done stays done, and one that is not done was not done before."""
    t, site = milestone
    if not relaxation.problem.sites[site].repair:
        return {milestone: value}
    windows = range(t, len(relaxation.problem.windows)) if value else range(t + 1)
    return {(n, site): value for n in windows}
