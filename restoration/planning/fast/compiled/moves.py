"""Random small changes to a tour. Each changes it in place, and returns its new length or
`NO_CHANGE`."""

from random import random

from restoration.planning.fast.compiled.arrays import (
    BREAK,
    CLOSE,
    CLOSE_DEAD,
    DEPOT,
    NO_CHANGE,
    OPEN,
    Array,
    MoveTables,
    Scratch,
    Tables,
)
from restoration.planning.fast.compiled.jit import compiled


@compiled
def below(count: int) -> int:
    return int(random() * count)


@compiled
def insert(tour: Array, length: int, at: int, job: int) -> int:
    for n in range(length, at, -1):
        tour[n] = tour[n - 1]
    tour[at] = job
    return length + 1


@compiled
def remove(tour: Array, length: int, at: int) -> int:
    for n in range(at + 1, length):
        tour[n - 1] = tour[n]
    return length - 1


@compiled
def find(tour: Array, length: int, job: int) -> int:
    for at in range(length):
        if tour[at] == job:
            return at
    return -1


@compiled
def without(tour: Array, length: int, first: int, last: int) -> int:
    """Less the jobs with these numbers and those between."""
    kept = 0
    for at in range(length):
        if not first <= tour[at] <= last:
            tour[kept] = tour[at]
            kept += 1
    return kept


@compiled
def copy(source: Array, start: int, stop: int, target: Array, at: int) -> int:
    for n in range(start, stop):
        target[at + n - start] = source[n]
    return at + stop - start


@compiled
def pick(t: Tables, tour: Array, length: int, least_kind: int) -> int:
    """Where some job of this kind or a later one stands, or -1."""
    count = 0
    for at in range(length):
        count += tour[at] != BREAK and t.jobs[tour[at]].kind >= least_kind
    count = below(count)
    for at in range(length):
        if tour[at] != BREAK and t.jobs[tour[at]].kind >= least_kind:
            if not count:
                return at
            count -= 1
    return -1


@compiled
def _route(tour: Array, length: int, crew: int) -> tuple[int, int]:
    start = 0
    for at in range(length):
        if tour[at] == BREAK:
            if not crew:
                return start, at
            crew, start = crew - 1, at + 1
    return start, length


@compiled
def _rank(tour: Array, at: int) -> int:
    """How many jobs of its route come before this one."""
    start = at
    while start and tour[start - 1] != BREAK:
        start -= 1
    return at - start


@compiled
def _somewhere(t: Tables, tour: Array, length: int, rank: int) -> int:
    """A place in any crew's route, most often about as far along it."""
    start, stop = _route(tour, length, below(len(t.crews)))
    if random() < 0.4:
        return start + below(stop - start + 1)
    return min(stop, start + max(0, rank + below(3) - 1))


@compiled
def _move(t: Tables, tour: Array, length: int, at: int) -> int:
    job, rank, second = tour[at], _rank(tour, at), BREAK
    length = remove(tour, length, at)
    if at < length and tour[at] != BREAK and random() < 0.2:
        second, length = tour[at], remove(tour, length, at)
    to = _somewhere(t, tour, length, rank)
    if second != BREAK:
        length = insert(tour, length, to, second)
    return NO_CHANGE if to == at else insert(tour, length, to, job)


@compiled
def _swap(t: Tables, tour: Array, length: int, at: int) -> int:
    other = _somewhere(t, tour, length, _rank(tour, at))
    if other in (at, length) or tour[other] == BREAK:
        return NO_CHANGE
    tour[at], tour[other] = tour[other], tour[at]
    return length


