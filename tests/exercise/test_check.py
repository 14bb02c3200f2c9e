import time
from dataclasses import replace

import pytest

from restoration.case.run import Proof
from restoration.dashboard.charts.curve import served_curve
from restoration.dashboard.maps.scene import scene
from restoration.exercise.check import Check
from restoration.exercise.event import RefusedError
from restoration.exercise.room import ControlRoom
from restoration.exercise.verdict import verdict
from tests.helpers import bus, chain, fault, patrol
from tests.storms import second_guessed


def checked(dispatcher):
    dispatcher.settled()
    dispatcher.storm.check(120)
    deadline = time.monotonic() + 240
    while (moment := dispatcher.storm.moment()).check.stage != "done":
        assert time.monotonic() < deadline, "the check never ended"
        time.sleep(0.02)
    return moment


def test_a_plan_checked_in_mid_storm_is_proven_best(start):
    dispatcher = start(chain(tripped=["CB"], faults=[fault("L4-5", 45)]))
    dispatcher.advance()
    moment = checked(dispatcher)
    assert moment.check.better is None
    assert verdict(moment)[0] == "This plan is proven the best."
    with pytest.raises(RefusedError):
        dispatcher.send("adopt", offer="")


def test_a_better_plan_is_adopted_stored_and_undone(start, tmp_path):
    with ControlRoom(tmp_path, workers=1) as room:
        dispatcher = start(second_guessed(), room)
        before = checked(dispatcher)
        assert "unchecked line" in verdict(before)[1]
        with pytest.raises(RefusedError):
            dispatcher.send("adopt", offer="another plan")
        adopted = dispatcher.send("adopt", offer=before.check.offer)
        assert (adopted.status, adopted.check) == ("settled", None)
        assert adopted.plan.visits == before.check.better.visits != before.plan.visits
    with ControlRoom(tmp_path, workers=1) as room:
        dispatcher = start(room=room, secret=dispatcher.secret)
        assert dispatcher.settled().plan == adopted.plan
        file = room.export(room.shelf.find(None, dispatcher.storm.id))
        assert room.load(room.import_file("", file)).moment().plan == dispatcher.storm.moment().plan
        dispatcher.travel("undo")
        assert dispatcher.settled().plan == before.plan
        offer = checked(dispatcher).check.offer
        dispatcher.advance()
        with pytest.raises(RefusedError, match="moved on"):
            dispatcher.send("adopt", offer=offer)


def test_a_report_ends_the_check_and_is_planned_without_it(start):
    dispatcher = start()
    dispatcher.advance(3)
    dispatcher.storm.check(600)
    assert dispatcher.storm.moment().check.stage != "done"
    dispatcher.send("damage", line="L2-3", repair_minutes=30)
    assert (dispatcher.settled().status, dispatcher.settled().check) == ("settled", None)
    with pytest.raises(RefusedError, match="seconds"):
        dispatcher.storm.check(1e9)


@pytest.mark.parametrize(
    ("status", "bound", "words"),
    [("time limit", 87.66, "could save at most 12.4%"), ("unproven", 0, "Nothing was")],
)
def test_an_unfinished_proof_claims_no_more_than_its_bound(start, status, bound, words):
    moment = start(chain(patrols=[patrol(30, "L4-5")])).settled()
    check = Check(30, "done", proof=Proof(status, "cbc", 90, 100, bound, 100))
    finding, basis = verdict(replace(moment, check=check))
    assert words in finding
    assert "13:30" in basis and "1 unchecked line" in basis


def test_load_served_is_a_share_of_the_demand_at_that_minute(start):
    case = chain(
        buses=[bus(str(n), n, kw=100 if n else 0, profile="day") for n in range(6)],
        profiles=[{"profile": "day", "minute": 15, "factor": 0.5}],
        tripped=["CB"],
        faults=[fault("L4-5", 45)],
    )
    moment = start(case).settled()
    shown = scene(moment)
    assert shown["restored"] is not None
    assert [shown["frames"][n]["demand"] for n in (0, -1)] == [500, 250]
    assert served_curve(case, moment.plan, None, 0, shown["horizon"])["data"][-1]["y"][-1] == 100
