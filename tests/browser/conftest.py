import json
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

from restoration.formats.case_json import dump_case

ROOT = Path(__file__).resolve().parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PATIENCE_MS = 240_000  # only ends a test that would hang
CLIENT = "/assets/js/api/client.js"
PLAYER = "/assets/js/playback/player.js"
VIEWPORT = {"width": 1366, "height": 768}
MAP = "document.querySelector('#stage .network-map.drawn').map"


class Screen:
    """The dashboard in one browser, worked with the real mouse."""

    def __init__(self, page):
        self.page, self.errors, self._listeners = page, [], []
        self.on("pageerror", lambda error: self.errors.append(str(error)))
        self.on("console", lambda said: said.type == "error" and self.errors.append(said.text))
        self.on("dialog", lambda dialog: dialog.accept())

    def on(self, event, listener):
        """Listen to the page until the test ends."""
        self.page.on(event, listener)
        self._listeners.append((event, listener))

    def reset(self):
        """Leave the page as a new browser would have it, but for its cache."""
        for event, listener in self._listeners:
            self.page.remove_listener(event, listener)
        if self.page.url != "about:blank":
            self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.context.clear_cookies()
        self.page.set_viewport_size(VIEWPORT)
        self.page.emulate_media(color_scheme="light")
        self.page.mouse.move(0, 0)

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        expect(self["#stage .network-map.drawn"]).to_be_visible()
        expect(self["#planner"]).to_contain_text(re.compile("Plan ready|Training"))

    def where(self, id, kind="line"):
        """Where Cytoscape has drawn its element for this thing."""
        found = self.page.wait_for_function(
            f"""async (id) => {{
                // The map follows a change of size only when the next frame is drawn.
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
                const map = {MAP}, box = map.root.getBoundingClientRect();
                const graphs = [map.cy, map.crewsGraph.cy];
                for (const cy of graphs) cy.elements().boundingBox(); // as its next frame would
                const shown = graphs.map((cy) => cy.getElementById(id)).find((e) => e.length);
                const at = shown.isEdge() ? shown.renderedMidpoint() : shown.renderedPosition();
                return [box.x + at.x, box.y + at.y];
            }}""",
            arg=f"{kind}:{id}",
        )
        return found.json_value()

    def click(self, id, kind, beside=0):
        self.page.keyboard.press("Escape")
        x, y = self.where(id, kind)
        self.page.mouse.move(x + 9, y + 9)  # as a hand would, so that this is no double click
        self.page.mouse.click(x, y + beside)
        expect(self["#card.open h2"]).to_contain_text(id)
        return self["#card"]

    def click_line(self, line, beside=0):
        return self.click(line, "line", beside)

    def press(self, label):
        self.page.get_by_role("button", name=label).click()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()
        return self["#side-body"]

    def expect_line(self, line, look):
        """Wait until the map shows the line as live, dead, unchecked or faulted."""
        self.expect_class(f"line:{line}", look)

    def expect_class(self, id, name):
        self.page.wait_for_function(
            f"""([id, name]) => document.querySelector('#stage .network-map.drawn')
                && {MAP}.cy.getElementById(id).hasClass(name)""",
            arg=[id, name],
        )

    def send(self, kind):
        """Send a command as a button would, behind those that are on their way."""
        script = f"async (kind) => (await import('{CLIENT}')).send({{ kind }})"
        assert self.page.evaluate(script, kind)

    def open_case(self, case):
        """Start a storm on a case that the server does not offer."""
        script = f"""async (text) => {{
            const {{ postFile, send, session }} = await import('{CLIENT}');
            await postFile("feeder?name=case.json", text);
            return (await send({{ kind: "use_draft" }})) && session.scene.case;
        }}"""
        digest = self.page.evaluate(script, json.dumps(dump_case(case)))
        assert digest
        expect(self[f"#stage .network-map.drawn[id$='{digest[:12]}']"]).to_be_visible()
        self.settle()

    def play_without_delay(self):
        """Faster than the menu's top speed: one step in each frame."""
        self.page.evaluate(f"async () => {{ (await import('{PLAYER}')).player.speed = 1e6; }}")
        self["#play"].click()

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


class Server:
    """The dashboard in a process of its own. Each browser gets its own storm, so tests share it."""

    def __init__(self, data, plan_cache):
        self.data, self._plan_cache = data, plan_cache
        self._start(port=0)

    def _start(self, port):
        options = ["--port", str(port), "--data", str(self.data), "--no-browser"]
        command = [
            sys.executable,
            "-m",
            "tests.plan_cache",
            self._plan_cache,
            "serve",
            "das70",
            *options,
        ]
        self.process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
        found = (re.search(r"http://\S+", line) for line in self.process.stdout)
        self.url = next(filter(None, found))[0]

    @contextmanager
    def killed(self):
        """It starts again, on the same port and data, when the block ends."""
        self.process.kill()
        self.process.communicate()
        try:
            yield
        finally:
            self._start(urlsplit(self.url).port)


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
def server(chromium, tmp_path_factory, plan_cache):
    server = Server(tmp_path_factory.mktemp("storms"), plan_cache)
    yield server
    server.process.terminate()
    server.process.communicate()


@pytest.fixture(scope="session")
def idle_pages():
    """Pages to use again: one that has compiled Dash and Plotly loads three times as fast."""
    return []


@pytest.fixture
def visit(chromium, server, idle_pages):
    """Open a browser with nothing stored. Fails on any console error or request beyond loopback."""
    screens, hosts = [], set()

    def new_page():
        page = chromium.new_page(viewport=VIEWPORT)
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(path=Path(__file__).with_name("fewer_frames.js"))
        return page

    def visit(url=server.url, *, settle=True):
        page = idle_pages.pop() if idle_pages else new_page()
        screen = Screen(page)
        screens.append(screen)
        screen.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        page.goto(url)
        if settle:
            screen.settle()
        return screen

    yield visit
    errors = [text for screen in screens for text in screen.errors]
    for screen in reversed(screens):
        screen.reset()
        idle_pages.append(screen.page)
    assert errors == []
    assert hosts <= {"127.0.0.1"}


@pytest.fixture
def screen(visit):
    return visit()
