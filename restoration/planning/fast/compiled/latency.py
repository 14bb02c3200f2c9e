"""Annealing of long routes as a weighted minimum latency problem: each job's weight times its end.

Every move rebuilds one or two routes from a few stretches of the present ones, some of them
reversed. Running sums along each route give any stretch's length, weight and latency, so a move is
priced in constant time however long the routes are (Silva et al. 2012, and Vidal et al. 2014).
"""

import math
import random

from restoration.planning.fast.compiled.arrays import LatencyTables
from restoration.planning.fast.compiled.jit import compiled, entry_point, inlined
from restoration.planning.fast.compiled.moves import below

# A crew, the stretch of its route from one position up to another, and whether it is reversed.
Stretch = tuple[int, int, int, bool]
Partial = tuple[int, float, float]  # a route so far: its last node, when that ends, and its cost
NO_GAIN = 1e-6  # many moves change nothing, and are not worth writing out


@compiled
def _sum_up(t: LatencyTables, crew: int) -> None:
    for at in range(1, t.lengths[crew]):
        before, stop = t.stops[crew, at - 1], t.stops[crew, at]
        weight = t.weights[stop.node]
        stop.end = before.end + t.minutes[before.node, stop.node]
        stop.back = before.back + (t.minutes[stop.node, before.node] if at > 1 else 0.0)
        stop.weight, stop.cost = before.weight + weight, before.cost + weight * stop.end
        stop.back_cost = before.back_cost + weight * stop.back


@inlined
def _up_to(t: LatencyTables, crew: int, position: int) -> Partial:
    last = t.stops[crew, position - 1]
    return last.node, last.end, last.cost


@inlined
def _then(t: LatencyTables, route: Partial, stretch: Stretch) -> Partial:
    (node, clock, cost), (crew, start, stop, backwards) = route, stretch
    if start == stop:
        return route
    before, first, last = t.stops[crew, start - 1], t.stops[crew, start], t.stops[crew, stop - 1]
    weight = last.weight - before.weight
    if backwards:
        clock += t.minutes[node, last.node]
        cost += weight * (clock + last.back) - (last.back_cost - before.back_cost)
        return first.node, clock + last.back - first.back, cost
    clock += t.minutes[node, first.node]
    cost += weight * (clock - first.end) + last.cost - before.cost
    return last.node, clock + last.end - first.end, cost


@inlined
def _draw(t: LatencyTables, crew: int, start: int) -> Stretch:
    """Most stretches are of up to three jobs, and some are of none."""
    left = t.lengths[crew] - start
    count = min(left, below(4)) if random.random() < 0.6 else below(left + 1)
    return crew, start, start + count, random.random() < 0.4


@compiled
def _write(t: LatencyTables, row: int, at: int, stretch: Stretch) -> int:
    crew, start, stop, backwards = stretch
    for n in range(stop - start):
        t.spare[row, at + n] = t.stops[crew, stop - 1 - n if backwards else start + n].node
    return at + stop - start


@compiled
def _take(t: LatencyTables, row: int, crew: int, start: int, stop: int) -> None:
    for at in range(start, stop):
        t.stops[crew, at].node = t.spare[row, at]
    t.lengths[crew] = stop
    _sum_up(t, crew)


@inlined
def _within(t: LatencyTables, crew: int, allowed: float) -> float:
    """Two stretches of a route change places, or one is reversed. Returns the change in cost."""
    length = t.lengths[crew]
    one = _draw(t, crew, 1 + below(length))
    start = one[2] + (below(length - one[2] + 1) if random.random() < 0.7 else 0)
    between, other = (crew, one[2], start, False), _draw(t, crew, start)
    if random.random() < 0.25:
        one, between = (crew, one[1], start, True), (crew, start, start, False)
        other = between
    rest = crew, other[2], length, False
    route = _then(t, _then(t, _up_to(t, crew, one[1]), other), between)
    change = _then(t, _then(t, route, one), rest)[2] - t.stops[crew, length - 1].cost
    if change > allowed or abs(change) < NO_GAIN:
        return 0.0
    at = _write(t, 0, _write(t, 0, one[1], other), between)
    _take(t, 0, crew, one[1], _write(t, 0, _write(t, 0, at, one), rest))
    return change


@compiled
def _may_do(t: LatencyTables, crew: int, stretch: Stretch) -> bool:
    at = stretch[1]
    while at < stretch[2] and t.able[t.stops[stretch[0], at].node, crew]:
        at += 1
    return at == stretch[2]


@inlined
def _between(t: LatencyTables, a: int, b: int, allowed: float) -> float:
    """Two crews exchange stretches, from about as far along. Returns the change in cost."""
    one = _draw(t, a, 1 + below(t.lengths[a]))
    other = _draw(t, b, min(t.lengths[b], max(1, one[1] + below(5) - 2)))
    rest_a, rest_b = (a, one[2], t.lengths[a], False), (b, other[2], t.lengths[b], False)
    change = _then(t, _then(t, _up_to(t, a, one[1]), other), rest_a)[2]
    change += _then(t, _then(t, _up_to(t, b, other[1]), one), rest_b)[2]
    change -= t.stops[a, t.lengths[a] - 1].cost + t.stops[b, t.lengths[b] - 1].cost
    if change > allowed or abs(change) < NO_GAIN:
        return 0.0
    if not (_may_do(t, b, one) and _may_do(t, a, other)):
        return 0.0
    end_a = _write(t, 0, _write(t, 0, one[1], other), rest_a)
    end_b = _write(t, 1, _write(t, 1, other[1], one), rest_b)
    _take(t, 0, a, one[1], end_a)
    _take(t, 1, b, other[1], end_b)
    return change


@entry_point
def anneal_latency(t: LatencyTables, tries: int, hot: float, cold: float, seed: int) -> float:
    """Leaves the best routes that it meets in `t.best`, and returns their cost."""
    random.seed(seed)
    crews, cost, least = len(t.lengths), 0.0, math.inf
    for crew in range(crews):
        _sum_up(t, crew)
        cost += t.stops[crew, t.lengths[crew] - 1].cost
    heat, cooling = hot, (cold / hot) ** (1 / max(tries, 1))
    for _ in range(tries + 1):
        if cost < least - NO_GAIN:
            least = cost
            for crew in range(crews):
                for at in range(t.lengths[crew] + 1):
                    t.best[crew, at] = t.stops[crew, at].node if at < t.lengths[crew] else -1
        a, b, allowed = below(crews), below(crews), -heat * math.log(1 - random.random())
        if a == b or random.random() < 0.2:
            cost += _within(t, a, allowed)
        else:
            cost += _between(t, a, b, allowed)
        heat *= cooling
    return least
