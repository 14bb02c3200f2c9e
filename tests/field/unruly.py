"""A field that keeps to no plan, and what must hold of the record whatever it reports."""

import math
import random
from itertools import pairwise

import networkx as nx

from restoration.handover.operations_log import operations_log
from restoration.handover.switching_order import switching_order
from restoration.network.zones import wiring
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.islands import _islands
from restoration.verify.plan import verify_plan

UNRULY_STEPS = 10


def storm(seed):
    """Every fault is known, and no limit binds, so any load that wires can reach can be served."""
    case = add_storm(random_feeder(seed, 14), faults=3, crews=2 + seed % 2, seed=seed)
    return case.replace(
        patrols=[],
        lines=[line.replace(r_ohm=0.01, x_ohm=0.01, rating_kva=None) for line in case.lines],
        sources=[
            s.replace(p_max_kw=1e5, q_max_kvar=1e5) if s.kind == "substation" else s
            for s in case.sources
        ],
        faults=[f.replace(repair_minutes=f.repair_minutes // 3 + 5) for f in case.faults],
    )


class UnrulyField:
    """It keeps its own account of when each line is safe, from what it has reported.

    `user` has `snapshot()`, and `report(kind, **fields)`, which says whether that was accepted.
    """

    def __init__(self, case, seed, user, *, confirm):
        self.case, self.dice, self.user, self.confirm = case, random.Random(seed), user, confirm
        self.unsafe_until = {fault.line: math.inf if confirm else 0 for fault in case.faults}
        self.stuck, self.accepted = {}, []

    def play(self):
        for step in range(200):
            if self.user.snapshot().finished and step:
                return self.user.snapshot()
            self.report("advance")
            if step < UNRULY_STEPS:
                self.surprise()
            for job in self.user.snapshot().due_jobs:
                still_due = job.key in (each.key for each in self.user.snapshot().due_jobs)
                if still_due and (step >= UNRULY_STEPS or self.dice.random() < 0.6):
                    done = self.job(job.crew, job.target, "done", job.end)
                    assert done or step < UNRULY_STEPS, "a job that is due can be confirmed"
        raise AssertionError("the storm never ends")

    def report(self, kind, **fields):
        if accepted := self.user.report(kind, **fields):
            self.accepted.append(fields.get("status", kind))
            if kind == "job":
                self.note(**fields)
            self.check(self.user.snapshot())
        return accepted

    def note(self, target, status, minute, until, **_):
        if target in self.unsafe_until:
            said = minute if status == "done" else math.inf if self.confirm else until or minute
            self.unsafe_until[target] = said

    def job(self, crew, target, status, minute, until=None):
        fields = {"crew": crew, "target": target, "minute": minute, "until": until}
        return self.report("job", status=status, **fields)

    def surprise(self):
        snapshot, dice = self.user.snapshot(), self.dice
        now, crews = snapshot.minute, [crew.id for crew in self.case.crews]
        minute = max(1, now - dice.choice((0, 0, 3, 8, 14, 25)))
        jobs = [
            v
            for v in snapshot.plan.visits
            if v.action in ("repair", "open", "close") and v.depart < now < v.end + 30
        ]
        if not jobs:
            return
        job, out = dice.choice(jobs), snapshot.reported.choices.out_of_service
        match dice.choice(["early", "late", "late", "arrived", "swap", "swap", "fail", "out"]):
            case "early":
                self.job(job.crew, job.target, "done", minute)
            case "late":
                self.job(job.crew, job.target, "working", now, now + dice.randint(1, 50))
            case "arrived":
                self.job(job.crew, job.target, "arrived", minute)
            case "swap":
                others = [
                    *self.unsafe_until,
                    *(s.id for s in self.case.switches if s.hand_operated),
                ]
                target = dice.choice([job.target, dice.choice(others)])
                self.job(dice.choice(crews), target, "done", minute)
            case "fail":
                switch = (
                    job.target if job.action != "repair" else dice.choice(self.case.switches).id
                )
                if self.report("stuck", switch=switch, minute=minute):
                    self.stuck[switch] = minute
            case "out" if len(out) + 1 < len(crews):
                self.report("out_of_service", crew=job.crew, minute=minute)

    def check(self, snapshot):
        assert verify_plan(self.case, snapshot.plan) == []
        stations = {s.bus for s in self.case.sources if s.kind == "substation"}
        for step in (step for step in snapshot.plan.steps if step.minute <= snapshot.minute):
            unsafe = {line for line, until in self.unsafe_until.items() if until > step.minute}
            running = {unit.bus for unit in self.case.units if unit.id in step.output}
            for island in _islands(self.case, set(step.open_switches), {*step.served, *running}):
                assert island.radial and len(island.buses & stations) < 2
                assert island.lines.isdisjoint(unsafe), f"live at minute {step.minute}"


def assert_possible(field, end):
    """Of a storm that is over: its visits, its steps, its switching order and its log."""
    case, visits, steps = field.case, end.plan.visits, end.plan.steps
    for crew in case.crews:
        own = [visit for visit in visits if visit.crew == crew.id]
        assert all(v.depart <= v.arrive <= v.start <= v.end for v in own)
        assert all(one.end <= other.depart + 1e-6 for one, other in pairwise(own))
    assert sorted(v.target for v in visits if v.action == "repair") == sorted(field.unsafe_until)
    for switch in (each for each in case.switches if each.hand_operated):
        moves = [v for v in visits if v.target == switch.id and v.action in ("open", "close")]
        moves.sort(key=lambda visit: visit.end)
        states = [switch.closed, *(visit.action == "close" for visit in moves)]
        assert all(before != after for before, after in pairwise(states))
        for step in steps:
            closed = states[sum(visit.end <= step.minute + 1e-6 for visit in moves)]
            assert closed != (switch.id in step.open_switches)
    for name, since in field.stuck.items():
        assert len({name in step.open_switches for step in steps if step.minute >= since}) == 1

    opened, cleared = set(case.open_at_start), set()
    for op in (op for op in switching_order(end) if not op.returning):
        if op.action in ("open", "close", "trip") and op.targets[0] in case.switch:
            assert (op.targets[0] in opened) == (op.action == "close"), op
            assert op.minute < field.stuck.get(op.targets[0], math.inf), op
            opened ^= {op.targets[0]}
        elif op.action in ("issue", "release"):
            assert (op.targets[0] in cleared) == (op.action == "release"), op
            cleared ^= {op.targets[0]}
    assert (opened, cleared) == (set(steps[-1].open_switches), set())
    minutes = [happening.minute for happening in operations_log(end)]
    assert minutes == sorted(minutes) and minutes[-1] <= end.minute


def servable(field, end):
    """The loads that a substation can reach, but for the switches that are stuck open."""
    gaps = field.stuck.keys() & set(end.plan.steps[-1].open_switches)
    graph = wiring(field.case, gaps)
    stations = (("bus", s.bus) for s in field.case.sources if s.kind == "substation")
    reached = set().union(*(nx.node_connected_component(graph, each) for each in stations))
    return {bus.id for bus in field.case.buses if bus.p_kw and ("bus", bus.id) in reached}
