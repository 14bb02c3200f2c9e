"""What the exact planner claims is true, however its solver ends."""

import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.optimality import small_storm
from restoration.case.knowledge import Damage, scripted_knowledge
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.milp.solver import SolveOutcome, joint_model, prove
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.request import Method, Request
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.verify.plan import verify_plan
from tests.helpers import (
    FAULTS,
    NO_HURRY,
    assert_valid,
    chain,
    dark_at_end,
    fault,
    jobs,
    patrol,
    play_afresh,
    python,
)

CASE = chain(faults=[fault("L4-5", 120)])
KNOWN = scripted_knowledge(CASE, 0)
SABOTAGE = """
import os, time
from restoration.milp.joint import JointModel

def solve(*args):
    {}

JointModel.solve = solve
"""


def settled(case, known, previous=None, **method):
    *_, plan = make_plans(PlanningContext(case), Request(known, previous, method=Method(**method)))
    assert verify_plan(case, plan) == []
    return plan


@pytest.fixture(scope="module")
def beatable():
    """A storm, the rule planner's plan for it, and the proof of a better one."""
    case = small_storm(3)
    plan = settled(case, scripted_knowledge(case, 0), planner="rule")
    method = {"planner": "exact", "solver": "highs", "time_limit": 300, "start": "previous"}
    return case, plan, settled(case, plan.knowledge, plan, **method).proof


def test_it_improves_on_the_previous_plan(beatable):
    *_, best = beatable
    assert best.status == "optimal" and best.gap < 1e-3
    assert best.cost < 0.95 * best.start_cost


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("seconds", [1e-6, 0.03, 0.1, 0.3])
def test_the_proof_is_true_when_time_runs_out(beatable, solver, seconds):
    case, plan, best = beatable
    method = {"planner": "exact", "solver": solver, "time_limit": seconds, "start": "previous"}
    proof = settled(case, plan.knowledge, plan, **method).proof
    assert proof.bound <= best.cost + 1e-3 and best.bound - 1e-3 <= proof.cost <= proof.start_cost
    assert proof.status != "optimal" or proof.cost == pytest.approx(best.cost, rel=1e-3)
    assert seconds > 1e-6 or proof.status == "time limit"


@pytest.mark.parametrize("bound", [None, 1e9, 1])
def test_a_claim_that_the_plan_does_not_bear_out_is_no_proof(monkeypatch, bound):
    claim = SolveOutcome(found=True, proven=True, bound=bound), None
    monkeypatch.setattr("restoration.milp.joint.JointModel.solve", lambda *_: claim)
    assert settled(CASE, KNOWN, planner="exact").proof.status == "unproven"


def test_a_previous_plan_that_news_has_made_unsafe_is_not_kept():
    stale = settled(CASE, KNOWN)
    news = replace(KNOWN, minute=15, damage=(*KNOWN.damage, Damage("L0-1", 30, {}, 15)))
    news = as_followed(news, stale)
    request = Request(news, stale, method=Method("exact", 1e-6, start="previous"))
    for plan in make_plans(PlanningContext(CASE), request):
        assert (plan.knowledge, verify_plan(CASE, plan)) == (news, [])
    assert ("repair", "L0-1") in jobs(plan)


@pytest.mark.parametrize("start", ["fast", "nothing", "previous"])
def test_it_rolls_with_the_reports(play, start):
    case = chain(
        faults=[fault("L4-5", 45), fault("L1-2", 30)],
        patrols=[patrol(8, "L4-5"), patrol(37.5, "L1-2")],
    )
    run = play(case, method=Method("exact", NO_HURRY, start=start))
    assert [solve.proof.status for solve in run.solves] == ["optimal"] * 3
    assert dark_at_end(case, run) == set()


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_written_model_has_the_same_optimum(tmp_path, solver, suffix):
    path = str(tmp_path / f"storm{suffix}")
    proof = settled(CASE, KNOWN, planner="exact", solver=solver, model_path=path).proof
    model = joint_model(solver)
    model.read(str(tmp_path / f"storm-0{suffix}"))
    assert prove(model, 60).proven and proof.status == "optimal"
    assert model.objective_value == pytest.approx(proof.cost, rel=2e-4)


def test_a_model_too_large_is_not_built(monkeypatch):
    monkeypatch.setattr("restoration.planning.exact.planner.MOST_BUS_STEPS", 10)
    plan = settled(CASE, KNOWN, planner="exact")
    assert plan.proof.status == "unproven" and "its limit is 10" in plan.notice


@pytest.mark.parametrize(
    ("body", "notice"),
    [
        ("raise MemoryError('full')", "failed (MemoryError: full)"),
        ("time.sleep(600)", "overran its time limit and was stopped"),
        ("os._exit(1)", "crashed"),
    ],
    ids=["raises", "hangs", "crashes"],
)
def test_a_bad_solver_leaves_the_fast_plan_unproven(tmp_path, monkeypatch, play, body, notice):
    (tmp_path / "sitecustomize.py").write_text(SABOTAGE.format(body))
    fast = play(CASE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Worker() as worker:
        worker.wait_until_ready()
        monkeypatch.delenv("PYTHONPATH")
        hangs = "sleep" in body
        run = simulate(CASE, worker, method=Method("exact", 0.1 if hangs else NO_HURRY))
    assert run.solves[0].notice.startswith(f"The solver {notice}. This is the plan it started")
    status = "time limit" if hangs else "unproven"
    assert (run.solves[0].proof.status, run.visits) == (status, fast.visits)
    assert_valid(CASE, run)


def test_a_solver_that_is_stopped_leaves_the_best_plan_it_found(tmp_path, monkeypatch, beatable):
    case, start, best = beatable
    hang = SABOTAGE.format("time.sleep(600)").replace(
        "JointModel.solve", "JointModel.with_least_running"
    )
    (tmp_path / "sitecustomize.py").write_text(hang)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    clock, skipped = time.monotonic, [0]
    monkeypatch.setattr(
        "restoration.planning.workers.worker.time",
        SimpleNamespace(monotonic=lambda: clock() + skipped[0], perf_counter=time.perf_counter),
    )
    method = Method("exact", NO_HURRY, "highs", start="previous")
    with Worker() as worker:
        for plan in worker.plans(case, start.knowledge, start, method=method):
            if plan.proof.status != "unproven":  # the joint model has answered
                skipped[0] = NO_HURRY + method.grace
    assert (plan.stage, verify_plan(case, plan)) == ("settled", [])
    assert plan.proof.cost == pytest.approx(best.cost, rel=1e-3)
    assert "was stopped. This is the best plan it found" in plan.notice


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_model_can_be_freed_while_the_library_looks_up_a_function(solver):
    """The garbage collector may do that at any time. cffi holds a lock meanwhile."""
    code = f"""
import importlib
from restoration.milp.solver import joint_model
model = joint_model("{solver}")
with importlib.import_module("mip.{solver}").ffi._lock:
    model.solver.__del__()
model.solver._model = None
"""
    assert python("-c", code).returncode == 0


@pytest.mark.parametrize("name", ["exact_no_switches", "saifi_zero_profile"])
def test_the_smallest_cases_are_proved(name):
    run = play_afresh(load_case(FAULTS / f"{name}.json"), method=Method("exact", NO_HURRY))
    assert {solve.proof.status for solve in run.solves} == {"optimal"}