@compiled
def _rearrange(s: Scratch, tour: Array, length: int, at: int) -> int:
    """Reverse a stretch of this job's route, or move one stretch past the next."""
    start, stop = at - _rank(tour, at), at
    while stop < length and tour[stop] != BREAK:
        stop += 1
    a, b = start + below(stop - start), start + below(stop - start)
    a, b = min(a, b), max(a, b) + 1
    if b - a < 3:
        return NO_CHANGE
    if random() < 0.5:
        for n in range((b - a) // 2):
            tour[a + n], tour[b - 1 - n] = tour[b - 1 - n], tour[a + n]
    else:
        cut = a + 1 + below(b - a - 1)
        copy(s.spare, a, copy(tour, a, cut, s.spare, copy(tour, cut, b, s.spare, a)), tour, a)
    return length


@compiled
def _cross(t: Tables, s: Scratch, tour: Array, length: int) -> int:
    """Two crews exchange the rest of their routes."""
    one, other = below(len(t.crews)), below(len(t.crews))
    if one == other:
        return NO_CHANGE
    (a, a_end), (b, b_end) = (
        _route(tour, length, min(one, other)),
        _route(tour, length, max(one, other)),
    )
    rank = below(max(a_end - a, b_end - b) + 1)
    a, b = min(a_end, a + rank), min(b_end, b + max(0, rank + below(3) - 1))
    at = copy(tour, b, b_end, s.spare, a)
    at = copy(tour, a_end, b, s.spare, at)
    copy(s.spare, a, copy(tour, a, a_end, s.spare, at), tour, a)
    return length


@compiled
def _depot(tour: Array, length: int, at: int) -> int:
    if random() < 0.6:
        for n in range(at - _rank(tour, at), length):
            if tour[n] == DEPOT:
                return remove(tour, length, n)
    return insert(tour, length, at, DEPOT)


@compiled
def _add(t: Tables, m: MoveTables, tour: Array, length: int) -> int:
    """Move a switch, and most often move it back later."""
    if length == NO_CHANGE:
        return NO_CHANGE
    opening = m.switches[below(len(m.switches))]
    closing, planned = opening + (1 if random() < 0.8 else 2), 0
    there, back = (opening, closing) if m.shut[t.jobs[opening].where] else (closing, opening)
    for at in range(length):
        planned += opening <= tour[at] <= opening + 2
    if planned > 1:
        return NO_CHANGE
    if not planned:
        length = insert(tour, length, _somewhere(t, tour, length, 0), there)
        if random() < 0.4:
            return length
    # Late in a route, or just before a closing that would otherwise make a loop.
    to = pick(t, tour, length, CLOSE) if back == opening and random() < 0.5 else -1
    if to < 0:
        to = _somewhere(t, tour, length, length)
    return insert(tour, length, to, back)


@compiled
def _drop(t: Tables, m: MoveTables, tour: Array, length: int, at: int) -> int:
    job = t.jobs[tour[at]]
    opening = t.switches[job.where].opening
    if (job.kind == OPEN) == m.shut[job.where]:
        return without(tour, length, opening, opening + 2)
    return remove(tour, length, at)


@compiled
def change_routes(t: Tables, m: MoveTables, s: Scratch, tour: Array, length: int) -> int:
    draw = below(21 if len(m.switches) else 12)
    if 12 <= draw < 17:
        length = _add(t, m, tour, length)
        # Some faults are isolated, and some loads moved, only by two switches together.
        return _add(t, m, tour, length) if draw == 16 else length
    at = pick(t, tour, length, DEPOT if draw < 12 else OPEN)
    if at < 0:
        return NO_CHANGE
    if draw < 10 and m.long_routes and random() < 0.3:
        return _rearrange(s, tour, length, at)
    if draw < 6:
        return _move(t, tour, length, at)
    if draw < 10:
        return _swap(t, tour, length, at)
    if draw < 12:
        return _cross(t, s, tour, length) if draw == 10 else _depot(tour, length, at)
    if draw < 20:
        length = _drop(t, m, tour, length, at)
        return _add(t, m, tour, length) if draw == 19 else length
    kind = t.jobs[tour[at]].kind  # whether a closing waits for both sides to be safe
    tour[at] += (kind == CLOSE) - (kind == CLOSE_DEAD)
    return NO_CHANGE if kind == OPEN else length
