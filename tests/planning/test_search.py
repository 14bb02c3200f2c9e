"""The compiled search prices routes as the plan's own simulator plays them."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from restoration.case.choices import Choices
from restoration.case.knowledge import scripted_knowledge
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.planning.assessment.damage import SampledDamage
from restoration.planning.assessment.rollout import Rollout
from restoration.planning.assessment.truck_loads import TruckLoads
from restoration.planning.context import PlanningContext
from restoration.planning.costs import DROP_HOURS
from restoration.planning.fast.compiled.arrays import BREAK
from restoration.planning.fast.long_routes import by_latency
from restoration.planning.fast.planner import FastPlanner
from restoration.planning.fast.search import RouteSearch
from restoration.planning.fast.tables import HORIZON_HOURS, as_routes, diversion_prices
from restoration.planning.jobs import DEPOT
from restoration.planning.planners import make_plans
from restoration.planning.replan import Replan
from restoration.planning.request import Method, Request, carry_on
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import (
    NO_HURRY,
    bus,
    chain,
    fault,
    first_served,
    line,
    patrol,
    substation,
    switch,
)


def played(replan, simulator, routes, diversions):
    """The cost, but for the small prices of haste."""
    schedule, jobs = simulator.play(routes), replan.jobs
    if schedule is None or schedule.stuck:
        return math.inf
    states = simulator.states(schedule)
    losses = [replan.values.loss(*state) for state in states.values()]
    values, now, case = replan.values, replan.present.boundary, replan.context.case
    changes = {case.settings.boundary(p.minute) for p in case.profiles if p.profile == "all"}
    changes = {minute for minute in changes if minute > now}
    minutes = sorted({*states, *changes, max([now, *changes]) + 60 * HORIZON_HOURS})
    cost = 0
    for start, end in pairwise(minutes):
        state = states[max(minute for minute in states if minute <= start)]
        factor = case.factor("all", start) / case.factor("all", now)
        cost += factor * values.loss(*state) * (end - start) / 60
    cost += DROP_HOURS * sum(max(0, after - before) for before, after in pairwise(losses))
    extra = sum(jobs.table[leg.job].action != "repair" for legs in schedule.legs for leg in legs)
    for state, legs, price in zip(replan.present.crews, schedule.legs, diversions, strict=True):
        heading = legs and (legs[0].depot or jobs.table[legs[0].job].target)
        cost += price * bool(state.trip and heading != state.trip.target)
    return cost + extra * replan.context.costs.manual_job


@pytest.mark.parametrize("seed", range(14))
def test_any_routes_cost_what_the_simulator_says(seed):
    feeder = load_case("das70") if seed == 0 else random_feeder(seed, 24)
    case, draw = add_storm(feeder, faults=4, crews=3, seed=seed), random.Random(seed)
    if seed > 9:  # with no microgrids, what a state loses is in proportion to the profile
        factors = ((0, 0.5), (30, 0.9), (100, 0.3), (200, 0.7))
        case = case.replace(
            buses=[each.replace(profile="all") for each in case.buses],
            sources=[each for each in case.sources if each.kind == "substation"],
            storage=[],
            profiles=[{"profile": "all", "minute": m, "factor": f} for m, f in factors],
        )
    manual = [each for each in case.switches if each.kind == "manual" and each.closed]
    choices = Choices(
        by_procedure=seed % 3 == 1, locked={manual[0].id: False} if seed % 4 == 2 else {}
    )
    context, plan, finite = PlanningContext(case), None, 0
    for minute in (0, 15, 30, 45):
        known = replace(scripted_knowledge(case, minute, "linear"), choices=choices)
        replan = Replan(context, known := as_followed(known, plan), plan)
        simulator, jobs = replan.optimistic_simulator(), replan.jobs
        search = RouteSearch(simulator, replan.values, context.costs, seed, carry_on)
        search.tables._tables = (t := search.tables.current)._replace(
            prices=t.prices._replace(haste=0.0)
        )
        diversions = diversion_prices(simulator, replan.values, context.costs)
        for n in range(60):
            switching = range(jobs.repairs.stop, jobs.required.start)
            chosen = [*jobs.repairs, DEPOT, *draw.sample(switching, min(len(switching), n % 5))]
            draw.shuffle(chosen)
            routes = simulator.playable(tuple(tuple(chosen[c::3]) for c in range(3)))[0]
            if n % 6 == 0:
                routes = tuple(tuple(chosen[c::3]) for c in range(3))
            elif n % 20 == 1:
                replan.values.confirm(
                    simulator.states(simulator.play(routes)).values(), solver=False
                )
            expected = played(replan, simulator, routes, diversions)
            assert search.cost(routes) == pytest.approx(expected, abs=0.01)
            finite += search.cost(routes) < math.inf
        *_, plan = make_plans(context, Request(known, plan, solver=False))
        if seed % 5 == 3:
            repairs = (v for v in known.record.to_do(plan.visits) if v.action == "repair")
            choices = replace(choices, kept={v.crew: (v.action, v.target) for v in repairs})
    assert finite > 150


def scattered(seed, sites, crews):
    """Each load is behind a breaker and a fault of its own, so energy is a weighted wait."""
    draw, names = random.Random(seed), [str(n) for n in range(1, sites + 1)]
    loads = [
        bus(n, draw.uniform(-40, 40), draw.uniform(-40, 40), draw.randint(10, 90)) for n in names
    ]
    return chain(
        buses=[bus("0", 0, kw=0), *loads],
        lines=[line(f"L0-{n}") for n in names],
        switches=[switch(f"CB{n}", f"L0-{n}", "0") for n in names],
        faults=[fault(f"L0-{n}", draw.randint(5, 30), pole=int(n) % 2) for n in names],
        crews=[
            {
                "id": f"C{n}",
                "depot": "D",
                "capacity": 500 * (n == 0),
                "stock": {"pole": 99 * (n == 0)},
            }
            for n in range(crews)
        ],
        settings={"step_minutes": 1},
    )


@pytest.mark.parametrize(("seed", "crews"), [(0, 1), (1, 1), (2, 2), (3, 2)])
def test_the_latency_search_finds_the_best_of_all_orders(seed, crews):
    case = scattered(seed, 7 - crews, crews)
    replan = Replan(PlanningContext(case), scripted_knowledge(case, 0, "linear"), None)
    search = RouteSearch(replan.simulator, replan.values, replan.context.costs, seed, carry_on)
    orders = permutations([*replan.jobs.repairs, *[BREAK] * (crews - 1)])
    best = min(search.cost(as_routes(order)) for order in orders)
    found = by_latency(search, search.shuffled())
    assert min(map(search.cost, found)) == pytest.approx(best)


def test_on_a_long_route_no_reversal_or_move_of_a_stretch_is_left_to_gain():
    case = scattered(4, 30, 1)
    replan = Replan(PlanningContext(case), scripted_knowledge(case, 0, "linear"), None)
    planner = FastPlanner(replan, 0)
    planner.first_routes()
    planner.improve()
    [route] = planner.confirmed_routes(solver=False)
    search = RouteSearch(replan.simulator, replan.values, replan.context.costs, 0, carry_on)
    cuts = list(combinations(range(len(route) + 1), 2))
    others = [route[:a] + route[a:b][::-1] + route[b:] for a, b in cuts]
    others += [route[a:b] + route[:a] + route[b:] for a, b in cuts]
    assert search.cost((route,)) <= min(search.cost((each,)) for each in others) + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_ranges_stand_in_times_a_route_as_the_simulator_does(seed):
    case = add_storm(random_feeder(seed, 24), faults=5, crews=1, seed=seed)
    lines, depot = [each.line for each in case.faults], case.depots[0].id
    slow = [(depot, lines[0]), (depot, lines[1]), *pairwise(lines)]
    case = case.replace(patrols=[], travel=[{"from": a, "to": b, "minutes": 90} for a, b in slow])
    context = PlanningContext(case)
    replan = Replan(context, scripted_knowledge(case, 0, "linear"), None)
    none = SampledDamage(
        *(np.zeros(shape, int) for shape in ((1, 0), (1, 0), (1, 0, len(case.resources))))
    )
    none = none._replace(minutes=np.zeros((1, 0)))
    rollout = Rollout(context, replan.present, none, np.ones((1, 5)), {lines[0]: 0})
    [ends] = rollout._repair_ends(np.zeros((1, 5)), np.zeros(1, int))
    schedule = replan.simulator.play((tuple((1 + ends.argsort()).tolist()),))
    assert sorted(ends) == [minute for minute, *_ in schedule.events]


def test_a_crew_is_not_turned_round_for_a_trifle():
    def turned(kw):
        buses = [bus("0", 0, kw=0), bus("1", 20, kw=5000), bus("2", -5, kw=kw)]
        small = [bus(f"s{n}", 0, 1, kw=1) for n in range(50)]
        case = two_feeders(
            buses=[*buses, *small],
            lines=[line("L0-1"), line("L0-2"), *(line(f"L0-{each['id']}") for each in small)],
            sources=[substation(kw=50_000)],
            faults=[fault("L0-1"), fault("L0-2")],
            patrols=[patrol(15, "L0-2")],
        )
        context, plan = PlanningContext(case), None
        for minute in (0, 15):
            known = as_followed(scripted_knowledge(case, minute, "linear"), plan)
            *_, plan = make_plans(context, Request(known, plan, solver=False))
        return any(visit.action == "divert" for visit in plan.visits)

    # Turning costs the east 105 minutes and gains the west 75, so it pays from 7,000 kW.
    assert (turned(7040), turned(7300)) == (False, True)


def two_feeders(**tables):
    return chain(
        **{
            "buses": [bus("0", 0, kw=0), bus("1", 1), bus("2", -1)],
            "lines": [line("L0-1"), line("L0-2")],
            "switches": [switch("CB1", "L0-1", "0"), switch("CB2", "L0-2", "0")],
            "tripped": ["CB1", "CB2"],
        }
        | tables
    )


def test_routes_are_chosen_for_the_load_that_is_to_come(play):
    case = two_feeders(
        buses=[bus("0", 0, kw=0), bus("1", 1, kw=200), bus("2", -1, kw=900, profile="shop")],
        profiles=[{"profile": "shop", "minute": m, "factor": f} for m, f in ((0, 0.1), (45, 1))],
        faults=[fault("L0-1"), fault("L0-2")],
    )
    assert [visit.target for visit in play(case).visits] == ["L0-2", "L0-1"]


def test_cold_loads_are_picked_up_as_well_as_the_joint_model_does(play):
    loads = [bus(str(n), n, kw=kw) for n, kw in enumerate((0, 60, 170, 110, 90, 130))]
    storm = {"faults": [fault("L0-1")], "tripped": ["CB"], "settings": {"cold_load_factor": 2.2}}
    case = chain(buses=loads, sources=[substation(kw=640)], **storm)
    exact = play(case, method=Method("exact", NO_HURRY, node_limit=2000))
    assert play(case).unserved_kwh <= exact.unserved_kwh * 1.01


def test_an_idle_crew_waits_near_the_fault_that_a_trip_points_to(play):
    far = [bus("0", 0, kw=0), bus("1", 40), bus("2", -1)]
    case = two_feeders(
        buses=far, tripped=["CB1"], faults=[fault("L0-1", 30)], patrols=[patrol(60, "L0-1")]
    )
    case = case.replace(crews=[case.crews[0].replace(stock={})], resources=[])
    run, stayed = play(case), play(case, method=Method(standby=False))
    assert (run.visits[0].action, run.visits[0].target, run.visits[0].standby) == (
        "divert",
        "L0-1",
        True,
    )
    assert (first_served(run, "1"), first_served(stayed, "1")) == (90, 135)


def test_a_truck_at_its_depot_is_loaded_for_the_faults_to_come(play):
    storm = {"faults": [fault("L4-5", 30, pole=2)], "patrols": [patrol(60, "L4-5")]}
    materials = [{"id": "pole", "size": 5}, {"id": "wire", "size": 1}]
    truck = {"id": "C1", "depot": "D", "capacity": 15, "stock": {"pole": 1, "wire": 6}}
    case = chain(tripped=["CB"], resources=materials, crews=[truck], **storm)
    run, as_given = play(case), play(case, method=Method(standby=False))
    assert (run.visits[0].action, run.visits[0].end) == ("restock", 0)
    assert run.visits[0].stock == {"pole": 2, "wire": 5}
    stops = [sum(v.action == "restock" and v.end > 0 for v in r.visits) for r in (run, as_given)]
    assert stops == [0, 1]


@pytest.mark.parametrize("seed", range(20))
def test_a_truck_load_fits_and_keeps_most_of_the_usual_one(seed):
    draw = np.random.default_rng(seed)
    sizes = dict(zip("ABCD", draw.integers(0, 6, 4).tolist(), strict=True))
    stock = dict(zip("ABC", draw.integers(0, 7, 3).tolist(), strict=True))
    capacity = sum(sizes[kind] * units for kind, units in stock.items()) + int(draw.integers(1, 9))
    case = chain(
        resources=[{"id": kind, "size": size} for kind, size in sizes.items()],
        crews=[{"id": "C1", "depot": "D", "capacity": capacity, "stock": stock}],
    )
    shape = 30, seed % 3
    damage = SampledDamage(np.zeros(shape, int), np.ones(shape), draw.poisson(1, (*shape, 4)))
    load = TruckLoads(case, damage).best(case.crews[0], stock)
    assert case.space(load) <= capacity
    assert all(3 * load[kind] >= 2 * units for kind, units in stock.items())
