from collections.abc import Callable, Iterator

import pytest

from restoration.case.model import Case
from restoration.case.run import Run
from restoration.planning.simulate import simulate
from restoration.planning.worker import Worker
from tests.helpers import assert_valid


@pytest.fixture(scope="session")
def shared_worker() -> Iterator[Worker]:
    """One planner process for all the tests that do it no harm: starting one is slow."""
    with Worker() as worker:
        yield worker


@pytest.fixture(scope="session")
def play(shared_worker: Worker) -> Callable[..., Run]:
    """Plays a case's storm, and fails the test if the run breaks a rule or a solver fails."""

    def play(case: Case, **options: object) -> Run:
        run = simulate(case, shared_worker, **options)
        assert_valid(case, run)
        assert [solve.notice for solve in run.solves if "solver" in solve.notice] == []
        return run

    return play
