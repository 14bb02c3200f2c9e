import re

import pytest

from restoration.app.permissions import RIGHTS
from restoration.app.services import Services
from restoration.cli import main
from restoration.dashboard.web.access import token_for
from restoration.dashboard.web.server import create_app
from restoration.formats.case_files import load_case


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("storms")


@pytest.fixture(scope="module")
def services(folder):
    with Services(folder, workers=0) as services:
        yield services


@pytest.fixture(scope="module")
def client(services):
    return create_app(load_case("das70"), services).server.test_client()


def join(client, **body):
    return client.post("/api/sync", json=body).json["secret"]


def act(client, secret, kind, **fields):
    return client.post(
        "/api/act", json={"secret": secret, "command": {"kind": kind, **fields}}
    ).json


def test_beyond_loopback_there_is_always_a_token():
    assert token_for("127.0.0.1", None) is token_for("::1", None) is None
    assert token_for("0.0.0.0", None) not in (None, token_for("0.0.0.0", None))
    assert token_for("127.0.0.1", "mine") == "mine"


def test_the_token_guards_every_route(services):
    server = create_app(load_case("das70"), services, "sésame").server
    client = server.test_client()
    for rule in server.url_map.iter_rules():
        path = re.sub("<[^>]+>", "x", rule.rule)
        for method in rule.methods:
            assert client.open(f"{path}?token=sesame", method=method).status_code == 401, path
    assert client.get("/", query_string={"token": "sésame"}).location == "/"
    assert client.get("/_dash-layout").status_code == 200
    bearer = {"Authorization": "Bearer sésame"}
    assert server.test_client().get("/", headers=bearer).status_code == 200


def test_with_no_token_only_loopback_names_are_answered(client):
    hosts = ("localhost:1", "127.0.0.1", "[::1]:80", "other.example", "127.0.0.1.example", "[")
    codes = [client.get("/", environ_overrides={"HTTP_HOST": h}).status_code for h in hosts]
    assert codes == [200] * 3 + [403] * 3


def test_only_uploads_may_be_large(client):
    padding, headers = b" " * (2 << 20), {"X-Secret": join(client)}
    assert client.post("/api/act", data=padding).status_code == 413
    answer = client.post("/api/upload/exercise", data=padding, headers=headers)
    assert "not JSON" in answer.json["refused"]


def test_a_browser_reaches_only_its_own_exercises(client, services):
    mine, theirs = join(client), join(client)
    id = services.exercises.opened_by(mine).id
    for kind in ("open_exercise", "rename_exercise", "delete_exercise"):
        assert "no exercise" in act(client, theirs, kind, exercise=id, name="x")["refused"]
    assert "refused" in client.post("/api/export", json={"secret": theirs, "exercise": id}).json
    assert "refused" in act(client, theirs, "claim")
    assert "scene" in act(client, join(client, kin=mine), "delete_exercise", exercise=id)
    assert services.exercises.keys.owner_of(
        join(client, secret=mine)
    ) == services.exercises.keys.owner_of(mine)


def test_a_role_has_only_its_rights(client, services, monkeypatch):
    monkeypatch.setitem(RIGHTS, "watcher", {"look", "plan"})
    key = services.exercises.keys.find(join(client))
    secret = services.exercises.keys.issue(key.owner, "watcher", key.exercise)
    assert "scene" in client.post("/api/sync", json={"secret": secret}).json
    for kind in ("undo", "advance", "check", "compare", "restart", "delete_exercise"):
        assert "does not allow" in act(client, secret, kind, exercise=key.exercise)["refused"]
    assert services.exercises.keys.find(join(client, kin=secret)).owner != key.owner


def test_the_command_gives_a_lost_exercise_back(client, services, folder, tmp_path, capsys):
    def exercises(*words):
        status = main(["exercises", *map(str, words), "--data", str(folder)])
        return status, "".join(capsys.readouterr())

    lost, new, file = join(client), join(client), tmp_path / "storm.json"
    id = services.exercises.opened_by(lost).id
    act(client, lost, "clear", line="L2-3")
    assert re.search(rf"\n +{id} .*Das 70", exercises("list")[1])
    code = exercises("link", id)[1].split("#claim=")[1].strip()
    assert "L2-3" in act(client, new, "claim", code=code)["scene"]["undoes"]
    assert "has been used" in act(client, join(client), "claim", code=code)["refused"]

    assert exercises("export", id, file) == exercises("delete", id) == (0, "")
    assert exercises("delete", id) == (2, f"There is no exercise {id}.\n")
    code = exercises("import", file)[1].split("#claim=")[1].strip()
    assert "L2-3" in act(client, join(client), "claim", code=code)["scene"]["undoes"]
    assert exercises("import", tmp_path / "none")[0] == 2
