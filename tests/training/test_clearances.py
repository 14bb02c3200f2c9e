import random

import pytest

from restoration.case.run import step_at
from restoration.exercise.refusal import RefusedError
from restoration.handover.sheets import work_sheets
from restoration.handover.switching_order import switching_order
from restoration.network.islands import find_islands
from restoration.planning.manual.order import PROCEDURE
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.training.lessons import lesson_on
from tests.helpers import chain, fault, generator, substation, switch
from tests.training.trainee import CLEARANCE, FIRST, SECOND, THIRD, Trainee


def lines(trainee):
    order = switching_order(trainee.exercise.snapshot())
    return [(op.action, *op.targets) for op in order if not (op.automatic or op.returning)]


def repairs(trainee):
    return [
        (v.start, v.end) for v in trainee.exercise.snapshot().plan.visits if v.action == "repair"
    ]


def test_each_step_of_a_clearance_needs_the_one_before(shared_services):
    trainee = Trainee(shared_services, CLEARANCE)
    order = trainee.order
    order("repair", "L4-5", crew="C1"), order("open", "R3"), order("open", "R6")
    with pytest.raises(RefusedError, match="No crew is at L4-5 yet"):
        order("ground", "L4-5")
    assert repairs(trainee.wait(2)) == []
    assert "not tested and grounded" in order("issue", "L4-5")
    order("tag", "R3"), order("lock out", "G5")
    assert "SUB9 could still energize" in order("ground", "L4-5")
    order("tag", "R6")
    assert order("ground", "L4-5") is None and repairs(trainee) == []
    assert order("issue", "L4-5") is None and repairs(trainee) == [(30, 90)]
    assert "tagged for the clearance on L4-5" in order("close", "R6")
    assert "protects crew C1" in order("untag", "R6") and "protects" in order("unlock", "G5")
    assert "still at work" in order("release", "L4-5")
    trainee.wait(4)
    assert "tagged" in order("close", "R3") and "locked out" in order("start", "G5")
    assert [order("release", "L4-5"), order("close", "R3"), order("close", "CB1")] == [None] * 3

    tagging = [("tag", "R3"), ("lock out", "G5"), ("tag", "R6")]
    clearance = [(step, "L4-5") for step in ("ground", "issue", "release")]
    opening, closing = [("open", "R3"), ("open", "R6")], [("close", "R3"), ("close", "CB1")]
    assert lines(trainee) == [*opening, *tagging, *clearance, *closing]
    sheet = " ".join(row[3] for row in work_sheets(trainee.exercise.snapshot())[1].rows)
    words = [sheet.index(word) for word in ("Due at", "GROUND", "TAKE", "REPAIR", "RELEASE")]
    assert words == sorted(words)


def test_amending_to_nearer_tags_frees_the_outer_ones(shared_services):
    trainee = Trainee(shared_services, CLEARANCE)
    order = trainee.order
    order("repair", "L4-5", crew="C1")
    trainee.wait()
    for step in (("tag", "CB1"), ("tag", "R7"), ("lock out", "G5"), ("ground", "L4-5")):
        assert order(*step) is None
    order("issue", "L4-5"), order("open", "R3")
    assert "tagged" in order("close", "CB1")
    trainee.follow_hints()
    done = lines(trainee)
    assert done.index(("tag", "R3")) < done.index(("amend", "L4-5")) < done.index(("close", "CB1"))
    assert done.index(("close", "CB1")) < done.index(("release", "L4-5"))


def islanded(kind, **more):
    tie = switch(kind, "L1-2", "1") | more
    tables = {"sources": [substation(), generator("5", 500)], "faults": [fault("L0-1", 30)]}
    return lesson_on(chain(switches=[switch("CB", "L0-1", "0"), tie], tripped=["CB"], **tables))


