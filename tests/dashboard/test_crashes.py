"""A real server and its planner processes, killed outright."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from tests.helpers import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")


class Server:
    def __init__(self, data, secret):
        options = ["--port", "0", "--data", str(data), "--no-browser", "--token", "sesame"]
        command = [sys.executable, "-m", "restoration", "serve", *options]
        self.process = subprocess.Popen(
            command, cwd=ROOT, stdout=subprocess.PIPE, text=True, start_new_session=True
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

    def launch(secret=None):
        servers.append(Server(tmp_path, secret))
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
