"""Each report from the field, on the storm that first showed the need for it."""

import json
import re

import pytest

from restoration import Session
from restoration.case.run import unserved_kwh
from restoration.exercise.refusal import RefusedError
from restoration.exercise.text.wording import damage_text
from restoration.handover.operations_log import operations_log
from restoration.handover.sequencing.operation import instruction
from restoration.handover.switching_order import switching_order
from restoration.verify.islands import energized
from tests.field.test_unruly_storms import InProcess
from tests.handover.walk import walk
from tests.helpers import bus, chain, fault, line, switch
from tests.storms import four_faults


def live(snapshot, step=None):
    step = step or snapshot.step
    return {
        x for i in energized(snapshot.case, step, snapshot.unsafe(step.minute)) for x in i.lines
    }


def repair_of(snapshot, name):
    [visit] = (v for v in snapshot.plan.visits if (v.action, v.target) == ("repair", name))
    return visit


def said(snapshot):
    return " ".join(text for happening in operations_log(snapshot) for text in happening.said)


def until(user, minute):
    while (snapshot := user.settled()).minute < minute:
        user.send("advance")
    return snapshot


@pytest.fixture
def storm(start):
    user = start(four_faults())
    user.send("script", on=False)
    return user


@pytest.fixture
def one_fault(start):
    """C drives for 6 minutes, and repairs L0-1 until minute 66. Nothing is live until then."""

    def begin(*, confirm=False, **tables):
        user = start(chain(**{"faults": [fault("L0-1", 60, pole=1)], "tripped": ["CB"]} | tables))
        user.send("script", on=False)
        if confirm:
            user.send("confirm_mode", on=True)
        return user

    return begin


TWO_CREWS = [{"id": name, "depot": "D", "capacity": 10, "stock": {"pole": 1}} for name in "CE"]


def test_the_order_does_not_claim_a_report_that_nobody_made(one_fault):
    snapshot = until(one_fault(), 75)
    [release] = (op for op in switching_order(snapshot) if op.action == "release")
    assert "no such report has come in" in instruction(snapshot.case, release)
    assert "C is taken to have repaired L0-1" in said(snapshot)


def test_a_job_that_is_not_confirmed_keeps_its_line_dead(one_fault):
    user = one_fault(confirm=True)
    assert until(user, 60).due_jobs == []
    for snapshot in (user.send("advance"), until(user, 120)):
        assert [(job.crew, job.target) for job in snapshot.due_jobs] == [("C", "L0-1")]
        assert not live(snapshot) and not snapshot.finished
    user.send("confirm")
    assert "L0-1" in live(done := user.settled()) and done.due_jobs == []
    assert (repair_of(done, "L0-1").end, repair_of(done, "L0-1").assumed) == (120, False)
    with pytest.raises(RefusedError, match="No job is due"):
        user.send("confirm")


def test_confirming_every_job_on_time_costs_nothing(start, storm):
    expected, user = storm.settled().plan, start(four_faults())
    user.send("confirm_mode", on=True)
    while not (snapshot := user.settled()).finished:
        user.advance()
        while user.settled().due_jobs:
            user.send("confirm")
    served = [
        sum(len(s.served) for s in p.steps[: len(expected.steps)])
        for p in (snapshot.plan, expected)
    ]
    assert served[0] >= 0.99 * served[1] and "Warning" not in said(snapshot)
    assert walk(four_faults(), snapshot).served() == {b.id for b in snapshot.case.buses if b.p_kw}


