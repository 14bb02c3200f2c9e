"""Remake the tutorial's pictures and the README's animation, by following the tutorial.

Needs Chromium, and the extras `test` and `docs`.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tests.browser.conftest import BROWSERS, VIEWPORT, Screen  # noqa: E402

IMAGES = ROOT / "docs" / "images"
FRAME_MINUTES, FRAME_MS, ANIMATION_WIDTH = 5, 160, 1100


def grab(screen: Screen) -> Image.Image:
    return Image.open(io.BytesIO(screen.page.screenshot())).convert("RGB")


def picture(screen: Screen, name: str) -> None:
    screen.page.wait_for_timeout(1500)  # the charts and the range follow the map
    grab(screen).quantize(255, Image.Quantize.FASTOCTREE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def step(screen: Screen, count: int = 1) -> None:
    for _ in range(count):
        before = screen["#clock"].inner_text()
        screen["#step"].click()
        expect(screen["#clock"]).not_to_have_text(before)
        screen.page.wait_for_timeout(700)
        screen.settle()


def first_storm(screen: Screen) -> None:
    screen.click_line("L12-13")
    picture(screen, "report")
    screen.press("Report damaged")
    screen.expect_line("L12-13", "faulted")
    screen.settle()
    step(screen, 3)


def what_if(screen: Screen) -> None:
    screen.click("DG54", "unit")
    screen.press("Lose this generator")
    expect(screen["#change"]).to_contain_text("Customers get")
    picture(screen, "what-if")


def animation(screen: Screen) -> None:
    """Frames are taken at set minutes of the storm, so the machine's speed does not show."""
    screen["#case-picker"].select_option(label="IEEE 123-node feeder, with assessors")
    expect(screen["#timeline.teams"]).to_be_visible()
    screen.settle()
    screen.page.mouse.move(0, 0)
    frames, minute = [], 0
    draw = "(minute) => { const map = document.querySelector('#stage .drawn').map;"
    draw += " map.show(map.state.scene, minute); }"
    while screen["#served"].inner_text() != "100%":
        step(screen)
        screen.page.wait_for_timeout(400)
        for _ in range(15 // FRAME_MINUTES):
            screen.page.evaluate(draw, minute := minute + FRAME_MINUTES)
            screen.page.wait_for_timeout(60)
            frames.append(grab(screen))
        if minute == 60:
            picture(screen, "assessors")
    size = ANIMATION_WIDTH, ANIMATION_WIDTH * VIEWPORT["height"] // VIEWPORT["width"]
    frames = [frame.resize(size, Image.Resampling.LANCZOS) for frame in frames]
    colours = frames[len(frames) // 3].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    pauses = [1200, *[FRAME_MS] * (len(rest) - 1), 2000]
    first.save(IMAGES / "storm.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


def lesson(screen: Screen) -> None:
    screen.tab("Train")
    screen["[data-lesson='1-back-feed']"].get_by_role("button", name="Start").click()
    expect(screen["#planner"]).to_have_text("Training")
    step(screen)
    screen["#hint"].click()
    expect(screen["#prompt-offer"]).to_be_visible()
    picture(screen, "lesson")


def own_feeder(screen: Screen) -> None:
    screen.tab("Feeder")
    screen["#feeder"].get_by_role("button", name="Edit a copy").last.click()
    screen["#feeder"].get_by_role("tab", name="Storm").click()
    screen["#feeder [name=assessors]"].fill("2")
    screen["#feeder [name=seed]"].fill("1")
    screen.press("Make a random storm")
    expect(screen["#feeder-said"]).to_contain_text("Made a storm")
    picture(screen, "feeder")
    screen.press("Use in an exercise")
    expect(screen["#timeline.teams"]).to_be_visible()


def main() -> None:
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        serve = ["-m", "restoration", "serve", "--port", "0", "--data", data, "--no-browser"]
        server = subprocess.Popen([sys.executable, *serve], stdout=subprocess.PIPE, text=True)
        try:
            path = next(filter(None, map(shutil.which, BROWSERS)))
            browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
            screen = Screen(browser.new_page(viewport=VIEWPORT, color_scheme="dark"))
            expect.set_options(timeout=60_000)
            screen.page.goto(re.findall(r"http://\S+", server.stdout.readline())[0])
            screen.settle()
            for part in (first_storm, what_if, animation, lesson, own_feeder):
                part(screen)
        finally:
            server.terminate()
            server.wait()


if __name__ == "__main__":
    main()
