import time

import pytest

from restoration.exercise.kinds import parse_event
from restoration.exercise.room import ControlRoom
from restoration.formats.case_json import load_case


class Dispatcher:
    """Works one storm, as a browser would."""

    def __init__(self, room, secret):
        self.room, self.secret = room, secret

    @property
    def storm(self):
        return self.room.storm(self.secret)

    def send(self, kind, **fields):
        """The moment that acknowledges the command."""
        self.storm.record(parse_event({"kind": kind, **fields}))
        return self.storm.moment()

    def travel(self, move, *where):
        with self.storm.travel() as history:
            getattr(history, move)(*where)
        return self.storm.moment()

    def settled(self):
        deadline = time.monotonic() + 120
        while (moment := self.storm.moment()).status == "planning":
            assert time.monotonic() < deadline, "the plan never settled"
            time.sleep(0.01)
        return moment

    def advance(self, steps=1):
        for _ in range(steps):
            self.settled()
            self.send("advance")
        return self.settled()


@pytest.fixture(scope="session")
def shared_room(tmp_path_factory):
    with ControlRoom(tmp_path_factory.mktemp("storms")) as room:
        yield room


@pytest.fixture
def start(shared_room):
    """Start a storm on a case or a bundled case's name, or resume one by its secret."""

    def start(case="das70", room=shared_room, secret=None):
        case = load_case(case) if isinstance(case, str) else case
        return Dispatcher(room, secret or room.admit(room.add_case(case)))

    return start
