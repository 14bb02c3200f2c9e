import pytest

from restoration.dashboard.keeping.branches import own_choices
from restoration.exercise.event import RefusedError
from restoration.exercise.pool import Pool
from restoration.exercise.room import ControlRoom


def test_going_back_keeps_the_old_branch_and_moving_about_needs_no_solve(start, monkeypatch):
    user = start()
    opening, main = user.settled(), user.advance(2)
    assert len(user.travel("go_back", 20).ahead) == 1
    user.send("delay", crew="C1", minutes=60)
    fork = user.settled()
    assert (fork.branch, fork.branch_count) == ("12:15 C1 delayed by 60 min", 2)
    assert own_choices(fork, fork.log[2:]) == ["12:15 C1 delayed by 60 min."]
    assert own_choices(main, main.log[2:]) == ["No choice of its own: the clock ran on."]

    jobs = []
    monkeypatch.setattr(Pool, "submit", lambda _, job: jobs.append(job))
    assert [end.plan for end in user.storm.branches().ends.values()] == [fork.plan, main.plan]
    assert user.travel("go_to", 0).plan == opening.plan
    user.travel("redo")
    assert user.travel("redo").plan == fork.plan
    with pytest.raises(RefusedError, match="nothing to redo"):
        user.travel("redo")
    user.travel("undo")
    again = user.send("advance")
    assert (again.branch, again.branch_count, again.plan) == ("Main", 2, main.plan)
    assert user.travel("open", 1).log == fork.log
    assert jobs == []


def test_branches_their_names_and_redo_outlast_the_server(start, tmp_path):
    with ControlRoom(tmp_path, workers=0) as room:
        user = start(room=room)
        for line in ("L2-3", "L3-4", "L4-5"):
            user.send("clear", line=line)
            user.travel("undo")
        user.travel("rename", 2, " Plan\nB ")
        user.travel("delete", 1)
        for move in (("delete", 2), ("open", 1), ("rename", 0, " "), ("go_to", 2), ("go_to", "0")):
            with pytest.raises(RefusedError):
                user.travel(*move)
    with ControlRoom(tmp_path, workers=0) as room:
        user = start(room=room, secret=user.secret)
        assert [branch.name for branch in user.storm.branches().logs] == ["Main", "Plan B"]
        assert user.travel("redo").line_state("L4-5") == "clear"
