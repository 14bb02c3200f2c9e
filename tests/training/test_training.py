import json
import time

import pytest

from restoration.app.services import Services
from restoration.exercise.refusal import RefusedError
from restoration.handover.switching_order import switching_order
from restoration.training.goal import goal
from restoration.training.lessons import lesson_on, lessons
from restoration.training.progress import all_back, tally

FIRST, SECOND, THIRD = lessons().values()


class Trainee:
    def __init__(self, services, lesson=FIRST, exercise=None):
        self.drills = services.drills
        self.exercise = exercise or services.exercises.load(self.drills.start("me", lesson))

    def do(self, kind, **fields):
        return self.drills.move(self.exercise, {"kind": kind, **fields})

    def wait(self, steps=1):
        for _ in range(steps):
            self.do("advance")
        return self

    def follow_hints(self, until=0):
        while not all_back(snapshot := self.exercise.snapshot()) or snapshot.minute < until:
            assert snapshot.minute < 600
            self.do("hint")
            move = self.exercise.snapshot().log[-1].event.move
            self.do("order", **move.model_dump()) if move else self.wait()
        return self

    def debrief(self, *, in_full=False):
        deadline = time.monotonic() + 120
        while True:
            found = self.drills.debrief(self.exercise, in_full=in_full)[1]
            assert not found.failure and time.monotonic() < deadline
            if (found.decisions if in_full else found.score) is not None:
                return found
            time.sleep(0.02)

    def finish(self, **options):
        self.do("finish")
        return self.debrief(**options)


@pytest.mark.parametrize("name", lessons())
def test_every_hint_scores_as_the_planner_and_nothing_scores_zero(shared_services, name):
    keen = Trainee(shared_services, lessons()[name]).follow_hints()
    assert keen.finish().score.points == pytest.approx(100, abs=2)
    assert goal(keen.exercise.snapshot(), keen.debrief().score).met
    assert tally(keen.exercise.snapshot()).unsafe == 0
    for steps in (0, 5):
        score = Trainee(shared_services, lessons()[name]).wait(steps).finish().score
        assert (score.trainee, score.points) == (score.idle, 0)
        assert score.gain > 0


def test_the_third_lesson_needs_the_depot():
    case = THIRD.case
    poles = sum(fault.needs.get("pole", 0) for fault in case.faults)
    assert not any(crew.stock.get("pole") for crew in case.crews)
    assert poles > sum(crew.capacity // case.space({"pole": 1}) for crew in case.crews)


def test_with_nothing_to_gain_the_score_is_zero(shared_services):
    calm = lesson_on(FIRST.case.replace(faults=(), patrols=(), tripped=()))
    found = Trainee(shared_services, calm).finish(in_full=True)
    assert (found.score.gain, found.score.points, found.decisions) == (0, 0, [])


def test_a_preview_changes_nothing_but_an_unsafe_one_is_logged(shared_services):
    trainee = Trainee(shared_services).wait()
    before = trainee.exercise.snapshot().plan
    assert trainee.do("preview", action="open", target="CB12").effect.startswith("Drops 480 kW")
    assert trainee.do("preview", action="close", target="CB1") is None
    trainee.do("order", action="close", target="CB1", blocked=None, managed=True)
    snapshot = trainee.exercise.snapshot()
    assert (tally(snapshot), snapshot.plan) == ((0, 2, 0), before)
    assert snapshot.log[-1].event.blocked.path == ("L1-2", "L2-3", "L3-4", "L4-5")
    with pytest.raises(RefusedError, match="already open"):
        trainee.do("order", action="open", target="CB1")


def test_idleness_is_priced_and_a_replay_leaves_the_result_alone(shared_services):
    trainee = Trainee(shared_services).wait(3).follow_hints()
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


def test_finishing_before_the_last_close_misses_the_goal(shared_services):
    trainee = Trainee(shared_services).wait()
    for action, target in (("open", "R3"), ("open", "R6"), ("close", "CB1"), ("close", "R8")):
        trainee.do("order", action=action, target=target)
    trainee.do("order", action="repair", target="L4-5", crew="C1")
    found = trainee.wait(2).finish(in_full=True)
    met, text = goal(trainee.exercise.snapshot(), found.score)
    assert not met and "leave 50 customers dark" in text
    [decision] = found.decisions
    assert (decision.minute, decision.due) == (45, 90)
    assert decision.instead[-1].startswith("Close R")


def test_giving_up_is_priced(shared_services):
    found = Trainee(shared_services).finish(in_full=True)
    assert [(d.until, round(d.points)) for d in found.decisions] == [(None, 100)]


def test_the_planner_gets_the_same_surprises_and_all_survives_a_restart(tmp_path):
    with Services(tmp_path, workers=1) as services:
        classes = services.classes
        classes.open_class("teacher", FIRST, "Monday")
        [group] = services.classes.store.of("teacher")
        classes.surprise(group, 120, {"kind": "damage", "line": "L10-9", "repair_minutes": 30})
        secrets = [classes.join(group.code, name) for name in ("Ana", "Ben")]
        ana, ben = (
            Trainee(services, exercise=services.exercises.opened_by(secret)) for secret in secrets
        )
        score = ana.follow_hints(until=120).finish().score
        assert score.points == pytest.approx(100, abs=2)
        assert score.planner.restored > 150
        assert "L10-9" not in ben.wait(7).exercise.snapshot().reported.damage
    with Services(tmp_path, workers=1) as services:
        ben = Trainee(services, exercise=services.exercises.opened_by(secrets[1])).wait()
        assert ben.exercise.snapshot().reported.trips == {"L10-9": "CB12"}
        assert ben.finish().score.points == 0
        trainees = services.classes.roster(group)
        assert [(s.name, s.debrief.score.points) for s in trainees] == [
            ("Ana", score.points),
            ("Ben", 0),
        ]
        copy = services.exercises.import_file(
            "other",
            services.exercises.export(
                services.exercises.catalog.find("teacher", trainees[0].exercise)
            ),
        )
        assert Trainee(services, exercise=services.exercises.load(copy)).debrief().score == score


def test_a_file_cannot_unblock_an_unsafe_order(shared_services):
    trainee = Trainee(shared_services).wait()
    trainee.do("order", action="close", target="CB1")
    content = shared_services.exercises.export(
        shared_services.exercises.catalog.find("me", trainee.exercise.id)
    )
    assert (
        tally(
            shared_services.exercises.load(
                shared_services.exercises.import_file("you", content)
            ).snapshot()
        ).unsafe
        == 1
    )
    file = json.loads(content)
    file["events"][-1]["event"]["blocked"] = None
    with pytest.raises(RefusedError, match="does not follow"):
        shared_services.exercises.import_file("you", json.dumps(file).encode())


def test_a_generator_started_with_no_load_is_in_the_switching_order(shared_services):
    trainee = Trainee(
        shared_services,
        SECOND._replace(case=SECOND.case.replace(faults=(), patrols=(), tripped=())),
    )
    for action in ("stop", "start"):
        trainee.wait().do("order", action=action, target="G7")
    done = [
        (op.minute, op.action, op.targets) for op in switching_order(trainee.exercise.snapshot())
    ]
    assert (30, "start", ("G7",)) in done
