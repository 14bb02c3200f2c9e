import errno
from pathlib import Path
from unittest.mock import create_autospec

import pytest

from restoration.cli import main
from restoration.dashboard.web import server
from restoration.formats.case_files import load_case


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.delenv("RESTORATION_TOKEN", raising=False)
    monkeypatch.setattr(server, "serve", create_autospec(server.serve))
    return server.serve


@pytest.mark.parametrize("argv", [[], ["serve"], ["das70"]])
def test_the_default_is_das70_on_loopback(serve, argv):
    assert main(argv) == 0
    options = {"host": "127.0.0.1", "port": 8050, "data": None, "open_browser": True}
    serve.assert_called_once_with(load_case("das70"), token=None, physics="ac", **options)


def test_flags_reach_the_server(serve):
    flags = ["--host", "localhost", "--port", "8120", "--data", "storms", "--no-browser"]
    assert main([*flags, "--token", "sesame", "--physics", "linear", "ieee123"]) == 0
    options = {"host": "localhost", "port": 8120, "data": Path("storms"), "open_browser": False}
    serve.assert_called_once_with(load_case("ieee123"), token="sesame", physics="linear", **options)


def test_the_token_may_come_from_the_environment(serve, monkeypatch):
    monkeypatch.setenv("RESTORATION_TOKEN", "sesame")
    assert main([]) == 0
    assert serve.call_args.kwargs["token"] == "sesame"


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError("the port is in use"), "restoration serve: the port is in use\n"),
        (OSError(errno.EACCES, "Denied", "storms"), "storms: Denied; choose another --data\n"),
    ],
)
def test_a_server_that_cannot_start_exits_2(serve, capsys, error, message):
    serve.side_effect = error
    assert main([]) == 2
    assert capsys.readouterr().err == message
