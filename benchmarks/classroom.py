"""A class of trainees at once on loopback: errors, mixed-up state and response times."""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from restoration.commands.common import add_physics

OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
TIMES: dict[str, list[float]] = defaultdict(list)
PANELS = ("side-body", "curve", "check", "compare-intro", "handover-order")


class Browser:
    """Sends what the page sends: a command, and then the callbacks of the panels."""

    def __init__(self, address: str) -> None:
        self.address, self.secret = address, None
        with OPENER.open(f"{address}_dash-dependencies") as answer:
            self.callbacks = json.load(answer)

    def post(self, label: str, path: str, body: dict[str, Any]) -> Any:
        headers, start = {"Content-Type": "application/json"}, time.perf_counter()
        request = urllib.request.Request(self.address + path, json.dumps(body).encode(), headers)
        with OPENER.open(request, timeout=300) as response:
            answer = json.loads(response.read() or "{}")
        TIMES[label].append(time.perf_counter() - start)
        if "refused" in answer:
            raise RuntimeError(f"{label}: {answer['refused']}")
        return answer

    def act(self, kind: str, **fields: Any) -> Any:
        return self.post(
            kind, "api/act", {"secret": self.secret, "command": fields | {"kind": kind}}
        )

    def draw(self, output: str, view: str = "dispatch", tab: str = "") -> str:
        [callback] = [each for each in self.callbacks if f".{output}." in f".{each['output']}"]
        values: dict[str, Any] = {"view-tab": view, "train-tab": tab, "side-tab": "Log"}
        values["storm-ticket"] = values["dispatch-ticket"] = {"secret": self.secret}
        names = callback["output"].strip(".").split("...")
        body = {
            "output": callback["output"],
            "outputs": [dict(zip(("id", "property"), n.split("."), strict=True)) for n in names],
        }
        for part in ("inputs", "state"):
            body[part] = [wire | {"value": values.get(wire["id"])} for wire in callback[part]]
        return json.dumps(self.post("panel", "_dash-update-component", body))


def train(address: str, code: str, n: int, think: float, gun: threading.Barrier) -> dict[str, Any]:
    """Trainee `n` dawdles, tries a number of unsafe orders of their own, then follows the hints."""
    browser, name = Browser(address), f"Trainee {n}"
    gun.wait()
    browser.secret = browser.post("join", "api/join", {"code": code, "name": name})["secret"]
    sent: dict[str, int] = defaultdict(int)
    scene = browser.post("sync", "api/sync", {"secret": browser.secret})["scene"]
    mixed = 0

    def do(kind: str, **fields: Any) -> None:
        nonlocal scene, mixed
        time.sleep(think)
        scene = browser.act(kind, **fields)["scene"]
        prompt = scene["drill"]["prompt"] or {}
        sent["unsafe" if prompt.get("kind") == "blocked" else kind] += (
            kind != "hint" or "offer" in prompt
        )
        own = name, sent["advance"] * scene["step"]
        counted = rf"\b{sent['hint']} hints?, {sent['unsafe']} unsafe"
        panel, *_ = (browser.draw(each) for each in PANELS)
        mixed += (scene["standing"]["name"], scene["minute"]) != own or not re.search(
            counted, panel
        )

    for _ in range(n // 4):
        do("order", action="close", target="CB2")
    for _ in range(n % 4):
        do("advance")
    while not scene["drill"]["back"]:
        do("hint")
        offer = scene["drill"]["prompt"].get("offer")
        do(**offer["command"]) if offer else do("advance")
    do("finish")
    start = time.perf_counter()
    while '"score"' not in (page := browser.draw("train-debrief", "train", "debrief")):
        if time.perf_counter() - start > 300:
            raise RuntimeError(f"no score: {page:.200}")
        time.sleep(0.6)
    TIMES["finish to score"].append(time.perf_counter() - start)
    [points] = re.findall(r'"(\d+)", "id": "score"', page)
    row = [name, sent["order"], sent["unsafe"], sent["hint"], points]
    return {"mixed": mixed, "row": row}


def roster(instructor: Browser) -> list[list[Any]]:
    page = json.loads(instructor.draw("train-roster", "train", "class"))
    _, table = page["response"]["train-roster"]["children"]["props"]["children"]
    rows = table["props"]["children"][1]["props"]["children"]
    cells = ([cell["props"]["children"] for cell in row["props"]["children"]] for row in rows)
    return [[name, *counts, points] for name, _, _, *counts, _, _, points, _ in cells]


def run(address: str, trainees: int, think: float) -> bool:
    instructor = Browser(address)
    instructor.secret = instructor.post("sync", "api/sync", {})["secret"]
    instructor.act("open_class", lesson="3-full-storm")
    code = re.findall(r"join=([\w-]+)", instructor.draw("train-class", "train", "class"))[0]
    TIMES.clear()
    gun, start = threading.Barrier(trainees), time.perf_counter()
    with ThreadPoolExecutor(trainees) as pool:
        runs = [pool.submit(train, address, code, n, think, gun) for n in range(trainees)]
        while not all(each.done() for each in runs):
            instructor.draw("train-roster", "train", "class")
            time.sleep(1.5)
    errors = [each.exception() for each in runs if each.exception()]
    results, table = [each.result() for each in runs if not each.exception()], roster(instructor)
    mixed = sum(result["mixed"] + (result["row"] not in table) for result in results)
    print("| request | count | median | 95th percentile | worst |\n|---|---|---|---|---|")
    for label, times in TIMES.items():
        figures = statistics.median(times), sorted(times)[int(0.95 * len(times))], max(times)
        print(f"| {label} | {len(times):,} | {' | '.join(f'{1e3 * t:,.0f} ms' for t in figures)} |")
    seconds = time.perf_counter() - start
    print(
        f"\n{trainees} trainees in {seconds:.0f} s: {len(errors)} errors, {mixed} mix-ups.", *errors
    )
    return not (errors or mixed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trainees", type=int, default=20)
    parser.add_argument("--think", type=float, default=1, help="seconds before each command")
    parser.add_argument("--port", default="0")
    add_physics(parser)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        serve = ["serve", "--port", options.port, "--data", folder, "--no-browser"]
        command = [sys.executable, "-m", "restoration", *serve, "--physics", options.physics]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                found = (re.search(r"http://\S+", line) for line in server.stdout or ())
                passed = run(next(filter(None, found))[0], options.trainees, options.think)
            finally:
                server.terminate()
    sys.exit(not passed)


if __name__ == "__main__":
    main()
