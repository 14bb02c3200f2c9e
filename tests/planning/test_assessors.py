"""Teams are routed, repair times are estimates, and restoration times are ranges."""

import json
import random
from dataclasses import replace
from itertools import accumulate, permutations

import numpy as np
import pytest

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.run import restored_at
from restoration.case.strategies import STRATEGIES
from restoration.formats.run_json import run_to_json
from restoration.planning.assessment.damage import NO_LINE, DamageModel
from restoration.planning.assessment.sections import by_horns_rule
from restoration.planning.assessment.supply import NO_ZONE
from restoration.planning.context import PlanningContext
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_run
from tests.helpers import (
    bus,
    chain,
    dark_at_end,
    fault,
    first_served,
    generator,
    line,
    patrol,
    switch,
)
from tests.storms import assessed, early_start


def patrolled(run):
    return [each.line for each in run.inspections]


def test_a_team_goes_first_where_most_load_waits_and_beats_the_sweep(play):
    case = assessed(faults=[fault("L1-2"), fault("L0-4")])
    planned, swept = play(case), play(case, patrols="sweep")
    assert patrolled(planned)[:3] == ["L0-4", "L4-5", "L5-6"]
    assert patrolled(swept) == ["L0-1", "L1-2", "L2-3", "L0-4", "L4-5", "L5-6"]
    assert planned.unserved_kwh < 0.8 * swept.unserved_kwh
    first = json.loads(run_to_json(case, planned))["inspections"][0]
    assert first == {"assessor": "T", "line": "L0-4", "from": "0", "start": 0, "end": 10}


def test_it_goes_first_to_a_section_that_a_generator_could_hold(play):
    def first(*generators):
        case = chain(
            buses=[bus("0", 0, kw=0), bus("1", 1, kw=0), bus("2", 2, kw=900), bus("3", -1, kw=400)],
            lines=[line("L0-1", length_km=20), line("L1-2"), line("L0-3")],
            switches=[
                switch("CB", "L0-1", "0"),
                switch("R", "L1-2", "1"),
                switch("C3", "L0-3", "0"),
            ],
            sources=[*chain().sources, *generators],
            assessors=[{"id": "T", "depot": "D", "patrol_kmh": 5}],
            settings={"faults_per_km": 0.01},
            patrols=[patrol(15, "L0-1", "L1-2", "L0-3")],
        )
        return patrolled(play(case))[0]

    assert (first(), first(generator("2", 1000))) == ("L0-3", "L1-2")


def test_a_sweep_gives_each_team_an_equal_length(play):
    teams = [{"id": name, "depot": "D", "patrol_kmh": 6} for name in "TU"]
    run = play(assessed(assessors=teams), patrols="sweep")
    own = [[each.line for each in run.inspections if each.assessor == team] for team in "TU"]
    assert own == [["L0-1", "L1-2", "L2-3"], ["L0-4", "L4-5", "L5-6"]]


def test_scripted_patrols_ignore_the_teams_and_others_need_some(play):
    assert "inspections" not in run_to_json(assessed(), play(assessed(), patrols="scripted"))
    with pytest.raises(ValueError, match="need assessors"):
        play(early_start(), patrols="sweep")


@pytest.mark.parametrize("seed", range(8))
def test_random_storms_end_with_all_load_served_under_every_strategy(play, seed):
    sizes = {"faults": 3, "crews": 2, "assessors": 1 + seed % 3, "estimate_error": 0.6}
    case = add_storm(random_feeder(seed, 16), seed=seed, **sizes)
    if seed >= 4:  # reports in mid-step, and estimates that are shorter than one
        faults = [each.replace(estimate_minutes=4) for each in case.faults]
        patrols = [each.replace(minute=each.minute - 8) for each in case.patrols]
        case = case.replace(faults=faults, patrols=patrols, assessors=case.assessors * (seed % 2))
    run = play(case, strategy=STRATEGIES[seed % 4 * (seed < 4)])
    assert dark_at_end(case, run) == set()


