"""Whatever the solver does, the user gets a safe plan and is told."""

import os
import signal
import threading
from dataclasses import replace

import pytest

from restoration.case.knowledge import Damage, scripted_knowledge
from restoration.formats.case_files import load_case
from restoration.planning.context import PlanningContext
from restoration.planning.replan import Replan
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker, WorkerError
from restoration.verify.plan import verify_plan
from tests.helpers import (
    NO_HURRY,
    assert_valid,
    chain,
    dark_at_end,
    fault,
    generator,
    substation,
    switch,
    wait_for,
)

# The generator cannot carry its whole island, so the planner needs the solver.
CASE = chain(
    switches=[switch("CB", "L0-1", "0"), switch("RCS", "L2-3", "3")],
    sources=[substation(), generator("5", 150)],
    faults=[fault("L1-2")],
)
KNOWN = scripted_knowledge(CASE, 0)
SABOTAGE = """
import os, time, mip

def optimize(*args, **options):
    {}

mip.Model.optimize = optimize
"""


@pytest.mark.parametrize(
    ("body", "notice"),
    [
        ("raise MemoryError('full')", "The solver failed (MemoryError: full)"),
        ("return mip.OptimizationStatus.ERROR", "The solver failed (SolverError"),
        ("time.sleep(600)", "The solver stopped answering"),
        ("os._exit(1)", "The solver crashed"),
    ],
    ids=["raises", "errs", "hangs", "crashes"],
)
def test_a_bad_solver_still_gives_a_safe_run_with_a_notice(tmp_path, monkeypatch, body, notice):
    # The planner process imports `sitecustomize` as it starts.
    (tmp_path / "sitecustomize.py").write_text(SABOTAGE.format(body))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Worker() as worker:
        worker.wait_until_ready()
        monkeypatch.delenv("PYTHONPATH")
        with monkeypatch.context() as patch:
            if "sleep" in body:
                patch.setattr("restoration.planning.workers.worker.SILENCE_SECONDS", 1)
                restore_patience_on_restart(worker, patch)
            run = simulate(CASE, worker)
        assert run.solves[0].notice.startswith(notice)
        assert_valid(CASE, run)
        assert dark_at_end(CASE, run) == set()
        assert simulate(CASE, worker).solves[0].notice == "", "a fresh process takes over"


def test_a_search_that_crashes_is_never_run_in_the_callers_process(tmp_path, monkeypatch):
    crash = (
        "import os, restoration.planning.fast.planner as p; p.FastPlanner = lambda *_: os._exit(1)"
    )
    (tmp_path / "sitecustomize.py").write_text(crash)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Worker() as worker:
        with pytest.raises(WorkerError, match="crashed, with and without the solver"):
            list(worker.plans(CASE, KNOWN, None))
        monkeypatch.delenv("PYTHONPATH")
        *_, plan = worker.plans(CASE, KNOWN, None)
        assert (plan.stage, verify_plan(CASE, plan)) == ("settled", [])


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="no way to freeze a process")
def test_a_process_that_reads_no_more_is_replaced(monkeypatch):
    large = CASE.replace(name="x" * 2_000_000)  # more than a pipe holds
    with Worker() as worker:
        worker.wait_until_ready()
        os.kill(frozen := worker.pid, signal.SIGSTOP)
        monkeypatch.setattr("restoration.planning.workers.worker.SILENCE_SECONDS", 1)
        restore_patience_on_restart(worker, monkeypatch)
        *_, plan = worker.plans(large, KNOWN, None)
        assert plan.notice.startswith("The solver stopped answering") and worker.pid != frozen


def restore_patience_on_restart(worker, patch):
    """Only the process that hangs is given up on quickly, so the machine's speed has no say."""
    restart = worker._restart

    def patient_restart():
        patch.setattr("restoration.planning.workers.worker.SILENCE_SECONDS", NO_HURRY)
        restart()

    patch.setattr(worker, "_restart", patient_restart)


def test_a_process_killed_between_requests_is_replaced():
    with Worker() as worker:
        worker.wait_until_ready()
        killed = worker.pid
        os.kill(killed, signal.SIGTERM)
        *_, plan = worker.plans(CASE, KNOWN, None)
        assert (plan.stage, verify_plan(CASE, plan)) == ("settled", [])
        assert worker.pid != killed


def test_a_process_says_that_it_compiles_only_if_nothing_is_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with Worker() as first:
        wait_for(lambda: first.compiling)
        first.wait_until_ready()
        assert not first.compiling
    with Worker() as second:
        second.wait_until_ready()
        assert ("loading", True) not in iter(second._answers.get, ("ready", None))


@pytest.fixture(scope="module")
def real_worker():
    with Worker() as worker:
        yield worker


def test_a_first_plan_comes_before_the_settled_one(real_worker):
    case = load_case("ieee123")
    plans = list(real_worker.plans(case, scripted_knowledge(case, 0), None))
    assert (plans[0].stage, plans[-1].stage) == ("first", "settled")
    assert [verify_plan(case, plan) for plan in plans] == [[]] * len(plans)


def test_a_cancelled_request_does_not_answer_the_next(real_worker):
    cancel = threading.Event()
    cancel.set()
    assert list(real_worker.plans(CASE, KNOWN, None, cancel=cancel)) == []
    calm = replace(KNOWN, damage=())
    assert [plan.knowledge for plan in real_worker.plans(CASE, calm, None)] == [calm, calm]


def test_the_hold_plan_makes_a_new_fault_safe(real_worker):
    case = chain()
    calm = scripted_knowledge(case, 0)
    *_, previous = real_worker.plans(case, calm, None)
    struck = replace(calm, damage=(Damage("L4-5", 60, {}, 0),), tripped=frozenset({"CB"}))
    plan = Replan(PlanningContext(case), struck, previous).hold()
    assert (plan.stage, plan.visits, verify_plan(case, plan)) == ("hold", (), [])
    assert set(plan.steps[-1].served) <= {"0"}
