import sqlite3

import pytest

from restoration.exercise.database import FILE_NAME
from restoration.exercise.event import RefusedError
from restoration.exercise.pool import Pool
from restoration.exercise.room import ControlRoom, UnknownSecretError
from restoration.planning.worker import Worker


def test_quick_reports_end_in_the_plan_for_the_last(start):
    user = start()
    for line in ("L2-3", "L18-19", "L32-39", "L10-11"):
        user.send("damage", line=line, repair_minutes=30)
    moment = user.settled()
    assert moment.plan.knowledge == moment.situation.knowledge
    assert sum(visit.action == "repair" for visit in moment.plan.visits) == 4


def test_going_back_and_forth_between_planned_states_needs_no_solve(start, monkeypatch):
    user = start()
    before = user.settled()
    user.send("area_clear", area="A1")
    after = user.settled()
    jobs = []
    monkeypatch.setattr(Pool, "submit", lambda _, job: jobs.append(job))
    user.travel("undo")
    assert user.storm.moment().plan == before.plan
    assert user.send("area_clear", area="A1").plan == after.plan
    assert jobs == []


def test_a_late_plan_for_an_older_report_is_not_shown(start, monkeypatch):
    user = start()
    stale, jobs = user.settled().plan, []
    monkeypatch.setattr(Pool, "submit", lambda _, job: jobs.append(job))
    user.send("clear", line="L2-3")
    newer = user.send("damage", line="L52-57", repair_minutes=30)
    jobs[0].deliver(jobs[0], stale)
    assert user.storm.moment() == newer
    with pytest.raises(RefusedError, match="waits until the plan is settled"):
        user.send("advance")


def test_the_start_cannot_be_undone(start):
    with pytest.raises(RefusedError, match="nothing to undo"):
        start().travel("undo")


def test_each_secret_opens_its_own_storm_only(start, shared_room):
    one, other = start(), start()
    moment = one.send("clear", line="L2-3")
    assert other.storm.moment(moment.log[-1].id).line_state("L2-3") == "unchecked"
    for secret in ("", one.secret[:-1], None, one.storm.id):
        with pytest.raises(UnknownSecretError):
            shared_room.storm(secret)


def test_a_restarted_server_keeps_what_was_shown_and_plans_what_was_not(start, tmp_path):
    with ControlRoom(tmp_path, workers=1) as room:
        user = start(room=room)
        shown = user.advance()
    with ControlRoom(tmp_path, workers=0) as room:  # stopped before it can plan
        user = start(room=room, secret=user.secret)
        assert user.storm.moment().plan == shown.plan
        assert user.send("area_clear", area="A2").plan.stage == "hold"
    with ControlRoom(tmp_path, workers=1) as room:
        moment = start(room=room, secret=user.secret).settled()
    assert moment.log[:-1] == shown.log
    assert moment.plan.stage == "settled"
    assert moment.plan.knowledge == moment.situation.knowledge
    assert user.secret.encode() not in (tmp_path / FILE_NAME).read_bytes()


def test_a_planner_that_fails_outright_leaves_a_safe_state_and_says_so(start, monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("out of memory")

    user = start()
    user.settled()
    with monkeypatch.context() as patch:
        patch.setattr(Worker, "plans", broken)
        user.send("damage", line="L52-57", repair_minutes=30)
        moment = user.settled()
    assert (moment.status, moment.plan.stage) == ("failed", "hold")
    assert "out of memory" in moment.notice
    user.send("clear", line="L2-3")
    assert user.settled().status == "settled"


def test_an_unusable_data_folder_is_named(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(OSError, match=r"cannot keep storms in .*file"):
        ControlRoom(tmp_path / "file")
    (tmp_path / FILE_NAME).write_text("not a database, " * 20)
    with pytest.raises(OSError, match="not a database"):
        ControlRoom(tmp_path)


def test_a_file_from_a_newer_release_is_refused(tmp_path):
    file = sqlite3.connect(tmp_path / FILE_NAME)
    file.execute("PRAGMA user_version = 99")
    file.close()
    with pytest.raises(OSError, match="newer release"):
        ControlRoom(tmp_path)
