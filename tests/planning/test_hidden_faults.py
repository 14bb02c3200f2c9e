"""The planner learns of a fault only by its report."""

import pytest

from restoration.formats.case_files import load_case
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import play_afresh


def before(run, minute):
    """All that has happened by `minute`. A crew on a trip or at a switch may yet be sent on."""
    return (
        [step for step in run.steps if step.minute < minute],
        [v for v in run.visits if v.repairing_at(minute) or v.end < minute],
        sorted((v.crew, v.target, v.depart) for v in run.visits if v.depart < minute),
    )


def assert_moving_the_last_fault_changes_only_the_future(play, case):
    hidden = max(case.faults, key=lambda fault: case.patrol_minute.get(fault.line, 0))
    report = case.patrol_minute[hidden.line]
    sound = case.patrol_minute.keys() - {fault.line for fault in case.faults}
    elsewhere = max(line for line in sound if case.patrol_minute[line] >= report)
    moved = hidden.replace(line=elsewhere, repair_minutes=200)
    other = case.replace(faults=[moved if fault == hidden else fault for fault in case.faults])
    run, other_run = play(case), play_afresh(other)
    assert before(run, report) == before(other_run, report)
    assert run.visits != other_run.visits


@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_on_the_bundled_cases(play, name):
    assert_moving_the_last_fault_changes_only_the_future(play, load_case(name))


@pytest.mark.parametrize("seed", range(2))
def test_on_random_storms(play, seed):
    case = add_storm(random_feeder(seed, 24), faults=3, crews=2, seed=seed)
    assert_moving_the_last_fault_changes_only_the_future(play, case)
