import re

import pytest

from restoration.dashboard.web.server import create_app
from restoration.training.lessons import lessons
from tests.dashboard.test_access import act, join

TOKEN, CANARY = "sesame", 1234.5
LESSON = lessons()["2-microgrid"].case
CASE = LESSON.replace(name="Valley, one fault", faults=[{"line": "L3-4", "repair_minutes": CANARY}])


@pytest.fixture(scope="module")
def app(services):
    return create_app(CASE, services, TOKEN)


class Class:
    """An instructor who has the token, and a browser that has only the class's link."""

    def __init__(self, app, services):
        self.teacher, self.guest = app.server.test_client(), app.server.test_client()
        self.teacher.get(f"/?token={TOKEN}")
        self.secret = join(self.teacher)
        self.teach("open_class", case=services.exercises.opened_by(self.secret).loaded.digest)
        [self.group] = services.classes.store.of(services.exercises.keys.find(self.secret).owner)
        self.page = self.guest.get(f"/?join={self.group.code}")

    def teach(self, kind, **fields):
        return act(self.teacher, self.secret, kind, **fields)

    def join(self, name):
        return self.guest.post("/api/join", json={"code": self.group.code, "name": name}).json


@pytest.fixture
def group(app, services):
    return Class(app, services)


def everything(app, client, secret):
    """The answer of every route and callback, on every tab and card."""
    ticket = {"secret": secret, "exercise": 1, "kind": "line", "id": "L3-4"}
    for rule in app.server.url_map.iter_rules():
        if "POST" in rule.methods and rule.rule.startswith("/api/"):
            path = re.sub("<[^>]+>", "outage-figures.csv", rule.rule)
            yield client.post(path, json=ticket, headers={"X-Secret": secret})
    yield from (client.get(path) for path in ("/_dash-layout", "/_dash-dependencies"))
    views = re.findall(r'"data-pane":"view(?:/|\\u002f)(\w+)', client.get("/_dash-layout").text)
    places = [(view, "Log", "Branches") for view in views]
    places += [("train", tab, "Exercises") for tab in ("lessons", "class", "debrief")]
    for view, tab, sheet in places:

        def filled(wires, view=view, tab=tab, sheet=sheet):
            for wire in wires:
                held = wire["id"] == "selection" or str(wire["id"]).endswith("ticket")
                value = {"view-tab": view, "train-tab": tab, "side-tab": tab}.get(wire["id"])
                yield wire | {"value": ticket | {"sheet": sheet} if held else value}

        for name, callback in app.callback_map.items():
            many = isinstance(wires := callback["output"], list)
            outputs = [wire.to_dict() for wire in wires] if many else wires.to_dict()
            body = {"output": name, "outputs": outputs, "changedPropIds": []}
            body |= {part: list(filled(callback[part])) for part in ("inputs", "state")}
            yield client.post("/_dash-update-component", json=body)


def test_no_answer_to_a_trainee_holds_a_hidden_fault(app, group):
    def heard():
        answers = [group.page, *everything(app, group.guest, secret)]
        assert all(answer.status_code < 500 for answer in answers)
        return " ".join(answer.text for answer in answers)

    secret, _ = group.join("Ana")["secret"], group.join("Benedict")
    text = str([act(group.guest, secret, kind) for kind in ("advance", "hint")]) + heard()
    assert "Storm exercise" in text
    for hidden in (str(CANARY), "one fault", "four faults", "Benedict", TOKEN, group.secret):
        assert hidden not in text
    act(group.guest, secret, "advance")
    assert str(CANARY) in heard()


def test_a_trainee_can_only_dispatch(group, services):
    ana, ben = (group.join(name)["secret"] for name in ("Ana", "Ben"))
    kinds = (
        "undo redo go_to go_back open_branch check compare restart claim open_exercise damage "
        "delete_exercise clear area_clear script lose add_crew tick surprise practise replay drill "
        "train open_class spring set_admits delete_class"
    )
    version = services.exercises.opened_by(ana).version
    for kind in kinds.split():
        assert act(
            group.guest, ana, kind, exercise=services.exercises.opened_by(ben).id
        ).keys() == {"refused"}, kind
    assert services.exercises.opened_by(ana).version == version
    assert act(group.guest, ana, "advance")["scene"]["minute"] == 15
    assert services.exercises.opened_by(ben).snapshot().minute == 0
    assert services.exercises.keys.owner_of(ana) is None


def test_a_link_is_no_token(app, group):
    assert group.page.status_code == 200
    assert group.guest.get("/").status_code == 401
    assert group.guest.post("/api/sync", json={}).json.keys() == {"refused"}
    assert act(group.guest, group.secret, "advance").keys() == {"refused"}
    assert app.server.test_client().get("/?join=guess").status_code == 401
    group.teach("delete_class", group=group.group.id)
    assert group.guest.get("/_dash-layout").status_code == 401


def test_an_instructor_watches_but_gives_no_orders(app, group, services):
    exercise = services.exercises.opened_by(group.join("Ana")["secret"]).id
    assert group.teach("open_exercise", exercise=exercise)["scene"]["standing"]["watching"]
    for kind in ("advance", "finish", "undo"):
        assert "refused" in group.teach(kind)
    assert not group.teach("stop_watching")["scene"]["standing"]["watching"]
    assert "no class" in Class(app, services).teach("delete_class", group=group.group.id)["refused"]


def test_joining_and_surprises_are_checked(group):
    def spring(**fields):
        return group.teach("spring", group=group.group.id, **fields).get("refused", "")

    group.join("Ana")
    assert "joined already" in group.join(" ana ")["refused"]
    assert "A name takes" in group.join("")["refused"]
    group.teach("set_admits", group=group.group.id, admits=False)
    assert "no more" in group.join("Ben")["refused"]
    assert "no generator" in spring(what="lose", generator="G1")
    assert "whole minute" in spring(what="lose", generator="G7", minute=-1)
    assert "A surprise is" in spring(what="clear", line="L3-4")
    assert spring(what="lose", generator="G7", minute="30") == ""


def test_a_lesson_played_alone_allows_no_peeking(group):
    assert group.teach("train", lesson="1-back-feed")["scene"]["drill"]
    group.teach("advance")
    for kind in ("undo", "compare", "check", "replay"):
        assert "refused" in group.teach(kind)
    scene = group.teach("restart")["scene"]
    # A trainee's orders are no planner's plan, so a class never keeps the solver busy.
    assert scene["drill"] and (scene["gap"], scene["proving"]) == (None, False)
