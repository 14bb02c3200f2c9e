import socket
import time

import pytest

from restoration.dashboard.web.server import create_app, serve
from restoration.formats.case_files import load_case


@pytest.fixture(scope="module")
def client(services):
    return create_app(load_case("das70"), services).server.test_client()


def settled(client, secret=None):
    """A secret and its scene."""
    for _ in range(6000):
        answer = client.post("/api/sync", json={"secret": secret}).json
        secret = answer.get("secret", secret)
        if answer["scene"]["status"] == "settled":
            return secret, answer["scene"]
        time.sleep(0.02)
    pytest.fail("the plan never settled")


def panels(client, secret, line="L10-11"):
    """The answer of every Dash callback to this secret."""
    ticket = {"secret": secret, "kind": "line", "id": line}
    answers = []
    for callback in client.get("/_dash-dependencies").json:
        names = [name.split(".") for name in callback["output"].strip(".").split("...")]
        outputs = [{"id": id, "property": prop} for id, prop in names]
        inputs = [i | {"value": "Log" if "tab" in i["id"] else ticket} for i in callback["inputs"]]
        body = {"output": callback["output"], "inputs": inputs, "changedPropIds": []}
        body["state"] = callback["state"]
        body["outputs"] = outputs if callback["output"].startswith("..") else outputs[0]
        answers.append(client.post("/_dash-update-component", json=body))
    return answers


def test_a_browser_that_is_up_to_date_is_sent_nothing(client):
    secret, scene = settled(client)
    assert client.post("/api/sync", json={"secret": secret, "version": scene["version"]}).json == {}


def test_hidden_faults_leave_no_mark_on_anything_sent(services):
    case = load_case("das70").replace(name="Not bundled")  # so that both servers offer as many
    seen = []
    for exercise in (case, case.replace(faults=())):
        each = create_app(exercise, services).server.test_client()
        secret, scene = settled(each)
        answers = panels(each, secret)
        assert {answer.status_code for answer in answers} == {200, 204}  # some tabs are hidden
        text = "".join(answer.text for answer in answers)
        text = text.replace(scene["case"], "").replace(scene["case"][:12], "")
        seen.append((text, scene | dict.fromkeys(("case", "version", "entry", "seconds"))))
    assert seen[0] == seen[1]


def test_without_a_secret_no_panel_answers_and_no_command_runs(client):
    assert {answer.status_code for answer in panels(client, "guess")} == {204}
    answer = client.post("/api/act", json={"secret": "guess", "command": {"kind": "undo"}})
    assert answer.status_code == 403


@pytest.mark.parametrize("body", [[], {"command": "undo"}])
def test_a_malformed_request_is_a_400(client, body):
    assert client.post("/api/act", json=body).status_code == 400


def test_only_offered_cases_can_be_started(client):
    secret, _ = settled(client)
    command = {"kind": "restart", "case": "cases/das70.json"}
    answer = client.post("/api/act", json={"secret": secret, "command": command})
    assert "does not offer" in answer.json["refused"]


def test_icons_are_served_locally(client):
    assert client.get("/icons/truck.svg").text.startswith("<svg")
    assert client.get("/icons/no-such-icon.svg").status_code == 404


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(OSError, match=f"cannot listen on 127.0.0.1 port {port}"):
            serve(
                load_case("das70"), host="127.0.0.1", port=port, data=tmp_path, open_browser=False
            )
