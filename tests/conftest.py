import os
from collections.abc import Callable, Iterator

import pytest

from restoration.app.services import Services
from restoration.case.model import Case
from restoration.case.run import Run
from restoration.formats.case_files import load_case
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from tests.dispatcher import Dispatcher
from tests.helpers import ROOT, assert_no_fallback, assert_valid
from tests.plan_cache import CachingWorker, use_cache

# The tests start over a hundred processes. None should compile the package, or start spare threads.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"

pytest.register_assert_rewrite("tests.handover.walk")

QUICK = [
    *(
        "case",
        "editor",
        "explain",
        "milp",
        "network",
        "powerflow",
        "reporting",
        "verify",
        "test_layers.py",
    ),
    *(f"formats/test_{name}.py" for name in ("case_json", "matpower", "pandapower", "tables")),
    *(
        f"planning/test_{name}.py"
        for name in ("crews", "limits", "loads", "microgrids", "under_ac")
    ),
    *(f"exercise/test_{name}.py" for name in ("released", "session")),
    *(f"dashboard/test_{name}.py" for name in ("access", "routes")),
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # A file's tests share its fixtures, and the browser's share one server and warm pages.
        group = "browser" if item.get_closest_marker("browser") else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))
        if any(item.path.is_relative_to(ROOT / "tests" / name) for name in QUICK):
            item.add_marker("quick")


@pytest.fixture(scope="session", autouse=True)
def plan_cache(tmp_path_factory, worker_id):
    """Pools and comparisons share it. A test that needs a true solve makes a `Worker`."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "plans"
    folder.mkdir(exist_ok=True)
    use_cache(folder)
    return folder


@pytest.fixture(scope="session")
def shared_worker() -> Iterator[Worker]:
    """One planner process for all the tests that do it no harm: starting one is slow."""
    with CachingWorker() as worker:
        yield worker


@pytest.fixture(scope="session")
def play(shared_worker: Worker) -> Callable[..., Run]:
    """Plays a case's storm, and fails the test if the run breaks a rule or a solver fails."""

    def play(case: Case, **options: object) -> Run:
        run = simulate(case, shared_worker, **options)
        assert_valid(case, run)
        assert_no_fallback(run)
        return run

    return play


@pytest.fixture(scope="session")
def shared_services(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("storms")) as services:
        yield services


@pytest.fixture
def start(shared_services):
    """Start a storm on a case or a bundled case's name, or resume one by its secret."""

    def start(case="das70", services=shared_services, secret=None):
        case = load_case(case) if isinstance(case, str) else case
        return Dispatcher(
            services, secret or services.exercises.admit(services.exercises.add_case(case))
        )

    return start
