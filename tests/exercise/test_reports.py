import random

import pytest

from restoration.exercise.event import RefusedError
from restoration.exercise.handover.order import switching_order
from restoration.exercise.outlook import duties
from restoration.network.islands import live_islands
from restoration.network.verify import verify_plan

LIVE_LINE = "L52-57"


def live_lines(moment, step=None):
    step = step or moment.step
    islands = live_islands(moment.case, step, moment.unsafe(step.minute))
    return {line for island in islands for line in island.lines}


def test_an_area_report_keeps_the_damage_found_there_and_brings_the_rest_back(start):
    user = start()
    before = user.settled()
    user.send("damage", line="L10-11", repair_minutes=45, needs={"A": 1, "B": 0})
    user.send("area_clear", area="A1")
    after = user.settled()
    assert after.line_state("L10-11") == "damaged"
    assert after.situation.damage["L10-11"].needs == {"A": 1}
    assert "L2-3" in live_lines(after) - live_lines(before)
    assert [duty.current.target for duty in duties(after) if duty.current] == ["L10-11"]
    assert "kWh more" in after.changes[after.log[-1].id]


def test_damage_on_a_live_line_is_dead_by_the_time_it_is_acknowledged(start):
    user = start()
    assert LIVE_LINE in live_lines(user.settled())
    moment = user.send("damage", line=LIVE_LINE, repair_minutes=30)
    assert LIVE_LINE not in live_lines(moment)
    assert moment.situation.trips == {LIVE_LINE: "CB51-70"}
    assert "CB51-70" in moment.step.open_switches
    assert ("trip", ("CB51-70",)) in [(op.action, op.targets) for op in switching_order(moment)]
    assert user.advance().situation.trips == {}


def test_withdrawing_a_report_takes_back_its_trip(start):
    user = start()
    served = user.settled().step.served
    user.send("damage", line=LIVE_LINE, repair_minutes=30)
    user.send("clear", line=LIVE_LINE)
    moment = user.settled()
    assert not moment.plan.knowledge.tripped
    assert moment.step.served == served


def test_a_correction_lengthens_the_repair_under_way(start):
    user = start()
    user.send("script", on=False)
    user.send("damage", line="L10-11", repair_minutes=30)
    [before] = [visit for visit in user.advance().plan.visits if visit.action == "repair"]
    assert before.start < 15
    user.send("damage", line="L10-11", repair_minutes=90)
    moment = user.settled()
    [after] = [visit for visit in moment.plan.visits if visit.action == "repair"]
    assert (after.start, after.end) == (before.start, before.start + 90)
    assert moment.situation.damage["L10-11"].reported == 0


def test_a_repaired_line_can_fail_again(start):
    user = start()
    user.send("script", on=False)
    user.send("damage", line="L10-11", repair_minutes=5)
    assert user.advance(2).line_state("L10-11") == "repaired"
    user.send("damage", line="L10-11", repair_minutes=5)
    moment = user.settled()
    assert moment.line_state("L10-11") == "damaged"
    assert [v.target for v in moment.plan.visits if v.action == "repair"] == ["L10-11"] * 2


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ({"kind": "flood"}, "no kind of event called 'flood'"),
        ({"kind": "start"}, "already started"),
        ({"kind": "clear"}, "line field required"),
        ({"kind": "clear", "line": "L0"}, "no line 'L0'"),
        ({"kind": "clear", "line": LIVE_LINE}, "already clear"),
        ({"kind": "area_clear", "area": "Z"}, "no patrol area 'Z'"),
        ({"repair_minutes": "soon"}, "repair minutes should be a valid number"),
        ({"repair_minutes": "nan"}, "repair minutes should be a finite number"),
        ({"repair_minutes": 0}, "repair minutes should be greater than or equal to 1"),
        ({"needs": {"A": -1}}, "needs A should be greater than or equal to 0"),
        ({"needs": {"Z": 1}}, "no material 'Z'"),
        ({"needs": {"A": 11}}, "No truck can carry"),
        ({"needs": {"A": 10**400}}, "needs A should be less"),
    ],
)
def test_a_bad_report_names_its_cause_and_changes_nothing(start, command, cause):
    user = start()
    version = user.settled().version
    if "kind" not in command:
        command = {"kind": "damage", "line": "L2-3", "repair_minutes": 60} | command
    with pytest.raises(RefusedError, match=cause):
        user.send(**command)
    assert user.storm.version == version


def test_the_server_and_not_the_request_decides_what_tripped(start):
    moment = start().send(
        "damage", line="L2-3", repair_minutes=60, breaker="CB51-70", corrects=True
    )
    assert moment.situation.trips == {}


@pytest.mark.parametrize("seed", range(3))
def test_no_moment_of_a_random_session_energizes_an_unsafe_line(start, seed):
    user, dice = start(), random.Random(seed)
    case = user.settled().case
    for _ in range(16):
        known = user.storm.moment().situation
        line = dice.choice([*known.damage, *dice.sample(sorted(case.line), 3)])
        command = dice.choice(["advance", "advance", "damage", "damage", "clear", "area", "undo"])
        try:
            if command == "advance":
                user.settled()
                user.send("advance")
            elif command == "damage":
                user.send("damage", line=line, repair_minutes=dice.choice([5, 40]), needs={"C": 1})
            elif command == "clear":
                user.send("clear", line=line)
            elif command == "area":
                user.send("area_clear", area=dice.choice(case.patrols).id)
            else:
                user.travel("undo")
        except RefusedError as error:
            assert "No safe state" not in str(error)
        moment = user.storm.moment()
        for step in moment.plan.steps:
            assert not live_lines(moment, step) & moment.unsafe(step.minute)
    moment = user.settled()
    assert (moment.status, moment.notice) == ("settled", "")
    assert verify_plan(case, moment.plan) == []
