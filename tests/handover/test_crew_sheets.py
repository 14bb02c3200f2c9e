import math

import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import Plan
from restoration.case.timeline import Timeline
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.exercise.events.clock import Start
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Entry
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.formats.case_files import load_case
from restoration.handover.switching_order import switching_order
from restoration.planning.request import Method
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.handover.walk import exported, walk
from tests.helpers import bus, chain, fault, generator, line, substation, switch


def played(case, run):
    """The snapshot at the end of a run."""
    known = scripted_knowledge(case, math.inf, run.physics)
    damage = {each.line: each for each in known.damage}
    told = ReportedState(run.steps[-1].minute, checked=case.patrol_minute, damage=damage)
    log = (Entry(0, Start(), ReportedState(), ()), Entry(1, Start(), told, ()))
    plan = Plan(known, Timeline(run.visits, run.steps), "settled")
    return Snapshot(LoadedCase(case, ""), log, plan, None, {}, "settled", "", "")


@pytest.mark.parametrize("seed", range(100))
def test_the_crews_can_work_their_sheets(play, seed):
    feeder = random_feeder(seed, 12 + seed % 16)
    case = add_storm(feeder, faults=1 + seed % 5, crews=1 + seed % 3, seed=seed)
    # The planners share the crews' timing, and the rule is the quickest.
    run = play(case) if seed < 16 else play(case, method=Method("rule"))
    walk(case, played(case, run))


@pytest.mark.parametrize("name", ["das70", "ieee123", "valley29"])
def test_the_crews_can_work_a_bundled_storm(play, name):
    case = load_case(name)
    assert walk(case, played(case, play(case))).opened == {
        s.id for s in case.switches if not s.closed
    }


def test_sheets_and_map_agree_on_a_storm_entered_by_hand(start):
    user, lines = start("das70"), ("L5-6", "L18-19", "L36-37")
    user.send("script", on=False)
    for name in lines:
        user.send("damage", line=name, repair_minutes=70, needs={})
    for patrol in user.exercise.loaded.case.patrols:
        user.send("area_clear", area=patrol.id)
    snapshot = user.settled()
    walk(snapshot.case.replace(faults=[fault(name, 70) for name in lines], patrols=[]), snapshot)

    frames, number = exercise_scene(snapshot)["frames"], list(snapshot.case.switch).index
    by_hand = [op for op in switching_order(snapshot) if op.by.startswith("C") and op.crew]
    assert any(op.minute % 15 for op in by_hand if op.action == "open")
    for op in (op for op in by_hand if op.action in ("open", "close") and not op.returning):
        before = [f for f in frames if f["minute"] < op.minute][-1]
        [after] = [f for f in frames if f["minute"] == op.minute]
        assert number(op.targets[0]) in set(before["open"]) ^ set(after["open"])


@pytest.mark.parametrize("synchronizes", [False, True])
def test_a_microgrid_rides_through_only_if_its_switch_can_synchronize(play, synchronizes):
    tie = switch("RCS", "L1-2", "1") | {"can_synchronize": synchronizes}
    tables = {"sources": [substation(), generator("5", 500)], "faults": [fault("L0-1")]}
    case = chain(switches=[switch("CB", "L0-1", "0"), tie], tripped=["CB"], **tables)
    snapshot = played(case, play(case))
    walk(case, snapshot)
    order = exported(snapshot, "switching-order.csv")
    assert any("synchronize" in row["Operation"] for row in order) == synchronizes
    assert any("Drops" in row["Effect"] for row in order) != synchronizes


def test_load_waits_for_the_generator_that_its_line_needs(play):
    lines = [line("L0-1", rating_kva=300), *(line(f"L{n}-{n + 1}") for n in range(1, 5))]
    tables = {"lines": lines, "sources": [substation(), generator("5", 250)], "tripped": ["CB"]}
    case = chain(switches=[switch("CB", "L0-1", "0")], faults=[fault("L0-1")], **tables)
    snapshot = played(case, play(case))
    assert len(walk(case, snapshot).served()) == 5
    actions = [op.action for op in switching_order(snapshot)]
    assert actions[-5:-1] == ["shed", "close", "start", "pick up"]


def test_one_crew_finishes_each_transfer_before_it_starts_the_next(play):
    """Two faults leave two laterals on manual ties, far apart."""
    ends = {"1": (1, 1), "2": (1, -1), "3": (-9, 1), "4": (-9, -1)}
    spokes = [switch(f"CB{n}", f"L0-{n}", "0") for n in ends]
    ties = [switch(f"M{a}{b}", f"L{a}-{b}", b, closed=False) for a, b in ("12", "34")]
    case = chain(
        buses=[bus("0", 0, kw=0), *(bus(n, *at) for n, at in ends.items())],
        lines=[*(line(f"L0-{n}") for n in ends), line("L1-2"), line("L3-4")],
        switches=[*spokes, *ties, switch("R2", "L0-2", "2"), switch("R4", "L0-4", "4")],
        tripped=["CB2", "CB4"],
        faults=[fault("L0-2", 300), fault("L0-4", 300)],
    )
    snapshot = played(case, play(case))
    walk(case, snapshot)
    back = [op for op in switching_order(snapshot) if op.returning]
    assert sorted(op.interrupts for op in back if op.interrupts) == [("2",), ("4",)]
    assert back[-1].note.endswith("The return interrupts 80 customers, each for a moment.")
    notes = {row["Bus"]: row["Note"] for row in exported(snapshot, "restoration-times.csv")}
    assert [name for name, note in notes.items() if "return to normal" in note] == ["2", "4"]
