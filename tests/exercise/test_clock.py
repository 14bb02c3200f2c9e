from dataclasses import replace

import pytest

from restoration.app.services import Services
from restoration.case.run import Run, served_kw, unserved_kwh
from restoration.exercise.refusal import RefusedError
from restoration.exercise.status.crews import restored_at
from restoration.formats.case_files import load_case
from restoration.planning.workers.worker import Worker
from restoration.verify.islands import energized
from restoration.verify.plan import verify_run
from tests.helpers import wait_for
from tests.storms import assessed


@pytest.mark.parametrize("early", [0, 7])
def test_running_the_clock_gives_a_valid_run_that_ends_with_all_load_served(start, early):
    case = load_case("das70")
    case = case.replace(patrols=[p.replace(minute=p.minute - early) for p in case.patrols])
    user = start(case)
    while not (snapshot := user.advance()).finished:
        pass
    steps = snapshot.plan.steps
    run = Run("coordinated", unserved_kwh(case, steps), snapshot.plan.visits, steps, ())
    assert verify_run(case, run) == []
    assert served_kw(case, snapshot.step) == pytest.approx(case.total_kw)
    assert restored_at(snapshot) <= snapshot.minute
    assert snapshot.reported.damage["L10-11"].reported == 15 - early
    with pytest.raises(RefusedError, match="storm is over"):
        user.send("advance")

    # The map's islands agree with those that the verifier finds for itself.
    for step in steps:
        unsafe = snapshot.unsafe(step.minute)
        supply = snapshot.loaded.supply(step, unsafe)
        live = {bus for bus, zone in snapshot.loaded.zones.of_bus.items() if supply[zone]}
        assert live == {bus for part in energized(case, step, unsafe) for bus in part.buses}


def test_a_patrol_leaves_alone_what_the_user_has_reported(start):
    user = start()
    user.send("clear", line="L10-11")
    snapshot = user.advance()
    assert set(snapshot.reported.damage) == {"L68-69"}


def test_without_the_script_the_clock_outruns_the_plan_and_reports_wait(start):
    user = start()
    user.send("script", on=False)
    first = user.settled()
    snapshot = user.advance(len(first.plan.steps) + 1)
    assert snapshot.plan.steps[-1].minute > snapshot.minute > first.plan.steps[-1].minute
    assert snapshot.reported.unchecked == first.reported.unchecked

    known = user.send("script", on=True).reported
    assert not known.unchecked
    assert [damage.reported for damage in known.damage.values()] == [snapshot.minute] * 4


def test_a_fault_that_no_patrol_covers_is_known_from_the_start(start):
    case = load_case("das70")
    snapshot = start(case.replace(patrols=case.patrols[1:])).exercise.snapshot()
    assert set(snapshot.reported.damage) == {"L10-11", "L68-69"}
    assert snapshot.case.faults == ()


def test_plans_made_ahead_of_the_clock_are_the_same_and_stay_unseen(start, tmp_path, monkeypatch):
    def played(user):
        plans = [user.settled().plan, *(user.advance().plan for _ in range(5))]
        user.navigate("go_back", 15)
        user.send("damage", line="L0-1", repair_minutes=30)
        return [replace(plan, seconds=0) for plan in (*plans, user.advance(2).plan)]

    expected = played(start(assessed()))
    monkeypatch.setattr("restoration.exercise.plans_ahead.FEWEST_BUSES", 0)
    monkeypatch.setattr("restoration.planning.workers.pool.Worker", Worker)  # it has no cache
    with Services(tmp_path) as services:
        user = start(assessed(), services)
        early = user.exercise._plans.ahead
        wait_for(
            lambda: sum(bool(e.plan and e.plan.stage == "settled") for e in list(early._early)) > 3
        )
        assert not user.settled().plan.knowledge.damage
        assert user.send("advance").status == "settled"
        user.navigate("undo")
        assert played(user) == expected
