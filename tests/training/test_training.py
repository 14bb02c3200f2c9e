import json

import pytest

from restoration.app.permissions import Viewer
from restoration.app.services import Services
from restoration.dashboard.views.training.debrief_page import debrief_page
from restoration.exercise.refusal import RefusedError
from restoration.handover.switching_order import switching_order
from restoration.training.lessons import lesson_on, lessons, on_terms
from restoration.training.progress import tally, without_look_ahead
from tests.training.trainee import ASSESSMENT, CLEARANCE, FIRST, SECOND, THIRD, WEAK_TIE, Trainee


@pytest.mark.parametrize("level", ["assisted", "procedure"])
@pytest.mark.parametrize("name", lessons())
def test_every_hint_passes_and_scores_as_the_planner(shared_services, name, level):
    keen = Trainee(shared_services, lessons()[name], level=level).follow_hints()
    assert keen.finish().score.points == pytest.approx(100, abs=2)
    assert keen.verdict().passed
    hints = [e.event for e in keen.exercise.snapshot().log if e.event.kind == "hint"]
    moves = [hint for hint in hints if hint.move]
    assert tally(keen.exercise.snapshot()) == (len(moves), 0, len(moves))
    for hint in moves:
        assert (hint.move.target or hint.move.crew) in str(hint.move.order) and hint.why


@pytest.mark.parametrize("name", lessons())
def test_no_order_scores_zero_and_fails(shared_services, name):
    for steps in (0, 5):
        idle = Trainee(shared_services, lessons()[name]).wait(steps)
        score = idle.finish().score
        assert (score.trainee, score.points, idle.verdict().passed) == (score.idle, 0, False)
        assert score.gain > 0


def test_one_unsafe_order_fails_whatever_the_score(shared_services):
    trainee = Trainee(shared_services).wait()
    assert trainee.order("close", "CB1")
    assert trainee.follow_hints().finish().score.points == pytest.approx(100, abs=2)
    assert trainee.verdict() == (False, "1 unsafe order had to be blocked.")


@pytest.mark.parametrize(("mark", "passed"), [(50, True), (95, False)])
def test_the_pass_mark_decides_last(shared_services, mark, passed):
    trainee = Trainee(shared_services, pass_mark=mark).wait(3).follow_hints()
    assert 50 < trainee.finish().score.points < 95
    assert trainee.verdict().passed == passed and f"pass mark of {mark}" in trainee.verdict().reason


def test_an_exam_has_no_help_no_future_and_no_second_attempt(shared_services):
    trainee = Trainee(shared_services, exam=True).wait()
    trainee.order("repair", "L4-5", crew="C1")
    for kind, fields in (("hint", {}), ("preview", {"action": "close", "target": "CB1"})):
        with pytest.raises(RefusedError, match="An exam has no"):
            trainee.do(kind, **fields)
    assert without_look_ahead(trainee.exercise.snapshot()).plan.steps[-1].minute == 15
    trainee.finish()
    with pytest.raises(RefusedError, match="An exam has no"):
        trainee.do("replay", position=0)


@pytest.mark.parametrize("terms", [{"level": "hard"}, {"pass_mark": "101"}, {"exam": "maybe"}])
def test_terms_that_make_no_sense_are_refused(shared_services, terms):
    with pytest.raises(RefusedError, match=f"(?i){next(iter(terms)).replace('_', ' ')}"):
        Trainee(shared_services, **terms)


@pytest.mark.parametrize("lesson", [FIRST, THIRD, CLEARANCE], ids=lambda each: each.case.name)
def test_the_return_to_normal_can_be_ordered_and_costs_no_points(shared_services, lesson):
    trainee = Trainee(shared_services, lesson).follow_hints()
    while "back to normal" not in (hint := trainee.hint(to_normal=True)).why:
        assert len(trainee.exercise.snapshot().log) < 400
        trainee.do("order", **hint.move.model_dump()) if hint.move else trainee.wait()
    assert switching_order(trainee.exercise.snapshot())[-1].action == "confirm"
    assert trainee.finish().score.points == pytest.approx(100, abs=2) and trainee.verdict().passed


def test_shedding_by_hand_lets_a_weak_tie_close(shared_services):
    trainee = Trainee(shared_services, WEAK_TIE)
    trainee.order("open", "R3")
    assert "overload L9-8" in trainee.do("preview", action="close", target="R8").effect
    for bus in "345":
        trainee.order("shed", bus)
    assert trainee.order("close", "R8") is None
    assert {"6", "7", "8"} == {*"345678"}.intersection(
        trainee.wait().exercise.snapshot().step.served
    )
    assert "overload L9-8" in trainee.order("pick up", "3")
    trainee.order("shed", "6")
    assert trainee.order("pick up", "3") is None
    assert "3" in trainee.exercise.snapshot().step.served