def test_a_closing_waits_for_the_repair_that_it_depends_on(start):
    user = start(chain(faults=[fault("L4-5", 120)], crews=TWO_CREWS))
    closing = next(v for v in user.settled().plan.visits if v.action == "close")
    repair = repair_of(user.settled(), "L4-5")
    assert closing.crew != repair.crew
    until(user, 60)
    user.send("confirm_mode", on=True)
    assert [job.action for job in until(user, closing.end).due_jobs] == ["repair", "close"]
    with pytest.raises(RefusedError, match="L4-5 beside it is not reported safe"):
        user.send("confirm", crew=closing.crew)
    user.send("job", crew=repair.crew, target="L4-5", status="working", until=240)
    late = until(user, 225)
    assert late.due_jobs == [] and "MS" in late.step.open_switches and "3" in late.step.served


@pytest.mark.parametrize("minute", [75, 120])
def test_a_late_report_corrects_the_record_and_warns(one_fault, minute):
    user = one_fault(
        faults=[fault("L0-1", 60, pole=1)], patrols=[{"id": "P", "minute": 600, "lines": ["L4-5"]}]
    )
    assert "L0-1" in live(until(user, minute))
    for snapshot in (
        user.send("job", crew="C", target="L0-1", status="working", time="14:30"),
        user.settled(),
    ):
        assert all("L0-1" not in live(snapshot, s) for s in snapshot.plan.steps if s.minute < 150)
        assert repair_of(snapshot, "L0-1").end == 150
    assert re.search("Warning: L0-1.* energized before .* that CB is open", said(snapshot))
    assert "L0-1" in live(until(user, 150))


def alerts(snapshot):
    return " ".join(snapshot.log[-1].event.alerts(snapshot.case))


def test_the_warning_names_what_control_must_take_off(storm):
    crew = repair_of(until(storm, 60), "L41-42").crew
    warned = alerts(storm.send("job", crew=crew, target="L41-42", status="working", until=100))
    assert "L41-42 was energized" in warned and "DG42 is off" in warned


@pytest.mark.parametrize(
    ("kind", "fields", "line"),
    [
        ("stuck", {"switch": "MS32-33", "closed": True}, "L37-38"),
        ("job", {"target": "MS32-33", "status": "working", "until": 80}, "L37-38"),
        ("stuck", {"switch": "RCS39-40", "closed": True}, "L41-42"),
    ],
)
def test_a_switch_that_did_not_isolate_a_fault_brings_a_warning(storm, kind, fields, line):
    [crew] = {v.crew for v in until(storm, 60).plan.visits if v.target == "MS32-33" and v.end < 60}
    warned = alerts(storm.send(kind, **fields, **({"crew": crew} if kind == "job" else {})))
    assert f"{line} was energized before it was safe" in warned
    assert ("CB30-70 is open" in warned) == (line == "L37-38")


def test_a_switch_that_fails_before_anything_relies_on_it_brings_no_warning(storm):
    until(storm, 30)
    assert not alerts(storm.send("stuck", switch="MS32-33", closed=True))


def test_a_job_cannot_end_before_its_reported_arrival(one_fault):
    user = one_fault(confirm=True)
    until(user, 30)
    user.send("job", crew="C", target="L0-1", status="arrived", minute=20)
    with pytest.raises(RefusedError, match="begin at L0-1 at 12:20"):
        user.send("job", crew="C", target="L0-1", status="done", minute=18)


@pytest.mark.parametrize(("minute", "queried"), [(16, True), (45, False)])
def test_a_very_quick_repair_is_queried(one_fault, minute, queried):
    user = one_fault()
    until(user, 45)
    said = alerts(user.send("job", crew="C", target="L0-1", status="done", minute=minute))
    assert ("10 min long, and 60 were expected" in said) == queried == bool(said)


def test_jobs_that_end_together_survive_export(storm, shared_services):
    storm.send("confirm_mode", on=True)
    until(storm, 75)
    storm.send("confirm")
    crew = repair_of(until(storm, 90), "L37-38").crew
    storm.send("job", crew=crew, target="L37-38", status="arrived", minute=80)
    end, manager = storm.settled(), shared_services.exercises
    content = manager.export(manager.catalog.find(None, storm.exercise.id))
    assert manager.load(manager.import_file("another", content)).snapshot().plan == end.plan