@pytest.mark.parametrize("synchronizes", [False, True])
def test_live_islands_join_only_at_a_switch_that_can_synchronize(shared_services, synchronizes):
    trainee = Trainee(shared_services, islanded("RCS", can_synchronize=synchronizes))
    trainee.order("open", "RCS"), trainee.order("start", "DG")
    trainee.order("repair", "L0-1", crew="C")
    trainee.wait(3).order("close", "CB")
    if synchronizes:
        assert trainee.order("close", "RCS") is None
    else:
        assert "Stop DG first" in trainee.order("close", "RCS")
        assert [trainee.order("stop", "DG"), trainee.order("close", "RCS")] == [None, None]
    assert [line[0] for line in lines(trainee)][-3:-1] == (
        ["release", "close"] if synchronizes else ["close", "stop"]
    )


def test_a_crew_waits_at_a_switch_until_one_live_side_is_dropped(shared_services):
    trainee = Trainee(shared_services, islanded("MS"))
    trainee.order("open", "MS", crew="C"), trainee.order("repair", "L0-1", crew="C")
    trainee.wait(2).order("start", "DG")
    trainee.wait(2).order("close", "CB")
    assert "both are live" in trainee.do("preview", action="close", target="MS", crew="C").effect
    trainee.order("close", "MS", crew="C")
    assert "MS" in trainee.wait(3).exercise.snapshot().plan.steps[-1].open_switches
    assert "close MS at once" in trainee.do("preview", action="stop", target="DG").effect
    trainee.order("stop", "DG")
    assert len(trainee.exercise.snapshot().step.served) == 6
    assert lines(trainee)[-2:] == [("stop", "DG"), ("close", "MS")]


def test_a_trainees_hand_over_lists_their_orders_as_given(shared_services):
    trainee = Trainee(shared_services, SECOND).follow_hints()
    orders = (e.event for e in trainee.exercise.snapshot().log if e.event.kind == "order")
    given = [(order.action, order.target) for order in orders if not order.crew]
    assert ("stop", "G7") in given
    assert [line for line in lines(trainee) if line[1] != "M2" and line[1][0] != "L"] == given


def any_order(rng, snapshot):
    case = snapshot.case
    switches, units = list(case.switch), [unit.id for unit in case.units]
    faults = list(snapshot.reported.damage) or [case.lines[0].id]
    targets = dict.fromkeys(("open", "close", "tag", "untag"), switches)
    targets |= dict.fromkeys(("start", "stop", "lock out", "unlock"), units)
    targets |= dict.fromkeys(("repair", "ground", "issue", "amend", "release"), faults)
    targets |= {"shed": list(case.bus), "pick up": list(case.bus), "stand down": [""]}
    usual = [
        verb for verb in targets if snapshot.reported.choices.by_procedure or verb not in PROCEDURE
    ]
    action = rng.choice([*usual, *["close"] * 8, "open", "start", "start"])
    fields = {
        "action": action,
        "target": rng.choice(targets[action]),
        "crew": rng.choice(case.crews).id,
    }
    return fields | {"managed": rng.random() < 0.5, "not_before": rng.choice([None, 0])}


def assert_safe(snapshot):
    """Replays the order, with the tags that the hand-over names."""
    case, plan = snapshot.case, snapshot.plan
    opened, clearances, by_hand = set(case.open_at_start), {}, set()
    running = {s.id for s in case.sources if s.kind == "substation"}
    running |= set(snapshot.stood(snapshot.log[0].id).running)

    def live():
        islands = find_islands(case, opened)
        return [i for i in islands if any(s.id in running for s in i.substations + i.generators)]

    for op in switching_order(snapshot)[:-1]:
        name, before = op.targets[0], live()
        if op.action in ("close", "start", "energize"):
            assert name not in by_hand.union(*clearances.values()), "a tag is ignored"
        if op.action == "close":
            row = case.switch[name]
            assert sum((row.line in i.lines) + (row.at in i.buses) for i in before) < 2
        if op.action in ("open", "close") or (op.action == "trip" and name in case.switch):
            opened ^= {name}
        elif op.action in ("start", "energize"):
            running.add(name)
        elif op.action in ("stop", "trip", "lock out"):
            running.discard(name)
        if op.action in ("tag", "lock out", "untag", "unlock"):
            by_hand ^= {name}
        elif op.action in ("ground", "issue", "amend", "release"):
            freed = set(clearances.pop(name, ()))
            clearances |= {name: op.tags + op.lockouts} if op.action != "release" else {}
            by_hand -= freed.difference(*clearances.values())
        at_work = {
            v.target for v in plan.visits if v.action == "repair" and v.start < op.minute < v.end
        }
        assert at_work <= clearances.keys(), "a crew works with no clearance"
        assert not any(island.lines & clearances.keys() for island in live())
        assert all(island.radial and len(island.substations) < 2 for island in live())
    assert opened == set(step_at(plan.steps, plan.steps[-1].minute).open_switches)