def test_the_third_lesson_needs_the_depot():
    case = THIRD.case
    poles = sum(fault.needs.get("pole", 0) for fault in case.faults)
    assert not any(crew.stock.get("pole") for crew in case.crews)
    assert poles > sum(crew.capacity // case.space({"pole": 1}) for crew in case.crews)


def test_with_nothing_to_gain_the_score_is_zero(shared_services):
    calm = lesson_on(FIRST.case.replace(faults=(), patrols=(), tripped=()))
    found = Trainee(shared_services, calm).finish(in_full=True)
    assert (found.score.gain, found.score.points, found.decisions) == (0, 0, [])


def test_a_preview_changes_nothing_and_only_an_unsafe_order_counts(shared_services):
    trainee = Trainee(shared_services).wait()
    before = trainee.exercise.snapshot().plan
    assert trainee.do("preview", action="open", target="CB12").effect.startswith("Drops 480 kW")
    assert trainee.do("preview", action="close", target="CB1").unsafe
    trainee.do("order", action="close", target="CB1", blocked=None, managed=True)
    snapshot = trainee.exercise.snapshot()
    assert (tally(snapshot), snapshot.plan) == ((0, 1, 0), before)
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


def test_finishing_before_the_last_close_fails_whatever_the_score(shared_services):
    trainee = Trainee(shared_services).wait()
    for action, target in (("open", "R3"), ("open", "R6"), ("close", "CB1"), ("close", "R8")):
        trainee.do("order", action=action, target=target)
    trainee.do("order", action="repair", target="L4-5", crew="C1")
    found = trainee.wait(2).finish(in_full=True)
    passed, text = trainee.verdict()
    assert found.score.points > 70 and not passed and "leave 50 customers dark" in text
    [decision] = found.decisions
    assert (decision.minute, decision.due) == (45, 90)
    assert decision.instead[-1].startswith("Close R")


def test_giving_up_is_priced(shared_services):
    found = Trainee(shared_services).finish(in_full=True)
    assert [(d.until, round(d.points)) for d in found.decisions] == [(None, 100)]


@pytest.mark.parametrize("level", ["assisted", "procedure"])
def test_an_overrun_and_a_stuck_switch_are_surprises(shared_services, level):
    classes, [fault] = shared_services.classes, FIRST.case.faults
    classes.open_class(level, on_terms(FIRST, {"level": level}), "Monday")
    [group] = classes.store.of(level)
    tie = next(switch.id for switch in FIRST.case.switches if not switch.closed)
    classes.surprise(group, 0, {"kind": "overrun", "line": fault.line, "minutes": 45})
    classes.surprise(group, 0, {"kind": "stuck", "switch": tie})
    with pytest.raises(RefusedError, match="no fault on 'L0'"):
        classes.surprise(group, 0, {"kind": "overrun", "line": "L0", "minutes": 45})
    exercise = shared_services.exercises.opened_by(classes.join(group.code, "Ana"))
    trainee = Trainee(shared_services, exercise=exercise)
    with pytest.raises(RefusedError, match="is stuck"):
        trainee.order("close", tie)
    score = trainee.follow_hints().finish().score
    [repair] = (visit for visit in exercise.snapshot().plan.visits if visit.action == "repair")
    assert repair.end - repair.start == fault.repair_minutes + 45
    assert score.points == pytest.approx(100, abs=2)
    manager = shared_services.exercises
    copy = manager.import_file("other", manager.export(manager.catalog.find(None, exercise.id)))
    assert manager.load(copy).snapshot().plan == exercise.snapshot().plan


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


def test_a_class_says_why_it_admits_or_cancels_no_more(tmp_path):
    with Services(tmp_path, workers=0) as services:
        classes = services.classes
        classes.open_class("teacher", on_terms(FIRST, {"exam": True}), "Monday")
        [group] = classes.store.of("teacher")
        secret = classes.join(group.code, "Ana")
        with pytest.raises(RefusedError, match="one attempt"):
            classes.join(group.code, "Anna", secret)
        for minute in (0, 15):
            classes.surprise(group, minute, {"kind": "delay", "crew": "C1", "minutes": 30})
        with pytest.raises(RefusedError, match="it has reached Ana"):
            classes.cancel_surprise(group, 0)
        classes.cancel_surprise(group, 1)
        ana = Trainee(services, exercise=services.exercises.opened_by(secret)).wait(2)
        assert [e.event.kind for e in ana.exercise.snapshot().log].count("surprise") == 1
        classes.most_trainees = 1
        with pytest.raises(RefusedError, match=r"holds only 1 of the usual 100 .* open files"):
            classes.join(group.code, "Ben")


def test_teams_patrol_only_what_they_are_ordered_to_in_that_order(shared_services):
    trainee = Trainee(shared_services, ASSESSMENT).wait()
    assert len(trainee.exercise.snapshot().reported.unchecked) == 11
    for team, line in (("T1", "L7-8"), ("T2", "L1-2"), ("T1", "L12-11"), ("T2", "L4-5")):
        trainee.order("patrol", line, crew=team)
    for action, line, team, cause in (
        ("patrol", "L6-7", "T1", "already to patrol"),
        ("patrol", "L6-7", "C1", "no team"),
        ("repair", "L6-7", "T1", "only patrol"),
    ):
        with pytest.raises(RefusedError, match=cause):
            trainee.order(action, line, crew=team)
    trainee.order("stand down", crew="T2")
    snapshot = trainee.wait(5).exercise.snapshot()
    assert [each.line for each in snapshot.plan.inspections] == ["L6-7", "L7-8", "L11-10", "L12-11"]
    assert len(snapshot.reported.unchecked) == 7
    exercises = shared_services.exercises
    exercises.import_file(
        "you", exercises.export(exercises.catalog.find("me", trainee.exercise.id))
    )


def test_a_trainee_named_like_another_row_still_has_a_debrief(shared_services):
    trainee = Trainee(shared_services)
    found = trainee.finish()
    page = debrief_page(trainee.exercise.snapshot(), found, Viewer("No orders", watching=True))
    assert str(page).count("Th(children='No orders'") == 2
