import pytest

from restoration.app.services import Services


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("storms"), workers=1) as services:
        yield services