@pytest.mark.parametrize("stuck_first", [True, False])
def test_backup_protection_clears_a_fault_behind_a_stuck_breaker(storm, stuck_first):
    until(storm, 60)
    reports = [
        ("damage", {"line": "L57-58", "repair_minutes": 30}),
        ("stuck", {"switch": "CB51-70", "closed": True}),
    ]
    for kind, fields in reports[::-1] if stuck_first else reports:
        storm.send(kind, **fields)
    snapshot = storm.settled()
    assert "CB51-70 did not trip" in alerts(snapshot)
    now = [op for op in switching_order(snapshot) if op.minute == 60 and op.after]
    assert now[0].by == "Protection" and "backup protection" in now[0].note
    actions = [op.action for op in now]
    assert actions.index("open") < actions.index("energize")
    assert "L57-58" not in live(snapshot) and "CB51-70" not in snapshot.step.open_switches


def test_damage_on_a_line_that_was_only_taken_as_repaired_means_more_time(one_fault):
    user = one_fault()
    until(user, 75)
    user.send("damage", line="L0-1", repair_minutes=20, needs={"pole": 1})
    snapshot = user.settled()
    assert [(v.action, v.end) for v in snapshot.plan.visits] == [("repair", 95)]
    assert not snapshot.reported.trips and said(snapshot).count("tripped") == 2  # at the start


def test_a_breaker_that_was_open_does_not_trip(start):
    user = start(chain(faults=[fault("L0-1")], tripped=["CB"]))
    assert "L0-1" in live(until(user, 75))
    assert not user.send("damage", line="L0-1", repair_minutes=20).reported.trips


def test_a_new_fault_trips_the_breaker_and_the_generators_behind_it(storm):
    until(storm, 15)
    storm.send("damage", line="L62-63", repair_minutes=60)
    snapshot = storm.settled()
    first, *others = (op for op in switching_order(snapshot) if op.minute == 15)
    assert (first.by, first.customers) == ("Protection", -497)
    assert "generator DG54" in instruction(snapshot.case, first)
    assert all("DG54" not in op.targets for op in others if op.action == "stop")
    assert "and with it generator DG54" in snapshot.log[-1].event.alerts(snapshot.case)[0]


def test_a_manual_switch_that_will_not_open_stays_closed(storm):
    opening = next(v for v in storm.settled().plan.visits if v.action == "open")
    until(storm, opening.end + 15)
    storm.send("stuck", switch=opening.target, closed=True)
    snapshot = storm.settled()
    assert all(opening.target not in step.open_switches for step in snapshot.plan.steps)
    assert [v.abandoned for v in snapshot.plan.visits if v.target == opening.target] == ["open"]
    assert len(snapshot.plan.steps[-1].served) == len(snapshot.case.buses)
    storm.send("lift", choice="stuck", id=opening.target)
    assert storm.settled().status == "settled"


def test_a_fault_beyond_a_breaker_that_is_stuck_takes_its_substation_off(start):
    user = start(chain(faults=[], patrols=[{"id": "P", "minute": 600, "lines": ["L4-5"]}]))
    user.send("stuck", switch="CB")
    user.advance()
    for snapshot in (user.send("damage", line="L0-1", repair_minutes=30), user.settled()):
        assert "CB" not in snapshot.step.open_switches and not snapshot.step.served
        assert not any(snapshot.supply(snapshot.step))
    assert "cleared the fault. Substation SUB is off." in said(snapshot)


def test_a_stuck_switch_sends_a_crew_to_a_tie(one_fault):
    lines = [*chain().lines, line("L0-5")]
    user = one_fault(
        lines=lines, switches=[*chain().switches, switch("MT", "L0-5", "0", closed=False)]
    )
    user.send("stuck", switch="CB")
    assert len(user.settled().plan.steps[-1].served) == 6
    assert "DO NOT return to normal" in switching_order(user.settled())[-1].note


