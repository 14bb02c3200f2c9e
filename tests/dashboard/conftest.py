import pytest

from restoration.exercise.room import ControlRoom


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with ControlRoom(tmp_path_factory.mktemp("storms"), workers=1) as room:
        yield room
