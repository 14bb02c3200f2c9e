"""Seeded storms on seeded feeders. `play` itself fails on a run that breaks a rule."""

import pytest

from restoration.formats.case_files import load_case
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import dark_at_end, fault, jobs, movements

seeds = pytest.mark.parametrize("seed", range(3))


def storm(seed, *, faults=3, crews=2, buses=14, step_minutes=15):
    feeder = random_feeder(seed, buses, step_minutes=step_minutes)
    return add_storm(feeder, faults=faults, crews=crews, seed=seed)


@pytest.mark.parametrize("seed", range(10, 30))
def test_any_storm_ends_with_all_load_served(play, seed):
    case = storm(seed, faults=1 + seed % 5, crews=1 + seed % 3, buses=seed)
    assert dark_at_end(case, play(case)) == set()


@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_another_storm_on_a_bundled_feeder(play, name):
    case = add_storm(load_case(name), faults=3, crews=2, seed=1)
    assert dark_at_end(case, play(case)) == set()


@seeds
def test_no_faults(play, seed):
    case = storm(seed, faults=0)
    run = play(case)
    assert (run.unserved_kwh, run.visits, movements(case, run)) == (0, (), [])
    assert dark_at_end(case, run) == set()


@seeds
def test_no_crews(play, seed):
    case = storm(seed, crews=0)
    run = play(case)
    assert run.visits == ()
    assert all(row.line in run.solves[-1].notice for row in case.faults)


@seeds
def test_a_fault_on_a_tie(play, seed):
    case = storm(seed, faults=0)
    tie = next(switch.line for switch in case.switches if not switch.closed)
    case = case.replace(faults=[fault(tie)])
    run = play(case)
    assert ("repair", tie) in jobs(run)
    assert dark_at_end(case, run) == set()


@seeds
@pytest.mark.parametrize("breaker", [True, False], ids=["behind a breaker", "on the busbar"])
def test_a_fault_beside_the_substation(play, seed, breaker):
    case = storm(seed, faults=0)
    head = next(switch for switch in case.switches if switch.at == case.sources[0].bus)
    kept = [switch for switch in case.switches if breaker or switch != head]
    case = case.replace(faults=[fault(head.line)], switches=kept)
    run = play(case)
    assert case.line[head.line].to_bus not in run.steps[0].served
    assert dark_at_end(case, run) == set()


@seeds
def test_an_empty_truck(play, seed):
    case = storm(seed, crews=1)
    case = case.replace(crews=[case.crews[0].replace(stock={})])
    run = play(case)
    actions = [action for action, _ in jobs(run)]
    assert actions.index("restock") < actions.index("repair")
    assert dark_at_end(case, run) == set()


@seeds
def test_a_ten_minute_step(play, seed):
    case = storm(seed, step_minutes=10)
    run = play(case)
    assert [step.minute for step in run.steps[:3]] == [0, 10, 20]
    assert dark_at_end(case, run) == set()
