import json

import pytest

from restoration.app.services import Services
from restoration.dashboard.web.server import create_app
from restoration.exercise.status.ac_check import ac_step, ac_summary
from restoration.formats.case_files import load_case
from restoration.formats.importers.feeder_file import import_feeder
from tests.dashboard.test_routes import panels, settled
from tests.helpers import chain, chain_data, fault, generator, substation


class Browser:
    def __init__(self, client, secret=None):
        self.client, self.secret = client, secret or settled(client)[0]

    def post(self, route, **body):
        return self.client.post(f"/api/{route}", json={"secret": self.secret, **body})

    def act(self, kind, **fields):
        return self.post("act", command={"kind": kind, **fields}).json

    def edit(self, kind=None, **fields):
        return self.post("draft", command={"kind": kind, **fields}).json

    def upload(self, name, content):
        content = content if isinstance(content, bytes) else json.dumps(content)
        options = {"query_string": {"name": name}, "headers": {"X-Secret": self.secret}}
        return self.client.post("/api/upload/feeder", data=content, **options).json

    def scene(self):
        return settled(self.client, self.secret)[1]


@pytest.fixture(scope="module")
def client(services):
    return create_app(chain(), services).server.test_client()


@pytest.fixture
def author(client):
    return Browser(client)


@pytest.mark.parametrize(
    ("name", "content", "count", "cause"),
    [
        ("a.json", chain_data(faults=[fault(f"X{n}") for n in range(60)]), 60, "no line 'X59'"),
        ("a.json", chain_data(format=4), 1, "format"),
        ("a.json", b"", 1, "is empty"),
        ("a.xlsx", b"not a workbook", 1, "workbook"),
        ("a.zip", b"PK\x03\x04", 1, "zip"),
        ("Master.dss", b"clear", 1, "command line only"),
    ],
)
def test_a_bad_file_lists_every_mistake_and_changes_nothing(author, name, content, count, cause):
    before, scene = author.upload("good.json", chain_data())["draft"], author.scene()
    mistakes = author.upload(name, content)["mistakes"]
    assert len(mistakes) == count
    assert cause in mistakes[-1]
    assert (author.edit()["draft"], author.scene()) == (before, scene)


@pytest.mark.parametrize("form", ["json", "xlsx", "zip"])
def test_a_download_reads_back_under_a_safe_name(author, form):
    name = 'Öst "1";\nX: ../y'
    author.upload("a.json", chain_data(name=name))
    file = author.post("draft/file", form=form)
    assert file.headers["Content-Disposition"] == f"attachment; filename=st-1-x-y.{form}"
    assert import_feeder(f"a.{form}", file.data).case == chain(name=name)


def test_the_draft_and_its_undo_outlast_the_server(tmp_path):
    with Services(tmp_path, workers=1) as services:
        author = Browser(create_app(chain(), services).server.test_client())
        first = author.edit("open")["draft"]["network"]
        second = author.edit("add_depot", x=5, y=5)["draft"]["network"]
        assert "refused" in author.edit("add_depot", x="east", y=5)
    with Services(tmp_path, workers=1) as services:
        author = Browser(create_app(chain(), services).server.test_client(), author.secret)
        assert author.edit()["draft"]["network"] == second != first
        assert author.edit("undo")["draft"]["network"] == first
        assert author.edit("undo") == {"refused": "There is nothing to undo."}
        assert author.edit("redo")["draft"]["network"] == second


def test_no_other_browser_reaches_an_uploaded_case(client, author):
    author.upload("a.json", chain_data(name="Private feeder"))
    digest, other = author.act("use_draft")["scene"]["case"], Browser(client)
    assert other.edit() == {"draft": None}
    assert digest not in other.post("cases").json["cases"]
    assert "refused" in other.edit("open", case=digest)
    assert "refused" in other.post("draft/file", form="json", case=digest).json
    assert "refused" in other.act("restart", case=digest)
    assert not any(b"Private feeder" in answer.data for answer in panels(client, other.secret))


def test_training_keeps_the_editor_away_from_its_faults(client, services, author):
    author.upload("a.json", chain_data(name="For the class"))
    digest = author.act("use_draft")["scene"]["case"]
    author.act("open_class", case=digest)
    [group] = services.classes.store.of(services.exercises.keys.find(author.secret).owner)
    trainee = Browser(client, author.post("join", code=group.code, name="Ada").json["secret"])
    denied = {"refused": "Your link does not allow that."}
    assert trainee.edit() == trainee.edit("open") == trainee.upload("a.json", b"{}") == denied
    assert trainee.post("draft/file", form="json").json == trainee.act("use_draft") == denied
    assert author.act("train", case=digest)["scene"]["drill"]
    assert "training exercise" in author.edit("open")["refused"]
    assert "training exercise" in author.act("plan_with_margin", margin=0.01)["refused"]


def test_ac_warns_of_a_sag_and_a_margin_plans_clear_of_it(services, author, monkeypatch):
    monkeypatch.setattr(services.exercises, "physics", "linear")
    case = chain(faults=(), patrols=(), tripped=())
    lines = [line.replace(r_ohm=15, x_ohm=15) for line in case.lines]
    case = case.replace(lines=lines, settings=case.settings.replace(v_min_pu=0.5))
    author.upload("a.json", case.model_dump(mode="json"))
    author.act("use_draft")
    author.scene()
    values = author.post("ac", step=0).json
    limit = (min(values["voltage"]) + min(values["linear"])) / 2
    case = case.replace(settings=case.settings.replace(v_min_pu=limit))
    author.upload("a.json", case.model_dump(mode="json"))
    author.act("use_draft")
    author.scene()
    found = ac_summary(services.exercises.opened_by(author.secret).snapshot())
    assert [stretch.worst.kind for stretch in found.stretches] == ["low voltage"]
    assert "leaves no room" in author.act("plan_with_margin", margin="0.9")["refused"]
    author.act("plan_with_margin", margin=str(found.margin))
    author.scene()
    snapshot = services.exercises.opened_by(author.secret).snapshot()
    assert snapshot.case.settings.v_margin_pu == found.margin
    assert ac_summary(snapshot).warned == 0


def test_a_lost_generator_does_not_lead_the_ac_island(services, author):
    big, small = generator("2", 900) | {"id": "BIG"}, generator("5", 500) | {"id": "SMALL"}
    exercise = {"faults": [fault("L0-1")], "tripped": ["CB"]}
    author.upload("a.json", chain_data(sources=[substation(), big, small], **exercise))
    author.act("use_draft")
    author.scene()
    assert "scene" in author.act("lose", generator="BIG")
    author.scene()
    snapshot = services.exercises.opened_by(author.secret).snapshot()
    n = next(n for n, step in enumerate(snapshot.plan.steps) if "SMALL" in step.output)
    flows = ac_step(snapshot, n).kva
    assert flows["L2-3"] == pytest.approx(flows["L4-5"] / 3, rel=0.01)
    # Only the leader makes up losses, so the far line carries exactly its own load.
    load = snapshot.case.bus["2"]
    volts = ac_step(snapshot, n).voltage
    assert flows["L2-3"] * volts["2"] / volts["3"] == pytest.approx(
        abs(complex(load.p_kw, load.q_kvar)), rel=1e-7
    )


def test_templates_are_the_bundled_cases(author):
    names = author.post("cases").json["cases"]
    digest = next(digest for digest, name in names.items() if name == load_case("das70").name)
    file = author.post("draft/file", form="json", case=digest)
    assert import_feeder("a.json", file.data).case == load_case("das70")
