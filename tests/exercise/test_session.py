import sqlite3

import pytest

from restoration.app.services import Services
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.dashboard.views.dispatch.side_panel import latest_change
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.database import FILE_NAME
from restoration.exercise.storage.keys import UnknownSecretError
from restoration.planning.workers.pool import WorkerPool
from restoration.planning.workers.worker import Worker


def test_quick_reports_end_in_the_plan_for_the_last(start):
    user = start()
    for line in ("L2-3", "L18-19", "L32-39", "L10-11"):
        user.send("damage", line=line, repair_minutes=30)
    snapshot = user.settled()
    assert snapshot.plan.knowledge == snapshot.reported.knowledge
    assert sum(visit.action == "repair" for visit in snapshot.plan.visits) == 4


def test_going_back_and_forth_between_planned_states_needs_no_solve(start, monkeypatch):
    user = start()
    before = user.settled()
    user.send("area_clear", area="A1")
    after = user.settled()
    jobs = []
    monkeypatch.setattr(WorkerPool, "submit", lambda _, job: jobs.append(job))
    user.navigate("undo")
    assert user.exercise.snapshot().plan == before.plan
    assert user.send("area_clear", area="A1").plan == after.plan
    assert jobs == []


def test_a_late_plan_for_an_older_report_is_not_shown(start, monkeypatch):
    user = start()
    stale, jobs = user.settled().plan, []
    monkeypatch.setattr(WorkerPool, "submit", lambda _, job: jobs.append(job))
    user.send("clear", line="L2-3")
    newer = user.send("damage", line="L52-57", repair_minutes=30)
    jobs[0].deliver(jobs[0], stale, None)
    assert user.exercise.snapshot() == newer
    with pytest.raises(RefusedError, match="waits until the plan is settled"):
        user.send("advance")


def test_the_start_cannot_be_undone(start):
    with pytest.raises(RefusedError, match="nothing to undo"):
        start().navigate("undo")


def test_each_secret_opens_its_own_storm_only(start, shared_services):
    one, other = start(), start()
    snapshot = one.send("clear", line="L2-3")
    assert other.exercise.snapshot(snapshot.log[-1].id).line_state("L2-3") == "unchecked"
    for secret in ("", one.secret[:-1], None, one.exercise.id):
        with pytest.raises(UnknownSecretError):
            shared_services.exercises.opened_by(secret)


def test_a_restarted_server_keeps_what_was_shown_and_plans_what_was_not(start, tmp_path):
    with Services(tmp_path, workers=1) as services:
        user = start(services=services)
        shown = user.advance()
    with Services(tmp_path, workers=0) as services:  # stopped before it can plan
        user = start(services=services, secret=user.secret)
        assert user.exercise.snapshot().plan == shown.plan
        assert user.send("area_clear", area="A2").plan.stage == "hold"
    with Services(tmp_path, workers=1) as services:
        snapshot = start(services=services, secret=user.secret).settled()
    assert snapshot.log[:-1] == shown.log
    assert snapshot.plan.stage == "settled"
    assert snapshot.plan.knowledge == snapshot.reported.knowledge
    assert user.secret.encode() not in (tmp_path / FILE_NAME).read_bytes()


def test_a_planner_that_fails_outright_leaves_a_safe_state_and_says_so(start, monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("out of memory")

    user = start()
    user.settled()
    with monkeypatch.context() as patch:
        patch.setattr(Worker, "plans", broken)
        user.send("damage", line="L52-57", repair_minutes=30)
        snapshot = user.settled()
    assert (snapshot.status, snapshot.plan.stage) == ("failed", "hold")
    assert "out of memory" in snapshot.notice
    user.send("clear", line="L2-3")
    assert user.settled().status == "settled"


def test_an_unusable_data_folder_is_named(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(OSError, match=r"cannot keep storms in .*file"):
        Services(tmp_path / "file")
    (tmp_path / FILE_NAME).write_text("not a database, " * 20)
    with pytest.raises(OSError, match="not a database"):
        Services(tmp_path)


def test_a_file_from_a_newer_release_is_refused(tmp_path):
    file = sqlite3.connect(tmp_path / FILE_NAME)
    file.execute("PRAGMA user_version = 99")
    file.close()
    with pytest.raises(OSError, match="newer release"):
        Services(tmp_path)


def test_a_plan_that_waits_for_the_planner_to_be_compiled_says_so(start, monkeypatch):
    user = start()
    user.settled()
    monkeypatch.setattr(WorkerPool, "submit", lambda *_: None)
    planning = user.send("clear", line="L2-3")
    assert "Re-planning" in str(latest_change(planning, 0))
    monkeypatch.setattr(WorkerPool, "compiling", True)
    preparing = user.exercise.snapshot()
    assert planning.version != preparing.version == user.exercise.version
    assert exercise_scene(preparing)["preparing"]
    assert "Preparing the planner. This happens once" in str(latest_change(preparing, 0))
    assert not user.navigate("undo").preparing, "a settled plan waits for nothing"
