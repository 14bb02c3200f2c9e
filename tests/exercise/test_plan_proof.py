import threading

import mip
import pytest

from restoration.app.services import Services
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.exercise.proofs.plan_proof import offer_of
from restoration.exercise.refusal import RefusedError
from restoration.exercise.text.optimality import assumptions, gain, nearness, proviso
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_bounds
from restoration.planning.request import Method, ProofRequest
from restoration.planning.workers import pool, proofs
from restoration.planning.workers.worker import WorkerError
from tests.helpers import chain, fault, wait_for
from tests.storms import early_start, far_and_large


class InThisProcess:
    """Stands in for the proof's process, so that a test can watch the solver and hold it up."""

    def __init__(self):
        self.go, self.cancels, self.error = threading.Event(), [], None
        self.go.set()

    def bounds(self, case, plan, *, cancel):
        self.cancels.append(cancel)
        wait_for(lambda: self.go.is_set() or cancel.is_set())
        for bound in make_bounds(PlanningContext(case), ProofRequest(plan)):
            if not cancel.is_set():
                yield bound
        if self.error:
            raise WorkerError(self.error)

    def close(self):
        pass


@pytest.fixture
def prover(monkeypatch):
    stand_in = InThisProcess()
    monkeypatch.setattr(proofs, "Worker", lambda niceness: stand_in)
    return stand_in


@pytest.fixture
def services(prover, tmp_path):
    with Services(tmp_path, workers=1) as own:
        yield own


def proved(user):
    wait_for(lambda: (proof := user.exercise.snapshot().proof) and proof.done)
    return user.exercise.snapshot()


def test_every_update_reaches_a_python_mip_solve(start, services, monkeypatch):
    solves, optimize = [], mip.Model.optimize
    monkeypatch.setattr(
        mip.Model, "optimize", lambda *asked, **how: solves.append(1) or optimize(*asked, **how)
    )
    user = start(early_start(), services)
    for update in (
        lambda: None,
        lambda: user.send("advance"),
        lambda: user.send("clear", line="L0-1"),
        lambda: user.send("damage", line="L0-1", repair_minutes=20, needs={}),
        lambda: user.send("keep"),
    ):
        update()
        assert exercise_scene(proved(user))["gap"] is not None
        assert solves
        solves.clear()


def test_no_plan_waits_for_a_proof_and_the_next_report_cancels_it(start, services, prover):
    prover.go.clear()
    user = start(early_start(), services)
    waiting = user.settled()
    assert (exercise_scene(waiting)["gap"], exercise_scene(waiting)["proving"]) == (None, True)
    assert (nearness(waiting), proviso(waiting)) == ("Proving how good the plan is", "")
    wait_for(lambda: prover.cancels)
    waiting = user.advance()
    assert waiting.status == "settled" and prover.cancels[0].is_set()
    prover.go.set()
    done = proved(user)
    assert done.version != waiting.version
    assert done.version.split("/")[0] == waiting.version.split("/")[0]
    assert (nearness(done), exercise_scene(done)["proving"]) == ("Proved the best possible", False)
    assert "patrols report clear" in proviso(done) and "1 unchecked line" in assumptions(done)[1]
    assert user.advance().proof == done.proof  # the clock moved, and the plan stands


def test_an_undo_finds_its_plan_proved_already(start, services, prover):
    user = start(early_start(), services)
    before = proved(user).proof
    user.send("clear", line="L0-1")
    proved(user)
    assert (user.navigate("undo").proof, len(prover.cancels)) == (before, 2)


def test_a_plan_is_proved_again_once_a_report_is_overdue(start, services):
    user = start(early_start(), services)
    user.send("script", on=False)
    hoped = proved(user).proof
    user.advance()
    late = proved(user).proof
    assert (hoped.minute, late.minute) == (0, 15)
    # The west is due at minute 60 still, and the east is now expected at minute 135.
    assert (hoped.bound.at_stake_kwh, late.bound.at_stake_kwh) == (125, 275)


def test_a_proof_ends_at_its_first_bound_while_another_waits(start, services, prover):
    prover.go.clear()
    first = start(early_start(), services)
    first.settled()
    wait_for(lambda: prover.cancels)
    second = start(far_and_large(), services)
    second.settled()
    prover.go.set()
    assert proved(first).proof.bound and proved(second).proof.bound
    assert [cancel.is_set() for cancel in prover.cancels] == [True, False]


def test_a_failed_proof_shows_no_figure_and_leaves_the_plan(start, services, prover):
    prover.error = "crashed"
    snapshot = proved(start(chain(faults=[fault("L1-2")]), services))
    assert (snapshot.status, exercise_scene(snapshot)["gap"]) == ("settled", None)
    assert nearness(snapshot) == "The proof failed"
    assert assumptions(snapshot)[0].startswith("The solver crashed.")


def test_a_better_plan_is_offered_until_the_clock_moves(start, services, monkeypatch):
    plans = pool.Worker.plans
    monkeypatch.setattr(
        pool.Worker,
        "plans",
        lambda *asked, **how: plans(*asked, **how | {"method": Method("rule")}),
    )
    user = start(far_and_large(), services)
    before = proved(user)
    assert gain(before).startswith("A better plan saves ")
    assert user.advance().better is None
    with pytest.raises(RefusedError, match="moved on"):
        user.send("adopt", offer=offer_of(before.better))
    user.navigate("undo")
    adopted = user.send("adopt", offer=offer_of(before.better))
    assert adopted.plan.visits == before.better.visits != before.plan.visits
    assert (gain(after := proved(user)), after.proof.bound.gap) == ("", 0)
