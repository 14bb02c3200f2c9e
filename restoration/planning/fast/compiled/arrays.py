"""The arrays that the compiled search reads, and those that it works in.

A *tour* is every crew's route in one array, with a `BREAK` between each two. A *key* stands for a
set: it is the XOR of its members' random keys, so one step adds or removes a member.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

BREAK = NO_CHANGE = -1
DEPOT, REPAIR, OPEN, CLOSE, CLOSE_DEAD = range(5)  # the kinds of job. A depot stop is also job 0
NOW, STEP_BEGAN = 0, 1  # the rows of `unsafe` and `shut`
MEMO_SIZE = 1 << 16


def _record(whole: str, real: str = "") -> np.dtype:
    return np.dtype([*((n, "i8") for n in whole.split()), *((n, "f8") for n in real.split())])


JOB = _record("kind where place", "minutes space")  # `where` is a repair's zone, or a switch
# `heading` is the place that a crew is driving to, and `diversion` the price of turning it round.
CREW = _record("heading", "free capacity diversion")
GIVEN = _record("zone", "minute")  # a danger that ends whatever the routes
# A zone's exits run from `first` to `last`, and the manual switches among them end at `remote`.
ZONE = _record("first remote last dangers unchecked substation firm key", "p_max")
EXIT = _record("switch beyond")
SWITCH = _record("near far shut opening key")  # `opening` is the number of its OPEN job
LOAD = _record("zone", "kw weighted_kw")  # those worth most per kW come first
CONFIRMED = _record("key", "weighted_kw")  # by key

LEG = _record("job crew", "minutes")
AT_WORK = _record("leg last place", "due room")
VISITED = _record("dangers part queue", "ready")
MEMO = _record("key", "value")
# Sums along a route up to one job: of minutes, the same driven backwards, and each times weights.
STOP = _record("node", "weight end cost back back_cost")


class SearchPrices(NamedTuple):
    """In weighted kWh, and the figures that a cost is counted from."""

    manual_job: float
    haste: float  # for each minute until each job ends
    drop_hours: float
    step: float
    first: float  # the first step that can still change
    by_procedure: bool
    revision: int  # a key that differs whenever the confirmed values do


class Tables(NamedTuple):
    """One re-plan. Places are numbered from the crews' own."""

    jobs: Array
    needs: Array  # by job and material
    able: Array  # by job and crew
    crews: Array
    stock: Array  # by crew and material
    trips: Array  # minutes, by two places
    detours: Array  # the same by way of a depot
    depots: Array  # and that depot's place
    required: Array  # a tour of the jobs that come before the routes
    given: Array
    zones: Array
    exits: Array
    switches: Array
    loads: Array
    spells: Array  # the minute at which each spell of steady load ends
    zone_kw: Array  # weighted, by spell and zone
    confirmed: Array
    prices: SearchPrices


class MoveTables(NamedTuple):
    """What random moves draw from."""

    switches: Array  # the OPEN jobs, the likely ones several times
    shut: Array  # by switch: whether it stands closed once the required jobs are done
    groups: Array  # the jobs of each group that brings a zone back, one group after another
    group_starts: Array
    long_routes: bool  # whether whole stretches of a route are moved too


class Scratch(NamedTuple):
    """One thread's working memory."""

    legs: Array
    crews: Array
    stock: Array
    zones: Array
    unsafe: Array
    shut: Array
    moved: Array  # by switch: the minute of its last move
    ends: Array  # by job
    memo: Array  # by key: a state's loss, or whether a switch must wait in it
    trial: Array
    spare: Array
    tour: Array


class LatencyTables(NamedTuple):
    """One chain of the search for long routes. Nodes are the repairs, then the crews' starts."""

    minutes: Array  # by node and repair: from the end of the one to the end of the other
    weights: Array  # by repair
    able: Array  # by repair and crew
    stops: Array  # `STOP` by crew and position. Position 0 is the crew's start
    lengths: Array  # by crew
    best: Array  # as the nodes of `stops`, with -1 after a route's end
    spare: Array  # two routes' nodes
