import pytest

from restoration.app.services import Services
from restoration.dashboard.views.dialogs.branches import own_choices
from restoration.exercise.refusal import RefusedError
from restoration.planning.workers.pool import WorkerPool
from tests.storms import early_start


def test_going_back_keeps_the_old_branch_and_moving_about_needs_no_solve(start, monkeypatch):
    user = start()
    opening, main = user.settled(), user.advance(2)
    assert len(user.navigate("go_back", 20).ahead) == 1
    user.send("delay", crew="C1", minutes=60)
    fork = user.settled()
    assert (fork.branch, fork.branch_count) == ("12:15 C1 delayed by 60 min", 2)
    assert own_choices(fork, fork.log[2:]) == ["12:15 C1 delayed by 60 min."]
    assert own_choices(main, main.log[2:]) == ["No choice of its own: the clock ran on."]

    jobs = []
    monkeypatch.setattr(WorkerPool, "submit", lambda _, job: jobs.append(job))
    assert [end.plan for end in user.exercise.branches().ends.values()] == [fork.plan, main.plan]
    assert user.navigate("go_to", 0).plan == opening.plan
    user.navigate("redo")
    assert user.navigate("redo").plan == fork.plan
    with pytest.raises(RefusedError, match="nothing to redo"):
        user.navigate("redo")
    user.navigate("undo")
    again = user.send("advance")
    assert (again.branch, again.branch_count, again.plan) == ("Main", 2, main.plan)
    assert user.navigate("open", 1).log == fork.log
    assert jobs == []


def test_branches_their_names_and_redo_outlast_the_server(start, tmp_path):
    with Services(tmp_path, workers=0) as services:
        user = start(services=services)
        for line in ("L2-3", "L3-4", "L4-5"):
            user.send("clear", line=line)
            user.navigate("undo")
        user.navigate("rename", 2, " Plan\nB ")
        user.navigate("delete", 1)
        for move in (("delete", 2), ("open", 1), ("rename", 0, " "), ("go_to", 2), ("go_to", "0")):
            with pytest.raises(RefusedError):
                user.navigate(*move)
    with Services(tmp_path, workers=0) as services:
        user = start(services=services, secret=user.secret)
        assert [branch.name for branch in user.exercise.branches().logs] == ["Main", "Plan B"]
        assert user.navigate("redo").line_state("L4-5") == "clear"


def test_a_new_branch_keeps_what_follows_apart_from_the_old_one(start, shared_services):
    user = start(early_start())
    first = user.advance()
    for _ in range(2):
        user.navigate("open", 0)
        user.send("new_branch")
    forked = user.advance()
    assert (forked.branch, forked.minute) == ("12:15 New branch (2)", 30)
    assert user.navigate("open", 0).plan == first.plan
    manager = shared_services.exercises
    copy = manager.import_file(
        "other", manager.export(manager.catalog.find(None, user.exercise.id))
    )
    assert len(manager.load(copy).branches().logs) == 3
    assert (user.advance().branch, user.exercise.snapshot().branch_count) == ("Main", 3)
