import time
from dataclasses import replace

import pytest

from restoration.app.services import Services
from restoration.case.run import Proof
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.exercise.proofs.optimality_check import OptimalityCheck
from restoration.exercise.refusal import RefusedError
from restoration.exercise.text.optimality import verdict
from restoration.reporting.served_curve import served_curve
from tests.helpers import bus, chain, fault, patrol
from tests.storms import second_guessed


def checked(dispatcher):
    dispatcher.settled()
    dispatcher.exercise.check(120)
    deadline = time.monotonic() + 240
    while (snapshot := dispatcher.exercise.snapshot()).check.stage != "done":
        assert time.monotonic() < deadline, "the check never ended"
        time.sleep(0.02)
    return snapshot


def test_a_plan_checked_in_mid_storm_is_proven_best(start):
    dispatcher = start(chain(tripped=["CB"], faults=[fault("L4-5", 45)]))
    dispatcher.advance()
    snapshot = checked(dispatcher)
    assert snapshot.check.better is None
    assert verdict(snapshot)[0] == "This plan is proven the best."
    with pytest.raises(RefusedError):
        dispatcher.send("adopt", offer="")


def test_a_better_plan_is_adopted_stored_and_undone(start, tmp_path):
    with Services(tmp_path, workers=1) as services:
        dispatcher = start(second_guessed(), services)
        before = checked(dispatcher)
        assert "unchecked line" in verdict(before)[1]
        with pytest.raises(RefusedError):
            dispatcher.send("adopt", offer="another plan")
        adopted = dispatcher.send("adopt", offer=before.check.offer)
        assert (adopted.status, adopted.check) == ("settled", None)
        assert adopted.plan.visits == before.check.better.visits != before.plan.visits
    with Services(tmp_path, workers=1) as services:
        dispatcher = start(services=services, secret=dispatcher.secret)
        assert dispatcher.settled().plan == adopted.plan
        file = services.exercises.export(
            services.exercises.catalog.find(None, dispatcher.exercise.id)
        )
        assert (
            services.exercises.load(services.exercises.import_file("", file)).snapshot().plan
            == dispatcher.exercise.snapshot().plan
        )
        dispatcher.navigate("undo")
        assert dispatcher.settled().plan == before.plan
        offer = checked(dispatcher).check.offer
        dispatcher.advance()
        with pytest.raises(RefusedError, match="moved on"):
            dispatcher.send("adopt", offer=offer)


def test_a_report_ends_the_check_and_is_planned_without_it(start):
    dispatcher = start()
    dispatcher.advance(3)
    dispatcher.exercise.check(600)
    assert dispatcher.exercise.snapshot().check.stage != "done"
    dispatcher.send("damage", line="L2-3", repair_minutes=30)
    assert (dispatcher.settled().status, dispatcher.settled().check) == ("settled", None)
    with pytest.raises(RefusedError, match="seconds"):
        dispatcher.exercise.check(1e9)


@pytest.mark.parametrize(
    ("status", "bound", "words"),
    [("time limit", 87.66, "could save at most 12.4%"), ("unproven", 0, "Nothing was")],
)
def test_an_unfinished_proof_claims_no_more_than_its_bound(start, status, bound, words):
    snapshot = start(chain(patrols=[patrol(30, "L4-5")])).settled()
    check = OptimalityCheck(30, "done", proof=Proof(status, "cbc", 90, 100, bound, 100))
    finding, basis = verdict(replace(snapshot, check=check))
    assert words in finding
    assert "13:30" in basis and "1 unchecked line" in basis


def test_load_served_is_a_share_of_the_demand_at_that_minute(start):
    case = chain(
        buses=[bus(str(n), n, kw=100 if n else 0, profile="day") for n in range(6)],
        profiles=[{"profile": "day", "minute": 15, "factor": 0.5}],
        tripped=["CB"],
        faults=[fault("L4-5", 45)],
    )
    snapshot = start(case).settled()
    shown = exercise_scene(snapshot)
    assert shown["restored"] is not None
    assert [shown["frames"][n]["demand"] for n in (0, -1)] == [500, 250]
    assert served_curve(case, snapshot.plan, None, 0, shown["horizon"])["data"][-1]["y"][-1] == 100
