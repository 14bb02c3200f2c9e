import random

import pytest

from restoration.app.reported_storm import reported_storm
from restoration.case.checks import find_mistakes
from restoration.exercise.refusal import RefusedError
from restoration.exercise.status.ac_check import ac_step
from restoration.exercise.status.crews import crew_statuses
from restoration.handover.switching_order import switching_order
from restoration.network.islands import find_islands, live_islands
from restoration.verify.plan import verify_plan
from tests.helpers import chain, fault, generator, jobs, substation, switch
from tests.storms import early_start

LIVE_LINE = "L52-57"


def live_lines(snapshot, step=None):
    step = step or snapshot.step
    islands = live_islands(snapshot.case, step, snapshot.unsafe(step.minute))
    return {line for island in islands for line in island.lines}


def test_an_area_report_keeps_the_damage_found_there_and_brings_the_rest_back(start):
    user = start()
    before = user.settled()
    user.send("damage", line="L10-11", repair_minutes=45, needs={"A": 1, "B": 0})
    user.send("area_clear", area="A1")
    after = user.settled()
    assert after.line_state("L10-11") == "damaged"
    assert after.reported.damage["L10-11"].needs == {"A": 1}
    assert "L2-3" in live_lines(after) - live_lines(before)
    current = filter(None, (status.current for status in crew_statuses(after)))
    assert [visit.target for visit in current if not visit.standby] == ["L10-11"]
    assert "kWh more" in after.changes[after.log[-1].id]


def test_damage_on_a_live_line_is_dead_by_the_time_it_is_acknowledged(start):
    user = start()
    assert LIVE_LINE in live_lines(user.settled())
    snapshot = user.send("damage", line=LIVE_LINE, repair_minutes=30)
    assert LIVE_LINE not in live_lines(snapshot)
    assert snapshot.reported.trips == {LIVE_LINE: "CB51-70"}
    assert "CB51-70" in snapshot.step.open_switches
    assert ("trip", ("CB51-70",)) in [(op.action, op.targets) for op in switching_order(snapshot)]
    assert user.advance().reported.trips == {}


def test_withdrawing_a_report_takes_back_its_trip(start):
    user = start()
    served = user.settled().step.served
    user.send("damage", line=LIVE_LINE, repair_minutes=30)
    user.send("clear", line=LIVE_LINE)
    snapshot = user.settled()
    assert not snapshot.plan.knowledge.tripped
    assert snapshot.step.served == served


def test_a_correction_lengthens_the_repair_under_way(start):
    user = start()
    user.send("script", on=False)
    user.send("damage", line="L10-11", repair_minutes=30)
    [before] = [visit for visit in user.advance().plan.visits if visit.action == "repair"]
    assert before.start < 15
    user.send("damage", line="L10-11", repair_minutes=90)
    snapshot = user.settled()
    [after] = [visit for visit in snapshot.plan.visits if visit.action == "repair"]
    assert (after.start, after.end) == (before.start, before.start + 90)
    assert snapshot.reported.damage["L10-11"].reported == 0


def test_a_repaired_line_can_fail_again(start):
    user = start()
    user.send("script", on=False)
    crew = user.send("damage", line="L10-11", repair_minutes=5).case.crews[0].id
    assert user.advance(2).line_state("L10-11") == "repaired"
    user.send("job", crew=crew, target="L10-11", status="done", minute=20)
    user.send("damage", line="L10-11", repair_minutes=5)
    snapshot = user.settled()
    assert snapshot.line_state("L10-11") == "damaged"
    assert [v.target for v in snapshot.plan.visits if v.action == "repair"] == ["L10-11"] * 2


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
    assert user.exercise.version == version


def test_the_server_and_not_the_request_decides_what_tripped(start):
    snapshot = start().send(
        "damage", line="L2-3", repair_minutes=60, breaker="CB51-70", corrects=True
    )
    assert snapshot.reported.trips == {}


@pytest.mark.parametrize("seed", range(3))
def test_no_moment_of_a_random_session_energizes_an_unsafe_line(start, seed):
    user, dice = start(), random.Random(seed)
    case = user.settled().case
    for _ in range(16):
        known = user.exercise.snapshot().reported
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
                user.navigate("undo")
        except RefusedError as error:
            assert "No safe state" not in str(error)
        snapshot = user.exercise.snapshot()
        for step in snapshot.plan.steps:
            assert not live_lines(snapshot, step) & snapshot.unsafe(step.minute)
    snapshot = user.settled()
    assert (snapshot.status, snapshot.notice) == ("settled", "")
    assert verify_plan(case, snapshot.plan) == []


def test_the_map_the_ac_check_and_the_sheets_name_one_leader(start):
    """It is the first generator in the case, not the first in the alphabet."""
    sources = [substation(), generator("5", 200) | {"id": "Z"}, generator("3", 200) | {"id": "A"}]
    switches = [switch("CB", "L0-1", "0"), switch("RCS", "L2-3", "3")]
    snapshot = start(chain(sources=sources, switches=switches, faults=[fault("L1-2")])).settled()
    assert snapshot.supply(snapshot.step)[snapshot.loaded.zones.of_bus["4"]] == "Z"
    [island] = [
        i for i in find_islands(snapshot.case, snapshot.step.open_switches) if "4" in i.buses
    ]
    assert island.leader.id == "Z" and {"3", "4", "5"} <= ac_step(snapshot, 0).voltage.keys()
    started = next(op for op in switching_order(snapshot) if op.action == "start")
    assert (set(started.targets), set(started.set_points)) == ({"A", "Z"}, {"A"})


def test_the_storm_as_reported_is_a_case_that_plays(start, play):
    user = start(early_start())
    user.send("script", on=False)
    user.advance()
    user.send("damage", line="L0-1", repair_minutes=20)
    user.advance()
    user.send("clear", line="L0-2")
    case = reported_storm(user.settled())
    assert find_mistakes(case) == []
    assert [(each.line, each.repair_minutes) for each in case.faults] == [("L0-1", 20)]
    assert case.patrol_minute == {"L0-1": 15, "L0-2": 30}
    assert jobs(play(case)) == [("restock", "D"), ("repair", "L0-1")]
