"""Replays switching orders line by line, by graph search that shares nothing with their writer."""

import math
from dataclasses import replace

import pytest

from restoration.case.choices import Choices
from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import Plan
from restoration.case.timeline import Timeline
from restoration.formats.case_files import load_case
from restoration.handover.switching_order import sequence, switching_order
from restoration.network.islands import find_islands
from restoration.network.safety import unsafe_lines
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import chain, fault, generator, line, substation, switch


class Replay:
    def __init__(self, case):
        self.case, self.opened = case, set(case.open_at_start)
        self.running = {s.id for s in case.sources if s.kind == "substation"}
        self.shed, self.clearances = set(), {}

    def live(self):
        islands = find_islands(self.case, self.opened)
        return [
            i for i in islands if any(s.id in self.running for s in i.substations + i.generators)
        ]

    def live_lines(self):
        return {name for island in self.live() for name in island.lines}

    def served(self):
        buses = {bus for island in self.live() for bus in island.buses}
        return {bus for bus in buses - self.shed if self.case.bus[bus].p_kw}

    def carry_out(self, op, unsafe):
        names, before = set(op.targets), self.live_lines()
        tagged = {name for limits in self.clearances.values() for name in limits}
        if op.action in ("open", "close"):
            assert bool(op.crew) == (self.case.switch[op.targets[0]].kind == "manual")
            assert (names <= self.opened) == (op.action == "close")
        if op.action in ("close", "start", "energize"):
            assert not names & tagged, "a tag is ignored"
        match op.action:
            case "trip" if names <= self.running:
                self.running -= names
            case "open" | "trip":
                self.opened |= names
            case "close":
                row, live = self.case.switch[op.targets[0]], self.live()
                both = row.line in before and any(row.at in island.buses for island in live)
                assert not both, "both sides are live"
                self.opened -= names
            case "start" | "energize":
                self.running |= names
            case "stop":
                self.running -= names
            case "shed":
                self.shed |= names
            case "pick up":
                self.shed -= names
            case "issue" | "amend":
                assert set(op.tags) <= self.opened and not self.running & set(op.lockouts)
                # The tags must do alone, were every other switch closed.
                inside = next(i for i in find_islands(self.case, op.tags) if names <= i.lines)
                assert {u.id for u in self.case.units if u.bus in inside.buses} <= set(op.lockouts)
                self.clearances[op.targets[0]] = op.tags + op.lockouts
            case "release":
                del self.clearances[op.targets[0]]
        after = self.live_lines()
        assert not after & self.clearances.keys(), "a crew is at work on a live line"
        assert not (after - before) & unsafe, "an unsafe line is energized"
        # A new fault is live until it is cut off, and nothing else may come before that.
        assert not after & unsafe or op.action in ("trip", "stop", "open")
        assert all(island.radial and len(island.substations) < 2 for island in self.live())


def replay(case, plan, order, unsafe):
    """Also checks that the order brings about every step of the plan."""
    network, left = Replay(case), list(order)
    assert [op.minute for op in order] == sorted(op.minute for op in order)
    for step in plan.steps:
        while left[0].minute <= step.minute:
            op = left.pop(0)
            network.carry_out(op, unsafe(op.minute))
        assert network.opened == set(step.open_switches)
        assert network.served() == {bus for bus in step.served if case.bus[bus].p_kw}
        assert not network.live_lines() & unsafe(step.minute)
        repairs = [v for v in plan.visits if v.action == "repair"]
        at_work = {v.target for v in repairs if v.start <= step.minute < v.end}
        assert network.clearances.keys() == at_work
    for op in left:
        network.carry_out(op, unsafe(op.minute))
    return network


def written(case, run, **choices):
    known = replace(scripted_knowledge(case, math.inf), choices=Choices(**choices))
    plan = Plan(known, Timeline(run.visits, run.steps), "settled")

    def unsafe(minute):
        return unsafe_lines(scripted_knowledge(case, minute), run.visits, minute)

    order = sequence(case, plan, unsafe, {}, {})
    return order, replay(case, plan, order, unsafe)


