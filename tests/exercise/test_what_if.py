import pytest

from restoration.case.choices import Choices
from restoration.case.run import steps_until, unserved_kwh
from restoration.case.strategies import as_reported
from restoration.exercise.events.in_force import active_what_ifs
from restoration.exercise.refusal import RefusedError
from restoration.formats.case_files import load_case
from restoration.planning.workers.pool import WorkerPool
from restoration.verify.plan import verify_plan

KNOWN = as_reported(load_case("das70"), "hindsight")
GENERATOR = next(source.id for source in KNOWN.sources if source.kind == "generator")
CREW = {"crew": "C9", "depot": "D1", "capacity": 30}


def test_every_choice_is_planned_around_and_can_be_lifted(start):
    user = start(KNOWN)
    user.advance()
    user.send("add_crew", **CREW)
    user.send("delay", crew="C1", minutes=45)
    user.send("lose", generator=GENERATOR)
    user.send("lock", switch="RCS45-60", closed=False)
    user.send("critical", bus="69")
    user.send("pin", target="L32-39", crew="C2")
    snapshot = user.settled()
    assert snapshot.plan.knowledge == snapshot.reported.knowledge
    assert verify_plan(KNOWN, snapshot.plan) == []
    assert "C9" in {crew.id for crew in snapshot.case.crews}
    assert len(active_what_ifs(snapshot)) == 6
    assert all("unserved" in snapshot.changes[entry.id] for entry in snapshot.log[2:])
    for each in active_what_ifs(snapshot):
        lifted = user.send("lift", choice=each.choice, id=each.id)
    assert lifted.plan.knowledge.choices == Choices()
    user.exercise.stop_planning()


def test_the_cost_is_the_difference_of_the_settled_plans(start):
    user = start(KNOWN)
    before = user.settled().plan
    user.send("delay", crew="C1", minutes=240)
    snapshot = user.settled()
    old, new = (
        unserved_kwh(KNOWN, steps_until(KNOWN, p.steps, 1440)) for p in (before, snapshot.plan)
    )
    said = snapshot.changes[snapshot.log[-1].id]
    assert f"{round(new - old):,} kWh more goes unserved" in said
    assert "min later" in said


def test_a_choice_waits_for_the_plan_that_it_is_priced_against(start, monkeypatch):
    user, jobs = start(KNOWN), []
    user.settled()
    monkeypatch.setattr(WorkerPool, "submit", lambda _, job: jobs.append(job))
    user.send("clear", line="L32-39")
    user.send("critical", bus="69")
    assert [(j.cancel.is_set(), j.replans[0].choices) for j in jobs] == [(False, Choices())]


def test_what_makes_no_sense_is_refused(start):
    user = start(KNOWN)
    user.send("add_crew", **CREW | {"capacity": 0})
    snapshot = user.settled()
    for kind, fields, cause in (
        ("add_crew", CREW | {"crew": "c1"}, "in use"),
        ("add_crew", CREW | {"crew": "assessors"}, "in use"),
        ("add_crew", CREW | {"crew": "X", "depot": "D9"}, "no depot"),
        ("add_crew", CREW | {"crew": "X", "stock": {"A": 999}}, "do not fit"),
        ("delay", {"crew": "C7", "minutes": 5}, "no crew"),
        ("delay", {"crew": "C1", "minutes": 0}, "minutes should be"),
        ("lose", {"generator": "SUB70"}, "no generator"),
        ("lock", {"switch": "MS7-68", "closed": False}, "as it stands"),
        ("critical", {"bus": "1"}, "no load"),
        ("pin", {"target": "L32-39", "crew": "C9"}, "truck holds 0"),
        ("pin", {"target": "L2-3", "crew": "C1"}, "needs no repair"),
        ("pin", {"target": "RCS45-60", "crew": "C1"}, "No crew visits"),
        ("lift", {"choice": "lock", "id": "MS7-68"}, "No such what-if"),
    ):
        with pytest.raises(RefusedError, match=cause):
            user.send(kind, **fields)
    assert user.exercise.snapshot() == snapshot


def test_work_in_hand_cannot_be_locked_or_unmade(start):
    slow = KNOWN.replace(settings=KNOWN.settings.replace(switch_minutes=20))
    user = start(slow)
    user.send("add_crew", **CREW)
    snapshot = user.settled()
    job = next(visit for visit in snapshot.plan.visits if visit.action in ("open", "close"))
    snapshot = user.advance(int(job.start // 15) + 1)
    with pytest.raises(RefusedError, match="is at work"):
        user.send("lock", switch=job.target, closed=job.target not in snapshot.step.open_switches)
    with pytest.raises(RefusedError, match="has set out"):
        user.send("lift", choice="add_crew", id="C9")
