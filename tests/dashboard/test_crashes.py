"""A real server and its planner processes: stopped, killed outright, or short of files."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.helpers import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")


class Server:
    def __init__(self, data, secret, files):
        options = ["--port", "0", "--data", str(data), "--no-browser", "--token", "sesame"]
        command = [sys.executable, "-m", "restoration", "serve", *options]
        self.process = subprocess.Popen(
            ["sh", "-c", f'{files} exec "$@"', "sh", *command],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.url = re.search(r"http://[^?]+", self.process.stdout.readline())[0]
        self.secret = secret

    def post(self, route, **body):
        headers = {"Content-Type": "application/json", "Authorization": "Bearer sesame"}
        content = json.dumps({"secret": self.secret, **body}).encode()
        request = urllib.request.Request(f"{self.url}api/{route}", content, headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            answer = json.load(reply)
        self.secret = answer.get("secret", self.secret)
        return answer["scene"]

    def damage(self, line):
        return self.post("act", command={"kind": "damage", "line": line, "repair_minutes": 30})

    def settled(self):
        deadline = time.monotonic() + 120
        while (scene := self.post("sync"))["status"] == "planning":
            assert time.monotonic() < deadline, "the plan never settled"
            time.sleep(0.05)
        assert scene["status"] == "settled"
        return scene

    def signal_workers(self, number):
        tasks = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        workers = [int(pid) for task in tasks for pid in task.read_text().split()]
        assert workers
        for pid in workers:
            os.kill(pid, number)

    def kill(self):
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.communicate()


@pytest.fixture
def launch(tmp_path):
    servers = []

    def launch(secret=None, data=tmp_path, files=""):
        servers.append(Server(data, secret, files))
        return servers[-1]

    yield launch
    for server in servers:
        server.kill()


def repairs(scene):
    return {fault["line"] for fault in scene["faults"] if fault["repaired"]}


def test_a_server_killed_in_mid_plan_loses_no_acknowledged_event(launch):
    server = launch()
    shown = server.settled()
    server.signal_workers(signal.SIGSTOP)  # so that the plan is sure to be unfinished
    server.damage("L2-3")
    server.post("act", command={"kind": "delay", "crew": "C1", "minutes": 30})
    acknowledged = server.damage("L18-19")
    assert acknowledged["status"] == "planning"
    server.kill()

    server = launch(server.secret)
    scene = server.settled()
    assert (scene["entry"], scene["choices"]) == (acknowledged["entry"], acknowledged["choices"])
    assert repairs(scene) == {"L2-3", "L18-19"}
    opening = server.post("act", command={"kind": "go_to", "position": 0})
    assert (opening["frames"], opening["seconds"]) == (shown["frames"], shown["seconds"])


def test_a_killed_worker_costs_only_a_replan(launch):
    server = launch()
    server.settled()
    server.signal_workers(signal.SIGSTOP)
    assert server.damage("L2-3")["status"] == "planning"
    server.signal_workers(signal.SIGKILL)
    assert repairs(server.settled()) == {"L2-3"}
    server.damage("L18-19")
    assert repairs(server.settled()) == {"L2-3", "L18-19"}


def test_after_sigterm_the_database_file_alone_is_a_whole_backup(launch, tmp_path):
    server = launch()
    server.post("sync")
    acknowledged = server.damage("L2-3")
    server.process.terminate()
    assert (server.process.communicate()[1], server.process.returncode) == ("", 0)
    assert [path.name for path in tmp_path.iterdir()] == ["storms.sqlite3"]

    (tmp_path / "backup").mkdir()
    shutil.copy(tmp_path / "storms.sqlite3", tmp_path / "backup")
    scene = launch(server.secret, tmp_path / "backup").settled()
    assert (scene["entry"], repairs(scene)) == (acknowledged["entry"], {"L2-3"})


def test_a_full_class_fits_though_the_soft_limit_on_files_is_low(launch):
    server = launch(files="ulimit -Sn 256;")
    with contextlib.ExitStack() as held:
        for _ in range(6 * 101):
            held.enter_context(socket.create_connection(("127.0.0.1", urlsplit(server.url).port)))
        assert server.settled()


def test_a_hard_limit_on_files_is_kept_to_and_explained(launch):
    server = launch(files="ulimit -n 256;")
    assert "A class holds only 22 of the usual 100" in server.process.stdout.readline()
    with contextlib.ExitStack() as held:
        for _ in range(300):
            held.enter_context(socket.create_connection(("127.0.0.1", urlsplit(server.url).port)))
    assert server.settled()
    server.process.terminate()
    assert "Too many open files" not in server.process.communicate()[1]