def test_a_truck_that_lacks_the_corrected_materials_fetches_them(one_fault):
    user = one_fault()
    until(user, 30)
    user.send("damage", line="L0-1", repair_minutes=60, needs={"pole": 2})
    snapshot = user.settled()
    first, stop, rest = snapshot.plan.visits
    assert (first.abandoned, first.start, first.end) == ("repair", 6, 30)
    assert (stop.action, stop.stock) == ("restock", {"pole": 2})
    assert (rest.action, rest.end - rest.start) == ("repair", 36)
    assert "C lacks those materials" in said(snapshot)


def test_a_delay_lengthens_the_repair_in_hand_until_it_is_lifted(one_fault):
    user = one_fault()
    until(user, 15)
    user.send("delay", crew="C", minutes=45)
    assert repair_of(user.settled(), "L0-1").end == 111
    until(user, 30)
    user.send("lift", choice="delay", id="C")
    assert repair_of(user.settled(), "L0-1").end == 81


def test_an_overrun_is_priced_and_can_be_lifted(one_fault):
    user = one_fault()
    until(user, 15)
    user.send("overrun", line="L0-1", minutes=30)
    snapshot = user.settled()
    assert repair_of(snapshot, "L0-1").end == 96
    assert damage_text(snapshot.case, snapshot.reported.damage["L0-1"]).startswith("90 min")
    assert "250 kWh less" in snapshot.changes[snapshot.log[-1].id]
    user.send("lift", choice="overrun", id="L0-1")
    assert repair_of(user.settled(), "L0-1").end == 66


def test_another_crew_finishes_for_one_that_is_out_of_service(one_fault):
    user = one_fault(crews=TWO_CREWS)
    first = repair_of(until(user, 45), "L0-1").crew
    user.send("out_of_service", crew=first, time="12:36")
    repair = repair_of(snapshot := user.settled(), "L0-1")
    assert (repair.crew != first, repair.end - repair.start) == (True, 30)
    assert all(v.end <= 36 for v in snapshot.plan.visits if v.crew == first)
    user.send("out_of_service", crew=repair.crew)
    assert user.settled().notice == "No crew can repair L0-1."
    user.send("lift", choice="out_of_service", id=first)
    assert repair_of(user.settled(), "L0-1").crew == first


def test_kept_assignments_stand_and_their_cost_is_shown(start):
    def after_a_worse_fault(*, keep):
        user = start(far_and_near())
        until(user, 15)
        if keep:
            user.send("keep")
        user.send("damage", line="L0-2", repair_minutes=30)
        return user, user.settled()

    (_, free), (user, kept) = after_a_worse_fault(keep=False), after_a_worse_fault(keep=True)
    assert [v.target for v in free.plan.visits if v.action == "repair"] == ["L0-2", "L0-1"]
    assert [v.target for v in kept.plan.visits if v.action == "repair"] == ["L0-1", "L0-2"]
    lost = [unserved_kwh(each.case, each.plan.steps) for each in (kept, free)]
    assert kept.plan.keeping_kwh == pytest.approx(lost[0] - lost[1]) and lost[0] > lost[1]
    assert not until(user, 60).reported.choices.kept


