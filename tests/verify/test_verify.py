"""One run written out by hand, then broken in every way that the rules name."""

from dataclasses import replace

import pytest

from restoration.case.knowledge import scripted_knowledge
from restoration.case.run import Plan, Run
from restoration.case.timeline import Output, Step, Timeline, Visit
from restoration.verify.plan import verify_plan, verify_run
from tests.helpers import (
    assert_valid,
    battery,
    chain,
    chain_data,
    fault,
    generator,
    line,
    patrol,
    substation,
    switch,
)

PV = {"id": "PV", "bus": "4", "kind": "pv", "p_max_kw": 100, "power_factor": 1, "profile": "sun"}
TABLES = {
    "lines": [*chain_data()["lines"], line("L2-5")],
    "switches": [*chain_data()["switches"], switch("RCS-tie", "L2-5", "2", closed=False)],
    "sources": [substation(), generator("5", 200), PV],
    "profiles": [{"profile": "sun", "minute": 30, "factor": 0.5}],
    "storage": [battery("4", 10)],
    "faults": [fault("L2-3", 20, pole=1)],
    "patrols": [patrol(15, "L2-3")],
}
CASE = chain(**TABLES)
OPEN = Visit("C", "open", "MS", 0, 11, 11, 21)
REPAIR = Visit("C", "repair", "L2-3", 21, 27, 27, 47)
LATE = (47, 57, 57, 57)


def step(minute, opened, served, **kw):
    output = {unit: Output(p, 0) for unit, p in kw.items()}
    return Step(minute, tuple(opened.split()), tuple(served), output)


RUN = Run(
    "coordinated",
    300,
    (OPEN, REPAIR),
    (
        step(0, "RCS RCS-tie", "1", SUB=100),
        step(15, "RCS RCS-tie", "1", SUB=100),
        step(30, "RCS RCS-tie MS", "145", SUB=100, DG=200),
        step(45, "RCS RCS-tie MS", "145", SUB=100, DG=200),
        step(60, "MS", "12345", SUB=500),
    ),
    (),
)


def with_step(new):
    return replace(RUN, steps=tuple(new if s.minute == new.minute else s for s in RUN.steps))


def with_visits(*visits):
    return replace(RUN, visits=visits)


BROKEN_RUNS = {
    "energizes L2-3": with_step(step(45, "RCS-tie MS", "145", SUB=100, DG=200)),
    "minute 0: the island of bus 5 energizes": with_step(step(0, "RCS RCS-tie", "5", DG=100)),
    "has no substation or generator": replace(
        RUN, steps=(*RUN.steps, step(75, "RCS RCS-tie MS", "12", SUB=100))
    ),
    "out of balance by 100.0": with_step(step(60, "MS", "12345", SUB=400)),
    "has a loop": with_step(step(60, "", "12345", SUB=500)),
    "MS has moved with no crew's visit": with_step(step(15, "RCS RCS-tie MS", "1", SUB=100)),
    "DG is outside its limits": with_step(step(60, "MS", "12345", SUB=200, DG=300)),
    "PV is outside its limits": with_step(step(60, "MS", "12345", SUB=440, PV=60)),
    "ESS is outside its limits": with_step(step(60, "MS", "12345", SUB=350, ESS=150)),
    "ESS would hold -4 kWh": with_step(step(30, "RCS RCS-tie MS", "145", SUB=100, DG=150, ESS=50)),
    "without a gap": replace(RUN, steps=RUN.steps[1:]),
    "the steps end before the crews do": replace(RUN, steps=RUN.steps[:-1]),
    "unserved_kwh should be 300.0": replace(RUN, unserved_kwh=290),
    "there is no crew X": with_visits(OPEN, replace(REPAIR, crew="X")),
    "out of order": with_visits(OPEN, replace(REPAIR, depart=20)),
    "the trip takes 6 minutes": with_visits(OPEN, replace(REPAIR, arrive=26)),
    "the repair takes 20 minutes": with_visits(OPEN, replace(REPAIR, end=46)),
    "switching takes 10 minutes": with_visits(replace(OPEN, end=20), REPAIR),
    "sets out before the report": with_visits(replace(REPAIR, depart=14)),
    "no such fault": with_visits(OPEN, replace(REPAIR, target="L3-4")),
    "not a manual switch": with_visits(replace(OPEN, target="RCS"), REPAIR),
    "is repaired 0 times": with_visits(OPEN),
    "is repaired 2 times": with_visits(OPEN, REPAIR, Visit("C", "repair", "L2-3", 47, 47, 47, 67)),
    "not a depot": with_visits(OPEN, REPAIR, Visit("C", "restock", "CB", *LATE, {})),
    "does not fit": with_visits(OPEN, REPAIR, Visit("C", "restock", "D", *LATE, {"pole": 3})),
}
HARDER_CASES = {
    "short of pole": {"faults": [fault("L2-3", 20, pole=2)]},
    "joins two substations": {"sources": [*TABLES["sources"], substation("SUB2", "2")]},
    "over its rating of 450": {"lines": [line("L0-1", rating_kva=450), *TABLES["lines"][1:]]},
    "past the limits": {"lines": [line("L0-1", r_ohm=15), *TABLES["lines"][1:]]},
    "energizes L0-1": {"patrols": [patrol(15, "L0-1", "L2-3")]},
}


def test_the_sound_run_passes():
    assert_valid(CASE, RUN)


@pytest.mark.parametrize("verdict", BROKEN_RUNS)
def test_a_broken_run_is_rejected(verdict):
    assert verdict in "\n".join(verify_run(CASE, BROKEN_RUNS[verdict]))


@pytest.mark.parametrize("verdict", HARDER_CASES)
def test_the_run_is_rejected_on_a_harder_case(verdict):
    assert verdict in "\n".join(verify_run(chain(**TABLES | HARDER_CASES[verdict]), RUN))


def test_a_plan_is_judged_by_what_is_known():
    known = scripted_knowledge(CASE, 15)

    def verdict(**changes):
        plan = Plan(replace(known, **changes), Timeline(RUN.visits, RUN.steps), "settled")
        return "\n".join(verify_plan(CASE, plan))

    assert verdict() == ""
    assert "energizes L4-5" in verdict(unchecked=frozenset({"L4-5"}))
    assert "no such fault is reported" in verdict(damage=())
    assert "just tripped" in verdict(tripped=frozenset({"CB"}))
