"""Try each manual switch in every place, since random moves seldom get a pair of visits right."""

from collections.abc import Iterator

from restoration.planning.fast.annealing import RouteSearch
from restoration.planning.fast.moves import inserted
from restoration.planning.jobs import Routes
from restoration.planning.schedule import without

MOST_SWITCHES = 10
MOST_EVALUATIONS = 12_000


def local_search(search: RouteSearch, routes: Routes) -> Routes:
    """The best routes found by adding or dropping one switch's visits and re-ordering the rest."""
    cost, jobs = search.cost, search.simulator.jobs
    limit = search.evaluations + MOST_EVALUATIONS

    def descend(routes: Routes) -> Routes:
        while cost(better := min(_reordered(routes), key=cost, default=routes)) < cost(routes):
            routes = better
        return routes

    best, before = descend(routes), None
    while best != before:
        before = best
        for switch, there, back in search.moves.likely_visits()[:MOST_SWITCHES]:
            search.poll()
            if search.evaluations > limit:
                return best
            opening = jobs.opening[switch]
            bare = without(best, opening, opening + 1, opening + 2)
            once = list(_placed(bare, there))
            twice = [routes for half in once for routes in _placed(half, back)]
            starts = min(once, key=cost), min(twice, key=cost), bare
            best = min(best, *(descend(start) for start in starts), key=cost)
    return best


def _placed(routes: Routes, job: int) -> Iterator[Routes]:
    for crew, route in enumerate(routes):
        for position in range(len(route) + 1):
            yield inserted(routes, crew, position, job)


def _reordered(routes: Routes) -> Iterator[Routes]:
    """Each job moved to each other place, and each two jobs swapped."""
    jobs = [job for route in routes for job in route if job]
    for n, job in enumerate(jobs):
        yield from _placed(without(routes, job), job)
        for other in jobs[:n]:
            swap = {job: other, other: job}
            yield tuple(tuple(swap.get(j, j) for j in route) for route in routes)
