"""Long routes, on which the driving decides the order of repairs as much as the network does.

Each repair is weighed by the load that it alone would keep dark. Routes that are good by those
weights are cheap to search for, and give the full search its start.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from restoration.planning.fast.compiled.arrays import STOP, LatencyTables
from restoration.planning.fast.search import THREADS, RouteSearch, side_by_side
from restoration.planning.jobs import Routes

TRIES_PER_PLACE, MOST_TRIES = 400, 1_500_000  # for each repair, and each place in a route
# The first heat is this share of what a typical trip, halfway along a route, costs the jobs after.
HEAT, COOLING = 0.15, 0.07


def by_latency(search: RouteSearch, routes: Routes) -> list[Routes]:
    """The repairs of these routes, shared out and ordered anew. One answer for each thread."""
    from restoration.planning.fast.compiled.latency import anneal_latency  # loading Numba is slow

    repairs = search.simulator.jobs.repairs
    nodes = [[job - repairs.start for job in route if job in repairs] for route in routes]
    chains = [_tables(search, nodes) for _ in range(THREADS)]
    minutes, weights = chains[0].minutes, chains[0].weights
    work = search.tables.current.jobs["minutes"][repairs]
    trips = [minutes[a, b] - work[b] for own in nodes for a, b in pairwise(own)]
    hot = HEAT * max(1e-9, float(np.mean(trips or [0]) + 1) * weights.sum() / (2 * len(routes)))
    tries = min(MOST_TRIES, TRIES_PER_PLACE * len(repairs) ** 2 // len(routes))
    seeds = [search.random.getrandbits(30) for _ in chains]
    search.poll()
    side_by_side(lambda n: anneal_latency(chains[n], tries, hot, hot * COOLING, seeds[n]), THREADS)
    return [
        tuple(tuple(repairs[node] for node in own[1 : own.index(-1)]) for own in t.best.tolist())
        for t in chains
    ]


def _tables(search: RouteSearch, routes: Sequence[Sequence[int]]) -> LatencyTables:
    t, jobs, grid = search.tables.current, search.simulator.jobs, search.simulator.grid
    count, own = len(jobs.repairs), t.jobs[jobs.repairs]
    places = [*own["place"], *range(len(routes))]
    minutes = t.trips[places][:, own["place"]] + own["minutes"]
    minutes[count:] += t.crews["free"][:, None] - jobs.present.boundary

    normal, zones = grid.normal & grid.manual, Counter(own["where"].tolist())
    dark = {z: search.values.loss(1 << z, normal) - search.values.loss(0, normal) for z in zones}
    weights = np.array([max(0, dark[zone]) / zones[zone] for zone in own["where"].tolist()], float)

    stops = np.zeros((len(routes), count + 2), STOP)
    for crew, route in enumerate(routes):
        stops["node"][crew, : len(route) + 1] = [count + crew, *route]
    return LatencyTables(
        np.ascontiguousarray(minutes),
        weights,
        np.ascontiguousarray(t.able[jobs.repairs]),
        stops,
        np.array([len(route) + 1 for route in routes], np.int64),
        np.zeros(stops.shape, np.int64),
        np.zeros((2, count + 2), np.int64),
    )
