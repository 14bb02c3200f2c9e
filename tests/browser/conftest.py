import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PATIENCE_MS = 240_000  # only ends a test that would hang
CLIENT = "/assets/js/api/client.js"
MAP = "document.querySelector('#stage .network-map.drawn').map"


class Screen:
    """The dashboard in one browser, worked with the real mouse."""

    def __init__(self, page):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda said: said.type == "error" and self.errors.append(said.text))

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        expect(self["#stage .network-map.drawn"]).to_be_visible()
        expect(self["#planner"]).to_contain_text(re.compile("Plan ready|Training"))

    def where(self, line):
        return self.page.evaluate(
            f"""async (id) => {{
                // The map follows a change of size only when the next frame is drawn.
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
                const map = {MAP}, box = map.root.getBoundingClientRect();
                const at = map.toScreen(map.network.find(id));
                return [box.x + at.x, box.y + at.y];
            }}""",
            line,
        )

    def click_line(self, line, beside=0):
        self.page.keyboard.press("Escape")
        x, y = self.where(line)
        self.page.mouse.click(x, y + beside)
        expect(self["#card.open h2"]).to_contain_text(line)

    def press(self, label):
        self.page.get_by_role("button", name=label).click()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()
        return self["#side-body"]

    def expect_line(self, line, look):
        """Wait until the map shows the line as live, dead, unchecked or faulted."""
        self.page.wait_for_function(
            f"""([id, look]) => {{
                const map = document.querySelector('#stage .network-map.drawn') && {MAP};
                const line = map?.network.find(id);
                return line && map.lookOf(line) === look;
            }}""",
            arg=[line, look],
        )

    def send(self, kind):
        """Send a command as a button would, behind those that are on their way."""
        script = f"async (kind) => (await import('{CLIENT}')).send({{ kind }})"
        assert self.page.evaluate(script, kind)

    @contextmanager
    def delaying(self, path):
        """Hold back answers from this path until the block ends. Yields a wait for the first."""
        self.page.evaluate(
            """(path) => {
                const fetch = window.fetch;
                const released = new Promise((resolve) => (window.release = resolve));
                window.delayed = false;
                window.fetch = async (url, options) => {
                    const response = await fetch(url, options);
                    if (url !== path) return response;
                    const body = await response.json();
                    window.delayed = true;
                    await released;
                    return Object.assign(response, { json: async () => body });
                };
            }""",
            path,
        )
        yield lambda: self.page.wait_for_function("window.delayed")
        self.page.evaluate("release()")

    def map(self, expression):
        return self.page.evaluate(f"{MAP}.{expression}")


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"browser tests need one of {', '.join(BROWSERS)} on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def launch(tmp_path_factory):
    """Start a server. Returns its address and its process."""
    started = []

    def launch(case="das70", port=0, data=None):
        data = data or tmp_path_factory.mktemp("storms")
        options = ["--port", str(port), "--data", str(data), "--no-browser"]
        command = [sys.executable, "-m", "restoration", "serve", str(case), *options]
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
        started.append(process)
        found = (re.search(r"http://\S+", line) for line in process.stdout)
        return next(filter(None, found))[0], process

    yield launch
    for process in started:
        process.terminate()
        process.communicate()


@pytest.fixture(scope="session")
def address(chromium, launch):
    return launch()[0]


@pytest.fixture
def visit(chromium, address):
    """Open a new browser. The test fails on any console error or request beyond loopback."""
    screens, hosts = [], set()

    def visit(url=address, *, settle=True):
        page = chromium.new_page(viewport={"width": 1366, "height": 768})
        screen = Screen(page)
        screens.append(screen)
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        if settle:
            screen.settle()
        return screen

    yield visit
    errors = [text for screen in screens for text in screen.errors]
    for screen in screens:
        screen.page.close()
    assert errors == []
    assert hosts <= {"127.0.0.1"}


@pytest.fixture
def screen(visit):
    return visit()
