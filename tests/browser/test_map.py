import json

import pytest
from playwright.sync_api import expect

from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case

pytestmark = pytest.mark.browser


def test_zoom_and_pan_survive_reports_and_steps(screen):
    fitted = screen.map("cy.extent()")
    mouse, (x, y) = screen.page.mouse, screen.where("L11-12")
    screen.press("Zoom in")
    mouse.move(x, y + 40)
    mouse.down()
    mouse.move(x + 150, y + 60, steps=5)
    mouse.up()
    moved = screen.map("cy.extent()")
    assert moved["w"] < fitted["w"]
    assert moved["x1"] + moved["x2"] < fitted["x1"] + fitted["x2"] - 1

    screen.click_line("L11-12")
    screen.press("Report damaged")
    screen.expect_line("L11-12", "faulted")
    screen.press("Step")
    expect(screen["#change"]).to_contain_text("Plan of 12:15")
    screen.settle()
    assert screen.map("cy.extent()") == moved
    screen.press("Fit to view")
    assert screen.map("cy.extent()") == fitted


def test_hover_tells_the_state_and_search_opens_a_line(screen):
    screen.page.mouse.move(*screen.where("L58-59"))
    expect(screen[".tip"]).to_contain_text("Live from SUB70")
    screen[".search input"].fill("l32-39")
    screen.page.keyboard.press("Enter")
    expect(screen["#card.open h2"]).to_have_text("L32-39Unchecked")


def test_wires_are_painted_in_the_colour_of_their_state(screen):
    painted = """([id, colour]) => {
        const map = document.querySelector('#stage .network-map').map;
        const { x, y } = map.toScreen(map.network.find(id));
        const { data } = map.symbols.pen.getImageData(x - 6, y - 6, 12, 12);
        const near = (at) => colour.every((value, n) => Math.abs(data[at + n] - value) < 8);
        return data.some((_, at) => at % 4 === 0 && near(at));
    }"""
    screen.page.wait_for_function(painted, arg=["L11-12", [0xE6, 0x9F, 0x00]])
    screen.click_line("L11-12")
    screen.press("Report clear")
    screen.page.wait_for_function(painted, arg=["L11-12", [0x56, 0x63, 0x77]])


def test_a_view_out_of_sight_asks_for_nothing_and_is_current_when_opened(screen):
    asked = []
    screen.on("request", lambda request: asked.append(request.post_data or ""))
    screen.click_line("L10-11")
    screen.press("Report damaged")
    expect(screen["#gantt"]).to_contain_text("L10-11")
    assert not [body for body in asked if "handover" in body]
    screen.tab("Hand over")
    expect(screen["#handover"]).to_contain_text("L10-11")


def test_the_page_fits_a_laptop_and_a_projector(screen):
    for width, height in ((1366, 768), (1920, 1080)):
        screen.page.set_viewport_size({"width": width, "height": height})
        page = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        assert screen.page.evaluate(page) == [width, height]
        for part in ("#planner", "#scrubber", "#gantt", "#map-panel > .legend"):
            expect(screen[part]).to_be_in_viewport(ratio=0.99)


def test_markup_in_a_case_stays_text(screen, tmp_path):
    name = "<i>L</i>&amp;"
    text = json.dumps(dump_case(load_case("das70"))).replace("L10-11", name)
    (tmp_path / "case.json").write_text(text)
    screen.open_case(load_case(tmp_path / "case.json"))
    screen.page.mouse.move(*screen.where(name))
    expect(screen[".tip"]).to_contain_text(name)
    screen.click_line(name)
    screen.press("Report damaged")
    for part in ("#side-body", "#change", "#gantt"):
        expect(screen[part]).to_contain_text(name)
