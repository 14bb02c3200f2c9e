import pytest

from restoration.case.checks import find_mistakes
from restoration.formats.case_files import load_case
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import chain


def test_a_seed_names_one_valid_storm():
    feeder = load_case("ieee123")
    first, again, other = (add_storm(feeder, faults=6, crews=2, seed=n) for n in (1, 1, 2))
    assert first == again != other
    assert (len(first.faults), len(first.crews), find_mistakes(first)) == (6, 2, [])


def test_random_feeders_are_valid():
    for seed in range(30):
        assert find_mistakes(add_storm(random_feeder(seed), faults=3, crews=2, seed=seed)) == []


def test_a_fault_trips_its_breaker_and_all_beyond_is_patrolled():
    case = add_storm(chain(), faults=1, crews=1)
    assert (case.tripped, case.patrol_minute.keys()) == (("CB",), case.line.keys())


@pytest.mark.parametrize(("faults", "crews"), [(6, 1), (-1, 1), (1, -1)])
def test_an_impossible_storm_is_refused(faults, crews):
    with pytest.raises(ValueError, match="must"):
        add_storm(chain(), faults=faults, crews=crews)
