"""Simulated annealing of a tour, or of a list of jobs."""

import math
import random

from restoration.planning.fast.compiled.arrays import NO_CHANGE, Array, MoveTables, Scratch, Tables
from restoration.planning.fast.compiled.jit import entry_point
from restoration.planning.fast.compiled.lists import assign, change_list
from restoration.planning.fast.compiled.moves import change_routes, copy
from restoration.planning.fast.compiled.playing import cost

MOST_ADDED = 8  # to a tour, by one move


@entry_point
def anneal(
    t: Tables,
    m: MoveTables,
    s: Scratch,
    current: Array,
    length: int,
    best: Array,
    listed: bool,
    tries: int,
    hot: float,
    cold: float,
    seed: int,
) -> tuple[float, int, int]:
    """Leaves the best tour that it meets in `best`, and goes on from `current` in place. Returns
    that tour's cost, and the two lengths. With no `tries`, it only prices the start."""
    if tries:
        random.seed(seed)
    present, least, best_length = math.inf, math.inf, 0
    heat, cooling = hot, (cold / hot) ** (1 / max(tries, 1))
    for n in range(tries + 1):
        tried = copy(current, 0, length, s.trial, 0)
        if n and listed:
            tried = change_list(t, m, s, s.trial, tried)
        elif n:
            tried = change_routes(t, m, s, s.trial, tried)
        heat *= cooling
        if tried == NO_CHANGE or tried + len(t.crews) + MOST_ADDED > len(current):
            continue
        tour, size = (s.tour, assign(t, s, s.trial, tried)) if listed else (s.trial, tried)
        found = cost(t, s, tour, size)
        if not n or found <= present or found <= present - heat * math.log(1 - random.random()):
            present, length = found, copy(s.trial, 0, tried, current, 0)
            if not n or found < least - 1e-9:
                least, best_length = found, copy(tour, 0, size, best, 0)
    return least, best_length, length
