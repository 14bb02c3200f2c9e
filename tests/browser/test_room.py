import re

import pytest
from playwright.sync_api import expect

from tests.helpers import chain, fault, patrol

pytestmark = pytest.mark.browser

STORM = chain(tripped=["CB"], faults=[fault("L4-5")], patrols=[patrol(30, "L2-3", "L3-4", "L4-5")])
# What is cut off or pushed out of the window, other than by a pane that scrolls.
CLIPPED = """() => [...document.querySelectorAll(
        '#top-bar *, .controls > *, .tabs button, .legend li, .map-tools > *, aside, .button'
    )].filter((each) => {
        const { left, right, width } = each.getBoundingClientRect();
        const cut = each.matches('button, #case-name') && each.scrollWidth > each.clientWidth + 1;
        return width && (cut || left < 0 || right > innerWidth + 0.5);
    }).map((each) => each.id || each.textContent)"""


def assert_fits(screen):
    sizes = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert screen.page.evaluate(sizes) == list(screen.page.viewport_size.values())
    assert screen.page.evaluate(CLIPPED) == []


def test_every_view_fits_from_1024_up_with_the_whole_name(screen):
    name = "The northern district after the storm of 12 January, with the hospital on generator"
    screen.open_case(STORM.replace(name=name))
    for width, height in ((1920, 1080), (1366, 768), (1024, 768)):
        screen.page.set_viewport_size({"width": width, "height": height})
        expect(screen["#case-name"]).to_have_text(name)
        for part in ("#case-name", "#planner", "#scrubber", "#gantt", "#map-panel > .legend"):
            expect(screen[part]).to_be_in_viewport(ratio=0.99)
        assert_fits(screen)
    for view, content in (
        ("Compare", "#compare-start"),
        ("Hand over", "#handover-order table"),
        ("Train", ".lessons"),
        ("Feeder", "#draft-use"),
    ):
        screen.tab(view)
        expect(screen[content]).to_be_visible()
        assert_fits(screen)

    screen.tab("Dispatch")
    small = screen["#clock"].bounding_box()["height"]
    screen["#present"].click()
    stage = screen["#stage"].bounding_box()
    assert stage["width"] == 1024 and stage["height"] > 0.65 * 768
    assert screen["#clock"].bounding_box()["height"] > small
    assert_fits(screen)


def test_a_report_is_made_undone_and_redone_by_keyboard_alone(screen):
    screen.open_case(STORM)
    keys = screen.page.keyboard
    keys.press("/")
    keys.type("L3-4\n")
    expect(screen["#card.open"]).to_be_focused()
    for key in ("Tab", "Tab", "Enter"):
        keys.press(key)
    screen.expect_line("L3-4", "dead")
    keys.press("Control+z")
    screen.expect_line("L3-4", "unchecked")
    keys.press("Control+Shift+z")
    screen.expect_line("L3-4", "dead")
    screen["#speed"].focus()  # a list takes plain letters, but not these
    keys.press("Meta+z")
    screen.expect_line("L3-4", "unchecked")
    screen["#play"].focus()

    keys.press("?")
    expect(screen["#sheet"]).to_contain_text(re.compile("Unchecked.*Shed.*Ctrl.Z"))
    keys.press("Tab")
    expect(screen["#sheet [data-close]"]).to_be_focused()
    keys.press("Escape")
    screen["#side-body li"].focus()
    keys.press("Enter")
    expect(screen["#card.open h2"]).to_have_text("Crew C")
    clickable = "[data-opens], [data-send], [data-sheet], [data-tab], [data-zoom]"
    unreachable = "(all) => all.filter((e) => e.tabIndex < 0 && !e.matches('form')).length"
    assert screen[clickable].evaluate_all(unreachable) == 0


def test_space_plays_whatever_was_clicked_last(screen):
    screen.open_case(STORM)
    for checked in (False, True):
        screen["#script"].click()
        expect(screen["#script"]).to_be_checked(checked=checked)
    screen.page.keyboard.press("Space")
    expect(screen["#clock"]).not_to_have_text("12:00")
    expect(screen["#script"]).to_be_checked()


def test_a_slow_double_click_does_one_thing(screen):
    patrols = [patrol(30, "L2-3"), patrol(45, "L3-4", "L4-5")]
    screen.open_case(chain(tripped=["CB"], patrols=patrols))
    # However long the machine takes over the first click, the second follows in 0.8 s.
    screen.page.evaluate(
        """() => {
            let time = 0;
            addEventListener("pointerdown", () => (time += 800));
            Object.defineProperty(Event.prototype, "timeStamp", { get: () => time });
        }"""
    )
    screen.click_line("L3-4")
    screen.press("Report damaged")
    screen.expect_line("L3-4", "faulted")
    screen.page.mouse.down()
    screen.page.mouse.up()
    expect(screen["#card"]).to_be_hidden()

    screen.click("MS", "switch")
    screen.press("Lock closed")
    screen.click("CB", "switch")
    screen.press("Lock closed")
    expect(screen["#choices > span"]).to_have_count(2)
    screen["#choices .button"].first.click()
    expect(screen["#choices > span"]).to_have_count(1)
    under_the_pointer = "position: fixed; inset: 0; width: 100%; height: 100%"
    screen.page.add_style_tag(content=f"#choices .button {{ {under_the_pointer} !important }}")
    screen.page.mouse.down()
    screen.page.mouse.up()
    screen.send("end_check")  # it is answered after anything that the click sent
    assert len(screen.map("state.scene.choices")) == 1
    screen.expect_line("L3-4", "faulted")


def test_the_browser_and_the_server_tell_the_time_alike(screen):
    minutes, values = [0, 59, 61, 719, 720, 2161], [0.5, 1.5, 2.5, 1234.5, 999.49]
    found = screen.page.evaluate(
        """async ([minutes, values]) => {
            const { clock, whole } = await import("/assets/js/ui/format.js");
            return [...minutes.map((m) => clock({ start: "12:00" }, m)), ...values.map(whole)];
        }""",
        [minutes, values],
    )
    assert found == [*map(STORM.settings.clock, minutes), *(f"{v:,.0f}" for v in values)]

    screen.open_case(chain(tripped=["CB"], faults=[fault("L0-1", 20.7)]))
    screen.page.mouse.move(*screen.where("L0-1"))
    expect(screen["#stage .tip"]).to_contain_text("Repair due by 12:27")
    expect(screen.click_line("L0-1")).to_contain_text("repair due by 12:27")
