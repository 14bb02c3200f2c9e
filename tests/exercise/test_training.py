import json
import time

import pytest

from restoration.exercise.event import RefusedError
from restoration.exercise.handover.order import switching_order
from restoration.exercise.room import ControlRoom
from restoration.exercise.training.drills import Drills
from restoration.exercise.training.goal import goal
from restoration.exercise.training.lessons import lesson_on, lessons
from restoration.exercise.training.progress import all_back, tally
from restoration.exercise.training.school import School

FIRST, SECOND, THIRD = lessons().values()


class Trainee:
    def __init__(self, room, lesson=FIRST, storm=None):
        self.drills = Drills(room)
        self.storm = storm or room.load(self.drills.start("me", lesson))

    def do(self, kind, **fields):
        return self.drills.move(self.storm, {"kind": kind, **fields})

    def wait(self, steps=1):
        for _ in range(steps):
            self.do("advance")
        return self

    def follow_hints(self, until=0):
        while not all_back(moment := self.storm.moment()) or moment.minute < until:
            assert moment.minute < 600
            self.do("hint")
            move = self.storm.moment().log[-1].event.move
            self.do("order", **move.model_dump()) if move else self.wait()
        return self

    def debrief(self, *, in_full=False):
        deadline = time.monotonic() + 120
        while True:
            found = self.drills.debrief(self.storm, in_full=in_full)[1]
            assert not found.failure and time.monotonic() < deadline
            if (found.decisions if in_full else found.score) is not None:
                return found
            time.sleep(0.02)

    def finish(self, **options):
        self.do("finish")
        return self.debrief(**options)


@pytest.mark.parametrize("name", lessons())
def test_every_hint_scores_as_the_planner_and_nothing_scores_zero(shared_room, name):
    keen = Trainee(shared_room, lessons()[name]).follow_hints()
    assert keen.finish().score.points == pytest.approx(100, abs=2)
    assert goal(keen.storm.moment(), keen.debrief().score).met
    assert tally(keen.storm.moment()).unsafe == 0
    for steps in (0, 5):
        score = Trainee(shared_room, lessons()[name]).wait(steps).finish().score
        assert (score.trainee, score.points) == (score.idle, 0)
        assert score.gain > 0


def test_the_third_lesson_needs_the_depot():
    case = THIRD.case
    poles = sum(fault.needs.get("pole", 0) for fault in case.faults)
    assert not any(crew.stock.get("pole") for crew in case.crews)
    assert poles > sum(crew.capacity // case.space({"pole": 1}) for crew in case.crews)


def test_with_nothing_to_gain_the_score_is_zero(shared_room):
    calm = lesson_on(FIRST.case.replace(faults=(), patrols=(), tripped=()))
    found = Trainee(shared_room, calm).finish(in_full=True)
    assert (found.score.gain, found.score.points, found.decisions) == (0, 0, [])


def test_a_preview_changes_nothing_but_an_unsafe_one_is_logged(shared_room):
    trainee = Trainee(shared_room).wait()
    before = trainee.storm.moment().plan
    assert trainee.do("preview", action="open", target="CB12").effect.startswith("Drops 480 kW")
    assert trainee.do("preview", action="close", target="CB1") is None
    trainee.do("order", action="close", target="CB1", blocked=None, managed=True)
    moment = trainee.storm.moment()
    assert (tally(moment), moment.plan) == ((0, 2, 0), before)
    assert moment.log[-1].event.blocked.path == ("L1-2", "L2-3", "L3-4", "L4-5")
    with pytest.raises(RefusedError, match="already open"):
        trainee.do("order", action="open", target="CB1")


def test_idleness_is_priced_and_a_replay_leaves_the_result_alone(shared_room):
    trainee = Trainee(shared_room).wait(3).follow_hints()
    with pytest.raises(RefusedError, match="finished"):
        trainee.do("replay", position=0)
    first = trainee.finish(in_full=True)
    [decision] = first.decisions
    assert (decision.minute, decision.until, decision.orders) == (15, 45, [])
    assert decision.points == pytest.approx(100 - first.score.points)
    trainee.do("replay", position=decision.position)
    assert trainee.follow_hints().finish().score.points == pytest.approx(100, abs=2)
    trainee.do("end_replay")
    assert trainee.debrief() == first


def test_finishing_before_the_last_close_misses_the_goal(shared_room):
    trainee = Trainee(shared_room).wait()
    for action, target in (("open", "R3"), ("open", "R6"), ("close", "CB1"), ("close", "R8")):
        trainee.do("order", action=action, target=target)
    trainee.do("order", action="repair", target="L4-5", crew="C1")
    found = trainee.wait(2).finish(in_full=True)
    met, text = goal(trainee.storm.moment(), found.score)
    assert not met and "leave 50 customers dark" in text
    [decision] = found.decisions
    assert (decision.minute, decision.due) == (45, 90)
    assert decision.instead[-1].startswith("Close R")


def test_giving_up_is_priced(shared_room):
    found = Trainee(shared_room).finish(in_full=True)
    assert [(d.until, round(d.points)) for d in found.decisions] == [(None, 100)]


def test_the_planner_gets_the_same_surprises_and_all_survives_a_restart(tmp_path):
    with ControlRoom(tmp_path, workers=1) as room:
        school = School(room)
        school.open_class("teacher", FIRST, "Monday")
        [group] = room.classes.of("teacher")
        school.surprise(group, 120, {"kind": "damage", "line": "L10-9", "repair_minutes": 30})
        secrets = [school.join(group.code, name) for name in ("Ana", "Ben")]
        ana, ben = (Trainee(room, storm=room.storm(secret)) for secret in secrets)
        score = ana.follow_hints(until=120).finish().score
        assert score.points == pytest.approx(100, abs=2)
        assert score.planner.restored > 150
        assert "L10-9" not in ben.wait(7).storm.moment().situation.damage
    with ControlRoom(tmp_path, workers=1) as room:
        ben = Trainee(room, storm=room.storm(secrets[1])).wait()
        assert ben.storm.moment().situation.trips == {"L10-9": "CB12"}
        assert ben.finish().score.points == 0
        seats = School(room).roster(group)
        assert [(s.name, s.debrief.score.points) for s in seats] == [
            ("Ana", score.points),
            ("Ben", 0),
        ]
        copy = room.import_file("other", room.export(room.shelf.find("teacher", seats[0].storm)))
        assert Trainee(room, storm=room.load(copy)).debrief().score == score


def test_a_file_cannot_unblock_an_unsafe_order(shared_room):
    trainee = Trainee(shared_room).wait()
    trainee.do("order", action="close", target="CB1")
    content = shared_room.export(shared_room.shelf.find("me", trainee.storm.id))
    assert tally(shared_room.load(shared_room.import_file("you", content)).moment()).unsafe == 1
    file = json.loads(content)
    file["events"][-1]["event"]["blocked"] = None
    with pytest.raises(RefusedError, match="does not follow"):
        shared_room.import_file("you", json.dumps(file).encode())


def test_a_generator_started_with_no_load_is_in_the_switching_order(shared_room):
    trainee = Trainee(
        shared_room, SECOND._replace(case=SECOND.case.replace(faults=(), patrols=(), tripped=()))
    )
    for action in ("stop", "start"):
        trainee.wait().do("order", action=action, target="G7")
    done = [(op.minute, op.action, op.targets) for op in switching_order(trainee.storm.moment())]
    assert (30, "start", ("G7",)) in done
