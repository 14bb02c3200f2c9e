"""Assessors and estimates in an exercise: reports, what-ifs, the log and the sheets."""

import json

import pytest

from restoration.app.services import Services
from restoration.case.knowledge import Damage
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.dashboard.web.server import create_app
from restoration.exercise.refusal import RefusedError
from restoration.exercise.status.outlook import expected_gain_kwh
from restoration.handover.operations_log import operations_log
from restoration.handover.sheets import figures, patrol_sheets, restoration_times
from tests.dispatcher import Dispatcher
from tests.helpers import fault
from tests.storms import assessed, early_start


def route(snapshot, team="T"):
    return [each.line for each in snapshot.plan.inspections if each.assessor == team]


def test_the_clock_gives_the_run_that_the_command_does_and_its_file_opens(start, play):
    user, run = start(assessed()), play(assessed())
    snapshot = user.advance(2)
    assert snapshot.reported.damage["L5-6"] == Damage("L5-6", 30, {}, 30, estimated=True)
    while not snapshot.finished:
        snapshot = user.advance()
    assert (snapshot.plan.visits, snapshot.plan.inspections) == (run.visits, run.inspections)
    said = [text for each in operations_log(snapshot) for text in each.said]
    assert "The crew at L5-6 says its repair takes 50 min." in said
    manager = user.services.exercises
    owner = manager.keys.owner_of(user.secret)
    file = manager.export(manager.catalog.find(owner, user.exercise.id))
    assert manager.load(manager.import_file(owner, file)).snapshot().plan == snapshot.plan


def test_with_the_script_off_patrolled_lines_are_due_until_they_are_reported(start):
    user = start(assessed())
    user.send("script", on=False)
    with pytest.raises(RefusedError, match="No line is due"):
        user.send("due_clear")
    snapshot = user.advance(2)
    assert exercise_scene(snapshot)["due"] == ["L0-4", "L4-5", "L5-6"]
    assert len(snapshot.reported.unchecked) == 6
    user.send("damage", line="L5-6", repair_minutes=20)
    user.send("clear", line="L2-3")
    assert user.send("due_clear", team="T").reported.unchecked == {"L0-1", "L1-2"}
    assert sorted(route(user.settled())[3:]) == ["L0-1", "L1-2"]


def test_a_team_can_be_redirected_delayed_and_added(start):
    user = start(assessed())
    user.settled()
    user.send("send_team", team="T", line="L2-3")
    assert route(user.settled())[0] == "L0-1" and expected_gain_kwh(user.settled()) < -100
    user.send("lift", choice="send", id="T")
    assert route(user.settled())[0] == "L0-4"
    user.advance()
    user.send("delay", crew="T", minutes=60)
    snapshot = user.settled()
    assert [each.start for each in snapshot.plan.inspections[:3]] == [0, 10, 75]
    assert "min later" in snapshot.changes[snapshot.log[-1].id]
    user.send("add_team", team="U", depot="D", patrol_kmh=6)
    assert "L5-6" in route(user.settled(), "U") and expected_gain_kwh(user.settled()) > 100
    user.send("lift", choice="add_team", id="U")
    assert len(route(user.settled())) == 6


@pytest.mark.parametrize(
    ("case", "command", "cause"),
    [
        (assessed, {"kind": "send_team", "team": "C", "line": "L0-1"}, "no team"),
        (assessed, {"kind": "add_team", "team": "c", "depot": "D", "patrol_kmh": 6}, "in use"),
        (assessed, {"kind": "add_team", "team": "U", "depot": "D", "patrol_kmh": 0}, "patrol kmh"),
        (assessed, {"kind": "add_crew", "crew": "T", "depot": "D", "capacity": 6}, "in use"),
        (
            early_start,
            {"kind": "add_team", "team": "U", "depot": "D", "patrol_kmh": 6},
            "timetable",
        ),
    ],
)
def test_what_makes_no_sense_is_refused(start, case, command, cause):
    with pytest.raises(RefusedError, match=cause):
        start(case()).send(**command)


def test_clear_reports_in_a_row_take_one_line_of_the_log_and_turn_no_crew(start):
    case = assessed(faults=[fault("L0-4", 200)])
    snapshot = start(case).advance(5)
    reports = [each.said for each in operations_log(snapshot) if each.kind == "Report"]
    assert reports[2:] == [["5 more lines reported clear."]]
    assert "divert" not in [visit.action for visit in snapshot.plan.visits]


def test_the_hand_over_has_the_teams_sheets_and_ranges(start):
    snapshot = start(assessed()).settled()
    [sheet] = patrol_sheets(snapshot)
    patrol = "PATROL L0-4, L4-5, L5-6, from bus 0 to bus 6. Due at 12:30."
    assert sheet.rows[0] == [1, "12:00", "Now", patrol]
    assert sheet.rows[1][3].startswith("Drive to bus ")
    for _, _, likely, note, *_, low, high in restoration_times(snapshot).rows:
        assert note == "Estimated" and "12:30" <= low <= likely <= high
    assert "Full restoration: likely back at" in " ".join(figures(snapshot).notes)


def test_nothing_that_the_browser_gets_depends_on_a_hidden_fault(tmp_path):
    def seen(folder, faults):
        with Services(tmp_path / folder) as services:
            client = create_app(assessed(faults=faults), services).server.test_client()
            ticket = {"secret": client.post("/api/sync", json={}).json["secret"]}
            Dispatcher(services, ticket["secret"]).settled()
            answers = [
                client.post(f"/api/{r}", json=ticket).json for r in ("sync", "cases", "outlook")
            ]
            answers[0]["scene"] |= {"seconds": 0, "version": ""}
            assert answers[2]["between"]
            return json.dumps([*answers, client.get("/_dash-layout").json])

    assert seen("a", [fault("L1-2", 30)]) == seen("b", assessed().faults)
