import random
import re
from dataclasses import replace

import pytest

from restoration.case.choices import Choices
from restoration.case.knowledge import scripted_knowledge
from restoration.case.model import Crew
from restoration.case.run import left_dark, served_kw, steps_until, unserved_kwh
from restoration.case.strategies import as_reported
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.exercise.customers import dark_buses
from restoration.exercise.events.in_force import active_what_ifs
from restoration.exercise.refusal import RefusedError
from restoration.exercise.text.changes import describe_change
from restoration.explain.reasons import why_dark, why_open
from restoration.formats.case_files import load_case
from restoration.handover.switching_order import switching_order
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.replan import Replan
from restoration.planning.request import Request
from restoration.planning.workers.pool import WorkerPool
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_plan
from tests.helpers import battery, chain, chain_data, generator, jobs, line, substation, switch
from tests.storms import back_fed, second_guessed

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
    assert all(
        re.match("Customers|This makes no", snapshot.changes[e.id]) for e in snapshot.log[2:]
    )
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
    assert f"Customers get {round(new) - round(old):,} kWh less" in said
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
        ("lock", {"switch": "CB1-2", "closed": True}, "could energize L68-69, which is faulted"),
        ("lose_unit", {"unit": "D1"}, "no source or battery"),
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


def test_a_what_if_that_binds_nothing_leaves_the_plan_as_it_was(start):
    user = start(KNOWN)
    before = user.advance(2)
    ahead = next(v for v in before.plan.visits if v.action == "repair" and v.start > before.minute)
    user.send("pin", target=ahead.target, crew=ahead.crew)
    after = user.settled()
    assert after.changes[after.log[-1].id] == "This makes no difference: the plan stays as it was."
    assert (after.plan.visits, after.plan.steps) == (before.plan.visits, before.plan.steps)


def test_a_what_if_gets_no_credit_for_what_a_second_search_finds():
    """The plan on screen mends the small feeder first, as a search that stopped short might."""
    case = second_guessed().replace(patrols=[])
    context, known = PlanningContext(case), scripted_knowledge(case, 0)
    replan = Replan(context, known, None)
    poor = replan.plan((tuple(reversed(replan.jobs.repairs)),), "settled", solver=False)
    assert poor.visits[0].target == "L0-3"
    useless = Crew(id="X", depot="D", capacity=0)
    idle_crew = Choices(added_crews=(useless,), delays={"X": 999})
    asked = Request(replace(known, choices=idle_crew), poor, baseline=known)
    *_, plan = plans = list(make_plans(context, asked))
    baseline = next((each for each in plans if each.knowledge == known), poor)
    assert describe_change(case, plan, poor, baseline).startswith("This makes no difference")

    worse = Request(replace(known, choices=Choices(delays={"C": 15})), poor, baseline=known)
    _, baseline, plan = make_plans(context, worse)
    said = describe_change(case, plan, poor, baseline)
    assert unserved_kwh(case, plan.steps) < unserved_kwh(case, poor.steps)
    assert re.match(r"Customers get \d+ kWh less.*Not counted: a second search", said)


def test_a_healthy_breaker_can_be_required_closed(start):
    user = start(back_fed())
    user.advance(2)
    assert "CB2" in user.settled().plan.steps[-1].open_switches  # the tie feeds its load
    for snapshot in (user.send("lock", switch="CB2", closed=True), user.settled()):
        assert "CB2" not in snapshot.step.open_switches
    assert left_dark(snapshot.case, snapshot.plan.steps) is None


def test_a_crew_goes_to_a_manual_switch_that_is_required_to_move(start):
    user = start(chain())
    user.send("lock", switch="MS", closed=False)
    snapshot = user.settled()
    assert jobs(snapshot.plan) == [("open", "MS")]
    assert "MS" not in snapshot.step.open_switches and "MS" in snapshot.plan.steps[-1].open_switches
    with pytest.raises(RefusedError, match="once a crew has moved MS"):
        user.exercise.check(30)
    user.advance(2)
    user.send("lift", choice="lock", id="MS")
    user.send("lock", switch="MS", closed=True)
    assert jobs(user.settled().plan) == [("open", "MS"), ("close", "MS")]
    user.send("damage", line="L4-5", repair_minutes=30)
    snapshot = user.settled()
    assert "safety comes first" in snapshot.notice
    assert jobs(snapshot.plan)[1:] == [("repair", "L4-5"), ("close", "MS")]


def test_a_loop_that_no_remote_switch_can_break_is_refused(start):
    ring = [
        switch("CB", "L0-1", "0"),
        switch("MS", "L3-4", "3"),
        switch("MT", "L1-5", "1", closed=False),
    ]
    user = start(chain(lines=[*chain_data()["lines"], line("L1-5")], switches=ring))
    with pytest.raises(RefusedError, match=r"close a loop.*First lock one of MS open"):
        user.send("lock", switch="MT", closed=True)
    user.send("lock", switch="MS", closed=False)
    user.send("lock", switch="MT", closed=True)
    assert jobs(user.settled().plan) == [("open", "MS"), ("close", "MT")]


def test_a_lost_substation_and_battery_give_nothing(start):
    user = start(chain(sources=[substation(), generator("5", 200)], storage=[battery("5", 200)]))
    user.settled()
    user.send("lose_unit", unit="SUB")
    island = user.settled()
    assert set(island.step.output) == {"DG", "ESS"} and set(island.supply(island.step)) <= {
        "DG",
        None,
    }
    assert "Substation SUB is off: it has lost its supply." in [
        op.note for op in switching_order(island)
    ]
    user.send("lose_unit", unit="ESS")
    assert served_kw(island.case, user.settled().step) < served_kw(island.case, island.step)
    user.send("lose", generator="DG")
    assert set((dark := user.settled()).supply(dark.step)) == {None}


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_what_ifs_is_planned_explained_and_survives_export(start, shared_services, seed):
    draw = random.Random(seed)
    case = add_storm(random_feeder(seed), faults=2, crews=2, seed=seed)
    user = start(case)
    for _ in range(8):
        snapshot = user.settled()
        assert snapshot.status == "settled" and "solver" not in snapshot.notice, snapshot.notice
        assert switching_order(snapshot) and exercise_scene(snapshot)
        for bus in dark_buses(case, snapshot.step):
            assert why_dark(snapshot, bus, snapshot.minute)
        for name in snapshot.step.open_switches:
            assert why_open(snapshot, name, snapshot.minute)
        name = draw.choice(case.switches).id
        kind, fields = draw.choice(
            [
                *[("lock", {"switch": name, "closed": name in snapshot.step.open_switches})] * 3,
                *[("advance", {})] * 3,
                ("lose_unit", {"unit": draw.choice(case.units).id}),
                ("damage", {"line": draw.choice(case.lines).id, "repair_minutes": 20}),
                ("new_branch", {}),
                *(
                    ("lift", {"choice": w.choice, "id": w.id})
                    for w in active_what_ifs(snapshot)[:1]
                ),
            ]
        )
        try:
            user.send(kind, **fields)
        except RefusedError as refusal:
            assert "No safe state" not in str(refusal)
    manager, last = shared_services.exercises, user.settled()
    copy = manager.import_file(
        "other", manager.export(manager.catalog.find(None, user.exercise.id))
    )
    assert manager.load(copy).snapshot().plan == last.plan
