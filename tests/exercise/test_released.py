"""Files as each release wrote them. They must open whole, so never make them anew."""

import gzip
import json
import sqlite3
import zlib
from contextlib import closing

import pytest

from restoration.app.services import Services
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.exercise.refusal import RefusedError
from restoration.exercise.status.ac_check import ac_step, unasked_warnings
from restoration.exercise.storage.archive import EXERCISE_FORMAT
from restoration.exercise.storage.database import FILE_NAME
from restoration.formats.case_files import load_case
from restoration.handover.sheets import work_sheets
from restoration.training.progress import tally
from tests.helpers import ROOT
from tests.training.trainee import Trainee

RELEASED = ROOT / "tests" / "released"
STORED = sorted(path for path in RELEASED.rglob("*.*") if path.suffix != ".md")
FILES = [path for path in STORED if ".json" in path.suffixes]
DATABASES = [path for path in STORED if ".sqlite3" in path.suffixes]
WORKBOOKS = [path for path in STORED if path.suffix == ".xlsx"]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: p.relative_to(RELEASED).as_posix())


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def assert_kept(stored, now, where="the file"):
    """All that was stored is there still. A later release may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert key in now, f"{where} has lost {key}"
            assert_kept(value, now[key], f"{where}.{key}")
    elif isinstance(stored, list) and where.endswith(
        (".unchecked", ".tripped", ".lost", ".critical")
    ):
        assert sorted(stored) == sorted(now), where  # sets
    elif isinstance(stored, list):
        assert len(stored) == len(now), where
        for n, pair in enumerate(zip(stored, now, strict=True)):
            assert_kept(*pair, f"{where}[{n}]")
    else:
        assert stored == now, where


def exported(manager, id):
    """The exercise as a file, once the end of each of its branches has been drawn."""
    exercise = manager.load(id)
    for branch in exercise.branches().logs:
        end = exercise.at(branch.tip)
        assert exercise_scene(end)["frames"] and work_sheets(end)
    return json.loads(manager.export(manager.catalog.find(None, id)))


@each(FILES)
def test_an_exercise_file_opens_whole(path, tmp_path):
    with Services(tmp_path, workers=0) as services:
        id = services.exercises.import_file("owner", path.read_bytes())
        stored = json.loads(content(path)) | {"format": EXERCISE_FORMAT}
        assert_kept(stored, exported(services.exercises, id))


@each(DATABASES)
def test_a_data_folder_opens_whole(path, tmp_path):
    (tmp_path / FILE_NAME).write_bytes(content(path))
    query = """SELECT storm, kind, events.body, plans.body FROM events
        LEFT JOIN plans ON event = id ORDER BY id"""
    stored = {}
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        for id, kind, event, plan in db.execute(query):
            told, shown = {"kind": kind, **json.loads(event)}, plan and zlib.decompress(plan)
            stored.setdefault(id, []).append({"event": told, "plan": shown and json.loads(shown)})
    assert stored
    with Services(tmp_path, workers=0) as services:
        for id, events in stored.items():
            assert_kept(events, exported(services.exercises, id)["events"])


@each(WORKBOOKS)
def test_a_workbook_holds_its_case_still(path):
    assert load_case(path) == load_case(path.stem)


@each([path for path in FILES if "86fad7c" in path.parts or "exercise-" in path.name])
def test_a_stored_storm_can_be_played_on_and_exported_again(path, shared_services, start):
    manager, user = shared_services.exercises, start()
    id = manager.import_file("owner", content(path))
    manager.open(manager.keys.find(user.secret), id)
    if (before := user.settled()).drill:
        user.navigate("go_back", 30)
        before = user.settled()
        Trainee(shared_services, exercise=user.exercise).wait(2)
    else:
        user.navigate("go_back", before.minute - 1)
        before = user.settled()
        user.send("confirm_mode", on=not before.reported.choices.confirm)
        user.advance(2)
    after, past = user.settled(), before.plan.steps.index(before.step)
    assert after.minute == before.minute + 2 * before.case.settings.step_minutes
    assert after.status == "settled" and after.plan.steps[:past] == before.plan.steps[:past]
    copy = manager.import_file("another", manager.export(manager.catalog.find(None, id)))
    assert manager.load(copy).snapshot().plan == after.plan


def test_branches_keep_their_names_and_ends(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(content(RELEASED / "store-1.sqlite3.gz"))
    with Services(tmp_path, workers=0) as services:
        manager = services.exercises
        for id in (1, manager.import_file("owner", content(RELEASED / "exercise-1.json.gz"))):
            ends = manager.load(id).branches().ends.values()
            found = sorted((end.branch, end.minute, len(end.plan.visits)) for end in ends)
            assert found == [("14:15 Bus 7 marked critical", 15, 1), ("Main", 150, 5)]


def test_stored_scores_and_classes_stand(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(content(RELEASED / "f3f48b5" / "data" / FILE_NAME))
    with Services(tmp_path, workers=0) as services:
        end, debrief = services.drills.debrief(services.exercises.load(2))
        assert (round(debrief.score.points), tally(end)) == (94, (6, 1, 1))
        [trainee] = services.classes.roster(services.classes.store._where("id = ?", 1)[0])
        assert (trainee.exercise, round(trainee.debrief.score.points)) == (3, 68)


def test_a_stored_exercise_keeps_its_physics_until_it_is_planned_under_ac(shared_services, start):
    manager = shared_services.exercises
    user = start()
    id = manager.import_file("owner", content(RELEASED / "f3f48b5" / "dispatch.json"))
    manager.open(manager.keys.find(user.secret), id)
    before = user.advance()
    assert before.plan.knowledge.physics == "linear" and unasked_warnings(before)
    for snapshot in (user.send("plan_under_ac"), user.settled()):
        now = snapshot.plan.steps.index(snapshot.step)
        assert snapshot.plan.steps[:now] == before.plan.steps[:now]
        assert not any(ac_step(snapshot, n).breaches for n in range(now, len(snapshot.plan.steps)))
    with pytest.raises(RefusedError, match="already planned under AC"):
        user.send("plan_under_ac")
    copy = manager.import_file("another", manager.export(manager.catalog.find(None, id)))
    assert manager.load(copy).snapshot().plan == user.settled().plan
    assert user.navigate("undo").plan == before.plan


@pytest.mark.parametrize(("name", "points"), [("training", 94), ("trainee", 68)])
def test_an_imported_result_keeps_its_score_and_gets_no_verdict(shared_services, name, points):
    id = shared_services.exercises.import_file(
        "owner", content(RELEASED / "f3f48b5" / f"{name}.json")
    )
    trainee = Trainee(shared_services, exercise=shared_services.exercises.load(id))
    assert (round(trainee.debrief().score.points), trainee.verdict().word) == (points, "Not graded")


def test_the_tagged_closing_of_a_stored_drill_would_now_be_blocked(shared_services):
    stored = json.loads(content(RELEASED / "f3f48b5" / "tagged.json"))
    trainee, reasons = Trainee(shared_services), []
    for event in (each["event"] for each in stored["events"]):
        if event["kind"] == "tick":
            trainee.wait()
        elif event["kind"] == "order" and not any(reasons):
            reasons.append(trainee.order(event["action"], event["target"], crew=event["crew"]))
    assert "tagged" in reasons[-1]
