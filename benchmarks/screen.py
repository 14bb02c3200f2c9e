"""The dashboard in Chromium, worked with the real mouse: from each click to its repaint."""

import json
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from measure import benchmark_case, memory_mb, print_table

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.formats.case_json import dump_case

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
REPORTS = 5
PLAY_MS = 20_000
ROAM_REST_MS = 300  # long enough for the map to be sized anew, which counts
REST_MS = 700  # for the panels to catch up, as they would between a person's clicks


@contextmanager
def served(case: Case, physics: Physics) -> Iterator[tuple[str, int]]:
    """A server of its own on loopback. Yields its address and its process id."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.json")
        file.write_text(json.dumps(dump_case(case)))
        serve = ["serve", str(file), "--port", "0", "--data", folder, "--no-browser"]
        command = [sys.executable, "-m", "restoration", *serve, "--physics", physics]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                found = (re.search(r"http://\S+", line) for line in server.stdout or ())
                yield next(filter(None, found))[0], server.pid
            finally:
                server.terminate()


def planners_mb(server: int, field: str = "VmHWM") -> float:
    lists = Path(f"/proc/{server}/task").glob("*/children")
    return sum(memory_mb(int(pid), field) for each in lists for pid in each.read_text().split())


class Session:
    """One page on one server. `times` holds milliseconds, by what was timed."""

    def __init__(self, page: Any, address: str) -> None:
        self.page, self.times = page, defaultdict[str, list[float]](list)
        page.set_default_timeout(300_000)
        page.add_init_script(path=Path(__file__).with_name("stopwatch.js"))
        page.goto(address)
        self.load = page.evaluate("stopwatch.loaded")
        self.settle()

    def settle(self) -> None:
        self.page.wait_for_function("stopwatch.scene().status === 'settled'", polling=100)
        self.page.wait_for_timeout(REST_MS)

    def click(self, at: Sequence[float], **repaints: str) -> None:
        """Time each of the stopwatch's conditions, under the name that it is given."""
        self.page.mouse.move(*at)
        self.page.evaluate("(wanted) => stopwatch.arm(wanted)", repaints)
        self.page.mouse.click(*at)
        for name, ms in self.page.evaluate("stopwatch.laps").items():
            self.times[name].append(ms)

    def middle(self, selector: str) -> tuple[float, float]:
        box = self.page.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def healthy_line(self, share: float) -> Sequence[float]:
        """Where the pointer's tip names a line with no fault."""
        for at in self.page.evaluate("(share) => stopwatch.lines(share)", share):
            self.page.mouse.move(*at)
            tip = self.page.locator("#stage .tip")
            if tip.is_visible() and re.match(r"Line (?!.*Repair|.*Damaged)", tip.text_content()):
                return list(at)
        raise LookupError("no line can be clicked")

    def report(self, n: int) -> None:
        """Damage on an unchecked line, then undo and redo."""
        self.click(self.healthy_line((n + 0.5) / REPORTS), card="card")
        self.click(self.middle("#card .danger"), seen="busy", held="moved", first="planned")
        self.settle()
        self.page.keyboard.press("Escape")
        for button in ("#undo", "#redo"):
            self.click(self.middle(button), back="moved")
            self.settle()

    def frames(self, work: Callable[[], None]) -> dict[str, list[float]]:
        """Their lengths, by whether the clock was paused, playing or waiting."""
        self.page.evaluate("stopwatch.film()")
        work()
        lengths = defaultdict(list)
        for ms, state in self.page.evaluate("stopwatch.cut()"):
            lengths[state].append(ms)
        return lengths

    def play(self) -> None:
        self.page.mouse.click(*self.middle("#play"))
        self.page.wait_for_timeout(PLAY_MS)

    def roam(self) -> None:
        """Drag, zoom in, drag, zoom out."""
        mouse, (x, y) = self.page.mouse, self.middle("#stage")
        for way in (-1, 1):
            mouse.move(x, y)
            mouse.down()
            mouse.move(x + 200 * way, y + 60 * way, steps=30)
            mouse.up()
            for _ in range(20):
                mouse.wheel(0, 120 * way)
                self.page.wait_for_timeout(16)
            self.page.wait_for_timeout(ROAM_REST_MS)


def _rate(frames: Sequence[float]) -> list[str]:
    return [f"{1000 / statistics.mean(frames):.0f}", f"{max(frames):.0f} ms"]


def clicks_and_frames(names: Sequence[str], physics: Physics) -> None:
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        return print(f"Skipped the screen: it needs one of {', '.join(BROWSERS)} on PATH.\n")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        return print("Skipped the screen: it needs playwright.\n")
    clicks, motion = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        for name in names:
            if not (case := benchmark_case(name)):
                continue
            with served(case, physics) as (address, pid):
                page = browser.new_page(viewport={"width": 1920, "height": 1080})
                session = Session(page, address)
                for n in range(REPORTS):
                    session.report(n)
                frames = _rate(session.frames(session.roam)["paused"])
                page.click("#stage [data-zoom=fit]")
                played = session.frames(session.play)
                frames += [*_rate(played["playing"]), f"{sum(played['waiting']) / PLAY_MS:.0%}"]
                memory = f"{memory_mb(pid):.0f}", f"{planners_mb(pid):.0f}"
                page.close()
            timed = (session.times[key] for key in ("card", "seen", "held", "first", "back"))
            clicks.append([name, *(f"{statistics.median(t):,.0f} / {max(t):,.0f}" for t in timed)])
            motion.append([name, f"{session.load / 1000:.1f} s", *frames, *memory])
    head = ["card", "report acknowledged", "report on the map", "first plan", "undo, redo"]
    print_table(["ms, median / worst", *head], clicks)
    head = ["pan and zoom, frames/s", "longest", "play, frames/s", "longest", "waiting"]
    return print_table(["case", "page load", *head, "server MB", "planners MB"], motion)