def far_and_near():
    return chain(
        buses=[bus("0", 0, kw=0), bus("1", 40), bus("2", -1, kw=900)],
        lines=[line("L0-1"), line("L0-2")],
        switches=[switch("CB1", "L0-1", "0"), switch("CB2", "L0-2", "0")],
        faults=[fault("L0-1")],
    )


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("job", {"crew": "X"}, "no crew 'X'"),
        ("job", {"target": "L9"}, "no line 'L9'"),
        ("job", {"target": "L1-2"}, "No fault is reported on L1-2"),
        ("job", {"target": "CB"}, "from the control room"),
        ("job", {"time": "12:31"}, "from 12:00 to now, 12:30"),
        ("job", {"time": "noon"}, "such as 13:45, not 'noon'"),
        ("job", {"minute": 0}, "only reported at 12:00"),
        ("job", {"status": "working", "time": "12:30"}, "a time after 12:30"),
        ("stuck", {"switch": "S"}, "no switch 'S'"),
        ("stuck", {"switch": "MS", "closed": False}, "closed all along"),
        ("overrun", {"line": "L1-2", "minutes": 5}, "needs no repair"),
        ("keep", {}, "No crew has a job"),
    ],
)
def test_a_report_that_makes_no_sense_changes_nothing(one_fault, kind, fields, cause):
    user = one_fault()
    before = until(user, 30)
    usual = {"crew": "C", "target": "L0-1", "status": "done"} if kind == "job" else {}
    with pytest.raises(RefusedError, match=cause):
        user.send(kind, **usual | fields)
    assert user.settled().log == before.log


def test_a_stored_plan_holds_only_the_future(storm, shared_services):
    until(storm, 60)
    storm.send("critical", bus="48")
    snapshot, manager = storm.settled(), shared_services.exercises
    file = json.loads(manager.export(manager.catalog.find(None, storm.exercise.id)))
    stored = file["events"][-1]["plan"]
    assert stored["steps"][0]["minute"] == 60 and "record" not in stored["knowledge"]
    assert min(visit["end"] for visit in stored["visits"]) >= 60
    assert snapshot.plan.steps[0].minute == 0 and snapshot.reported.record.done


class TestSession:
    @pytest.fixture(autouse=True)
    def quick(self, monkeypatch):
        monkeypatch.setattr("restoration.api.session.Worker", InProcess)

    def served_from(self, result):
        return result.steps.query("served_kw > 0").minute.min()

    def test_no_job_is_done_until_it_is_reported(self):
        with Session(chain(faults=[fault("L0-1")], tripped=["CB"]), confirm=True) as session:
            assert self.served_from(session.advance(minute=200)) == 225
            assert (
                self.served_from(session.report_progress("C", "L0-1", minute=205, until=290)) == 300
            )
            done = session.report_done("C", "L0-1", minute=250)
            assert (self.served_from(done), done.visits.end.tolist()) == (255, [250])

    def test_a_job_counts_whoever_did_it(self):
        case = chain(faults=[fault("L0-1"), fault("L4-5")], tripped=["CB"])
        with Session(case, confirm=True) as session:
            assert session.plan.visits.target[0] == "L0-1"
            visits = session.report_done("C", "L4-5", minute=50).visits.query("action == 'repair'")
            assert visits.target.tolist() == ["L4-5", "L0-1"] and visits.end.min() == 50

    def test_a_late_report_warns(self):
        with Session(chain(faults=[fault("L0-1")], tripped=["CB"])) as session:
            assert self.served_from(session.advance(minute=120)) == 75
            late = session.report_done("C", "L0-1", minute=100)
            assert self.served_from(late) == 105
            assert late.solves.notice.iloc[-1].startswith("Warning: L0-1 was energized")
            with pytest.raises(ValueError, match="must be from 120"):
                session.advance(minute=30)
            with pytest.raises(TypeError, match="must be a number, not '13:00'"):
                session.advance(minute="13:00")
        with pytest.raises(ValueError, match="session is closed"):
            session.advance(minute=200)

    @pytest.mark.parametrize("planner", ["fast", "rule", "exact"])
    def test_a_late_crew_is_not_taken_off_its_switch(self, planner):
        with Session(chain(faults=[fault("L4-5", 180)]), confirm=True, planner=planner) as session:
            first = session.advance(minute=90).visits.iloc[0]
            assert (first.action, first.target, first.end) == ("open", "MS", 105)
            steps = session.report_stuck("MS", minute=90).steps
            assert not any("MS" in opened for opened in steps.open_switches)
