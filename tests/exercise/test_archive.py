import gzip
import json

import pytest

from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage import archive
from restoration.formats.case_files import load_case
from tests.dispatcher import Dispatcher


@pytest.fixture(scope="module")
def played(shared_services):
    """A storm played to its end with a what-if, a branch, and its file."""
    services = shared_services
    user = Dispatcher(
        services, services.exercises.admit(services.exercises.add_case(load_case("das70")))
    )
    user.advance(3)
    user.send("damage", line="L58-59", repair_minutes=30)
    user.send("add_crew", crew="C9", depot="D1", capacity=30)
    while not user.settled().finished:
        user.send("advance")
    user.navigate("go_back", 60)
    user.send("critical", bus="69")
    user.settled()
    return user, services.exercises.export(services.exercises.catalog.find(None, user.exercise.id))


def test_an_imported_exercise_shows_what_the_original_did(played, shared_services):
    user, content = played
    unchecked = json.loads(content)["events"][0]["plan"]["knowledge"]["unchecked"]
    assert unchecked[1:] and unchecked == sorted(unchecked)
    id = shared_services.exercises.import_file("another", gzip.compress(content))
    assert (
        shared_services.exercises.export(shared_services.exercises.catalog.find("another", id))
        == content
    )
    copy, original = (
        s.branches().ends.values() for s in (shared_services.exercises.load(id), user.exercise)
    )
    assert [(m.branch, m.plan) for m in copy] == [(m.branch, m.plan) for m in original]


def last(file):
    return file["events"][-1]["plan"]


def progress(file):
    return [e["event"]["progress"] for e in file["events"] if e["event"]["kind"] == "advance"][1]


def hurry_a_repair(file):
    visit = next(v for v in last(file)["visits"] if v["action"] == "repair")
    visit["end"] = visit["start"] + 1


@pytest.mark.parametrize(
    ("doctor", "cause"),
    [
        (lambda f: f.update(format=6), "reads formats 1 to 5"),
        (lambda f: f["case"]["lines"].pop(), "Its case"),
        (lambda f: last(f)["steps"][-1].update(open_switches=[]), "breaks a rule"),
        (lambda f: progress(f)["steps"][0].update(open_switches=[]), "rewrites the past"),
        (lambda f: progress(f)["under_way"][0].update(start=0), "rewrites the past"),
        (lambda f: last(f)["steps"][0].update(served=["nowhere"]), "does not have"),
        (lambda f: last(f)["knowledge"].update(damage=[]), "not for what the log"),
        (lambda f: last(f)["visits"][0].update(end="NaN"), "finite"),
        (lambda f: last(f)["visits"][-1].update(depart=0), "breaks a rule"),
        (hurry_a_repair, "breaks a rule"),
        (lambda f: f["events"][-1].update(plan=None), "has no plan"),
        (lambda f: f["events"][0]["event"].update(unchecked=[]), "this case's start"),
        (lambda f: f["events"][1]["event"].update(reports=[]), "does not follow"),
        (lambda f: f["events"][1].update(parent=1), "no earlier event"),
        (lambda f: f["events"][1]["event"].update(kind="party"), "no kind of event"),
        (lambda f: f["branches"].pop(), "branches do not match"),
        (lambda f: f.update(head=9999), "head is not on"),
    ],
)
def test_a_doctored_file_is_refused_and_leaves_nothing(played, shared_services, doctor, cause):
    file = json.loads(played[1])
    doctor(file)
    with pytest.raises(RefusedError, match=cause):
        shared_services.exercises.import_file("doctor", json.dumps(file).encode())
    assert shared_services.exercises.catalog.exercises("doctor") == []


def test_what_is_no_exercise_or_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 5000)
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 10_000)
    for content, cause in (
        (b"", "not JSON"),
        (b"[" * 4000, "not JSON"),
        (b'{"format": 1}', "not an exercise"),
        (b" " * 5001, "is over"),
        (gzip.compress(b" " * 10_001), "unpacks to over"),
        (gzip.compress(b"{}")[:-6], "damaged"),
    ):
        with pytest.raises(RefusedError, match=cause):
            archive.read_archive(content)