@pytest.mark.parametrize("level", ["assisted", "procedure"])
@pytest.mark.parametrize("seed", range(4))
def test_no_random_order_is_unsafe_and_carried_out(shared_services, seed, level):
    storm = add_storm(random_feeder(seed, 14), faults=2, crews=2, seed=seed)
    lesson = {0: SECOND, 1: THIRD}.get(seed) or lesson_on(storm)
    trainee, rng = Trainee(shared_services, lesson, level=level), random.Random(seed)
    for _ in range(9):
        for _ in range(10):
            try:
                trainee.do("order", **any_order(rng, trainee.exercise.snapshot()))
            except RefusedError as error:
                assert "No safe state" not in str(error)
        for _ in range(rng.randrange(14)):  # some sense, so that crews get to work
            if move := trainee.hint().move:
                trainee.do("order", **move.model_dump())
        assert_safe(trainee.exercise.snapshot())
        trainee.wait()
    assert repairs(trainee)
    exercises = shared_services.exercises
    exercises.import_file(
        "you", exercises.export(exercises.catalog.find("me", trainee.exercise.id))
    )


def test_a_switch_that_was_tagged_closes_only_on_a_new_order(shared_services):
    trainee = Trainee(shared_services, islanded("MS"), level="procedure")
    trainee.order("open", "MS", crew="C"), trainee.wait(2).order("tag", "MS")
    trainee.order("repair", "L0-1", crew="C"), trainee.order("close", "MS", crew="C")
    for step in (("tag", "CB"), ("ground", "L0-1"), ("issue", "L0-1")):
        trainee.wait().order(*step)
    assert "tagged" in trainee.wait(4).order("close", "MS", crew="C")
    trainee.order("release", "L0-1")
    snapshot = trainee.wait().exercise.snapshot()
    assert "MS" in snapshot.step.open_switches
    assert "Waiting: C to close MS" in switching_order(snapshot)[-1].note
    assert trainee.order("close", "MS", crew="C") is None
    assert "MS" not in trainee.exercise.snapshot().step.open_switches


def test_a_release_leaves_the_tags_that_another_clearance_needs(shared_services):
    case = CLEARANCE.case.replace(faults=[fault("L4-5", 30), fault("L3-4", 90)])
    case = case.replace(crews=[*case.crews, case.crews[0].replace(id="C2")])
    trainee = Trainee(shared_services, CLEARANCE._replace(case=case)).follow_hints()
    order = work_sheets(trainee.exercise.snapshot())[0].rows
    first, last = (row[4] for row in order if "RELEASE" in row[4])
    assert "LEAVE R3, R6, G5 tagged" in first and last.endswith("Take the lock off G5.")
    assert {row[2] for row in order[:-1]} == {"Done"}


def test_a_crew_does_not_leave_its_grounds(shared_services):
    trainee = Trainee(shared_services, CLEARANCE)
    trainee.order("repair", "L4-5", crew="C1")
    for step in (("tag", "CB1"), ("tag", "R7"), ("lock out", "G5"), ("ground", "L4-5")):
        trainee.wait().order(*step)
    with pytest.raises(RefusedError, match="has its grounds on L4-5"):
        trainee.order("stand down", crew="C1")


def test_no_hint_undoes_switching_that_is_as_good_as_the_planners(shared_services):
    trainee = Trainee(shared_services, FIRST).wait()
    for step in (("open", "R3"), ("open", "R6"), ("close", "CB1"), ("close", "R8")):
        trainee.order(*step)
    trainee.order("repair", "L4-5", crew="C1")
    trainee.wait(5).order("close", "R6")
    assert trainee.hint().move is None