def test_the_verifier_refuses_a_route_that_cannot_be_driven(play):
    run = play(assessed())
    first, *rest = run.inspections
    for inspections, cause in (
        ((first._replace(end=5), *rest), "too fast"),
        ((first._replace(entry="4"), *rest), "cannot reach"),
        (tuple(rest), "L0-4 is never patrolled"),
    ):
        assert cause in " ".join(verify_run(assessed(), replace(run, inspections=inspections)))


def before(run, minute):
    return (
        [step for step in run.steps if step.minute < minute],
        [(v.crew, v.action, v.target, v.start) for v in run.visits if v.start < minute],
        [each for each in run.inspections if each.start < minute],
        [(s.minute, s.restored_between) for s in run.solves if s.minute < minute],
    )


def test_moving_or_adding_a_hidden_fault_changes_nothing_until_it_is_found(play):
    case, run = assessed(), play(assessed())
    for faults in ([fault("L2-3", 90)], [fault("L1-2", 30), fault("L2-3", 90)]):
        other = play(case.replace(faults=[*faults, case.faults[1]]))
        heard = case.settings.boundary(
            min(i.end for i in run.inspections if i.line in ("L1-2", "L2-3"))
        )
        assert heard > 30 and before(run, heard) == before(other, heard)
        assert run.visits != other.visits


@pytest.mark.parametrize("estimate", [30, 2])
def test_a_longer_repair_changes_nothing_until_the_crew_has_begun(play, estimate):
    switches = [*assessed().switches[:2], switch("M5", "L5-6", "5", closed=False)]
    crews = [{"id": name, "depot": "D", "capacity": 9} for name in "AB"]
    case = assessed(switches=switches, crews=crews)
    runs = [
        play(case.replace(faults=[fault("L5-6", truth) | {"estimate_minutes": estimate}]))
        for truth in (20, 200)
    ]
    short, long = (next(v for v in run.visits if v.action == "repair") for run in runs)
    heard = (short.start // 15 + 1) * 15
    assert before(runs[0], heard) == before(runs[1], heard)
    assert (short.end - short.start, long.end - long.start) == (20, 200)
    closings = [v for v in runs[1].visits if v.action == "close"]
    assert closings and all(visit.end >= long.end for visit in closings)
    assert first_served(runs[1], "6") >= long.end


def test_the_range_narrows_to_the_time_itself(play):
    case, run = assessed(), play(assessed())
    widths = [high - low for low, high in (solve.restored_between for solve in run.solves)]
    assert widths[0] >= 45 and widths[0] > widths[len(widths) // 2] >= widths[-1]
    low, high = run.solves[-1].restored_between
    assert low <= restored_at(case, run.steps) <= high
    certain = play(early_start())
    assert certain.solves[-1].restored_between == (restored_at(early_start(), certain.steps),) * 2


def test_with_no_crew_there_is_no_range(play):
    assert {s.restored_between for s in play(assessed(crews=[])).solves} == {None}


def sampled(case, *found):
    unchecked = frozenset(case.line).difference(found)
    known = Knowledge(0, unchecked, tuple(Damage(name, 30, {}, 0) for name in found))
    return DamageModel(PlanningContext(case), known).sample(2000, np.random.default_rng(0)).lines


def test_a_trip_is_evidence_of_a_fault_until_one_is_found():
    case = assessed(tripped=["CB4"], settings={"faults_per_km": 0.02})
    assert (sampled(case) >= 3).any(axis=1).all()
    assert (sampled(case, "L4-5") >= 3).any(axis=1).mean() < 0.1


def test_samples_follow_the_forecast():
    lines = sampled(assessed(tripped=[], settings={"faults_per_km": 0.25}))
    assert (lines != NO_LINE).sum(axis=1).mean() == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_horns_rule_gives_the_best_order_of_a_forest(seed):
    draw = random.Random(seed)
    parent = {node: draw.randrange(NO_ZONE, node) for node in range(6)}
    load, work = ({node: draw.uniform(0, 9) for node in parent} for _ in range(2))

    def cost(order):
        if any(parent[n] not in (NO_ZONE, *order[:at]) for at, n in enumerate(order)):
            return float("inf")
        return sum(
            load[n] * end for n, end in zip(order, accumulate(map(work.get, order)), strict=True)
        )

    best = min(map(cost, permutations(parent)))
    assert cost(by_horns_rule(parent, load, work)) == pytest.approx(best)
