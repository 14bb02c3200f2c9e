"""The fast planner against the exact one, and the exact one against plain enumeration."""

import math
import random
from itertools import permutations, product

import pytest

from benchmarks.optimality import trial
from restoration.case.run import unserved_kwh
from restoration.planning.request import Method
from tests.helpers import NO_HURRY, bus, chain, fault, line, switch

# Of the first 35 storms, these take HiGHS longer than all the others together.
SLOW_TO_PROVE = {6, 12, 13, 18, 21}


@pytest.mark.parametrize("seed", sorted(set(range(35)) - SLOW_TO_PROVE))
def test_fast_is_within_one_percent_of_thirty_proven_optima(shared_worker, seed):
    found = trial(shared_worker, seed, "highs", NO_HURRY, nodes=1000)
    assert found.proved and found.gap <= 0.01 and found.bound <= 1


@pytest.mark.parametrize("loads", ["profiles", "cold", "stock"])
@pytest.mark.parametrize("seed", range(4))
def test_no_bound_is_above_the_exact_planners_energy(shared_worker, loads, seed):
    assert 0.5 < trial(shared_worker, seed, "highs", NO_HURRY, nodes=200, loads=loads).bound <= 1


@pytest.mark.parametrize(
    ("loads", "seed"), [("profiles", 5014), ("profiles", 6041), ("cold", 5041), ("cold", 6033)]
)
def test_fast_allows_for_load_that_outgrows_a_microgrid_or_a_tie(shared_worker, loads, seed):
    found = trial(shared_worker, seed, "highs", NO_HURRY, nodes=5000, physics="linear", loads=loads)
    assert found.proved and found.gap <= 0.01 and found.bound <= 1


def tiny_storm(seed):
    """Two feeders with no electrical limit in reach: 0-1-2, with a manual switch before bus 2,
    and 0-3. Each repair takes a pole, and trucks hold one or two."""
    source = random.Random(seed)
    buses = [bus("0", 0, kw=0)]
    for name in "123":
        place = source.randint(-6, 6), source.randint(1, 6)
        buses.append(
            bus(name, *place, source.randrange(50, 400, 10), priority=1 + 2 * (name == "1"))
        )
    crews = [
        {"id": name, "depot": "D", "capacity": source.choice((5, 10)), "stock": {"pole": 1}}
        for name in "AB"[: 1 + seed % 2]
    ]
    return chain(
        buses=buses,
        lines=[line("L0-1"), line("L1-2"), line("L0-3")],
        switches=[
            switch("CB1", "L0-1", "0"),
            switch("CB3", "L0-3", "0"),
            switch("MS", "L1-2", "1"),
        ],
        faults=[
            fault(name, source.randrange(15, 90), pole=1)
            for name in ("L1-2", "L0-3", "L0-1")[: 2 + (seed % 3 == 0)]
        ],
        crews=crews,
    )


def job_ends(case, crew, route, close_from, live):
    """When each job ends, or None if it runs out of poles."""
    spot = {row.id: complex(row.x, row.y) for row in case.buses}
    where = {row.id: (spot[row.from_bus] + spot[row.to_bus]) / 2 for row in case.lines}
    where |= {"D": 0, "open": spot["1"], "close": spot["1"]}
    work = {row.line: row.repair_minutes for row in case.faults}
    here, clock, poles, ends = 0, 0, 1, {}
    for job, by_depot in route:
        for stop in ("D", job) if by_depot else (job,):
            km, here = abs(where[stop] - here), where[stop]
            clock += math.ceil(5 + 2 * km) if km else 0
        poles = (crew.capacity // 5 if by_depot else poles) - (job in work)
        if poles < 0:
            return None
        ends[job] = clock = max(clock + work.get(job, 10), close_from * (job == "close"))
        if job == "close" and live:  # the crew waits for the step's end
            clock = 15 * math.ceil(clock / 15)
    return ends


def first_steps(case, routes, close_from=0, live=True):
    """The minute from which each job counts, or None if a crew runs out of poles."""
    each = [
        job_ends(case, *pair, close_from, live) for pair in zip(case.crews, routes, strict=False)
    ]
    if None in each:
        return None
    return {job: 15 * math.ceil(end / 15) for ends in each for job, end in ends.items()}


def energy_lost(case, first):
    weighted_kw, lost = {row.id: row.p_kw * row.priority for row in case.buses}, 0
    for minute in range(0, max(first.values()), 15):
        to_do = {job for job in first if first[job] > minute}
        parted = "close" in to_do and "open" not in to_do
        near = "L0-1" not in to_do and (parted or "L1-2" not in to_do)
        on = {"1": near, "2": near and not parted, "3": "L0-3" not in to_do}
        lost += sum(weighted_kw[name] for name in on if not on[name]) / 4
    return lost


def schedules(case):
    """Every share-out, order and choice of depot stops. A closing may wait for the repair."""
    repairs = [row.line for row in case.faults]
    for order in (*permutations(repairs), *permutations([*repairs, "open", "close"])):
        cuts = range(len(order) + 1) if len(case.crews) == 2 else [len(order)]
        for cut, by_depot in product(cuts, product((False, True), repeat=len(order))):
            stops = list(zip(order, by_depot, strict=True))
            routes = stops[:cut], stops[cut:]
            for live in (True, False):
                if hasty := first_steps(case, routes, 0, live):
                    for first in (hasty, first_steps(case, routes, hasty["L1-2"] - 14, live)):
                        dead = first.get("L0-1", 0) >= first.get("close", 0)
                        if "open" not in first or (
                            first["open"] < first["close"] and (live or dead)
                        ):
                            yield first


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("seed", range(6))
def test_enumeration_confirms_exact(play, seed, solver):
    case = tiny_storm(seed)
    run = play(case, method=Method("exact", NO_HURRY, solver, start="nothing"))
    assert run.solves[0].proof.status == "optimal"
    least = min(energy_lost(case, first) for first in schedules(case))
    assert unserved_kwh(case, run.steps, weighted=True) == pytest.approx(least)