def assert_normal(case, order, network, needs_help=False):
    assert order[-1].action == "confirm", order[-1].note
    assert network.opened == {row.id for row in case.switches if not row.closed}
    assert network.served() == {bus.id for bus in case.buses if bus.p_kw}
    assert not network.clearances
    left_on = network.running - {s.id for s in case.sources if s.kind != "generator"}
    assert bool(left_on) == needs_help and all(name in order[-1].note for name in left_on)


@pytest.mark.parametrize("seed", range(16))
def test_every_line_is_safe_on_a_random_storm(play, seed):
    feeder = random_feeder(seed, 12 + seed)
    case = add_storm(feeder, faults=1 + seed % 5, crews=1 + seed % 3, seed=seed)
    assert_normal(case, *written(case, play(case)))


@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_every_line_is_safe_on_a_bundled_storm(play, name):
    case = load_case(name)
    # From its substations alone, das70's normal configuration overloads lines.
    assert_normal(case, *written(case, play(case)), needs_help=name == "das70")


def test_a_fault_on_the_busbar_takes_the_substation_off(play):
    case = chain(switches=[switch("RCS", "L1-2", "1")], faults=[fault("L0-1")])
    order, network = written(case, play(case))
    assert (order[0].action, order[0].targets) == ("trip", ("SUB",))
    assert_normal(case, order, network)


def test_the_return_waits_for_a_fault_that_no_crew_can_mend(play):
    case = chain(crews=[], faults=[fault("L4-5")], tripped=["CB"])
    order, _ = written(case, play(case))
    assert [op.action for op in order if op.returning] == ["hold"]
    assert "L4-5" in order[-1].note


def test_the_return_waits_for_a_lock(play):
    case = chain()
    order, _ = written(case, play(case), locked={"RCS": False})
    assert order[-1].action == "hold" and "RCS" in order[-1].note


def test_a_generator_that_the_normal_state_needs_keeps_running(play):
    case = chain(sources=[substation(kw=300), generator("5", 250)], faults=[fault("L0-1")])
    order, network = written(case, play(case))
    assert "needs DG to keep running" in order[-1].note
    assert "DG" in network.running


def test_a_looped_normal_state_is_not_gone_back_to(play):
    lines = [*(line(f"L{n}-{n + 1}") for n in range(5)), line("L1-5")]
    case = chain(lines=lines, switches=[switch("CB", "L0-1", "0"), switch("RCS", "L1-5", "1")])
    order, _ = written(case, play(case))
    assert order[-1].action == "hold" and "loop" in order[-1].note


def test_a_report_on_a_live_line_trips_first_and_the_order_stays_safe(start):
    dispatcher = start(chain(faults=[fault("L4-5")], tripped=["CB"]))
    dispatcher.advance(3)
    dispatcher.send("damage", line="L0-1", repair_minutes=30, needs={})
    snapshot = dispatcher.settled()
    order = switching_order(snapshot)
    assert next(op for op in order if op.minute == snapshot.minute).action == "trip"
    assert_normal(
        snapshot.case, order, replay(snapshot.case, snapshot.plan, order, snapshot.unsafe)
    )


def test_a_microgrid_sheds_before_it_starts_and_stops_before_the_grid_returns(play):
    case = chain(
        sources=[substation(), generator("5", 250)], faults=[fault("L0-1")], tripped=["CB"]
    )
    order, network = written(case, play(case))
    actions = [op.action for op in order]
    assert actions.index("open") < actions.index("shed") < actions.index("start")
    assert actions.index("stop") < actions.index("close") < actions.index("pick up")
    assert_normal(case, order, network)


def test_a_regulator_is_in_neutral_for_as_long_as_it_is_fed_backwards(play):
    case = chain(
        lines=[*(line(f"L{n}-{n + 1}") for n in range(5)), line("L0-5")],
        switches=[
            switch("CB", "L0-1", "0"),
            switch("RCS", "L1-2", "1"),
            switch("RT", "L0-5", "0", closed=False),
        ],
        regulators=[{"id": "VR", "line": "L3-4", "v_pu": 1.02}],
        faults=[fault("L0-1")],
        tripped=["CB"],
    )
    order, network = written(case, play(case))
    assert_normal(case, order, network)
    found = [op.action for op in order if op.targets in (("RT",), ("L3-4",))]
    assert found == ["neutral", "close", "open", "automatic"]
