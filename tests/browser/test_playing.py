import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(
    ("case", "fault", "ties"), [("Das 70", "L32-39", 10), ("IEEE 123-node feeder", "L64-65", 2)]
)
def test_play_runs_the_storm_until_all_load_is_served(screen, case, fault, ties):
    digest = screen[f"#case-picker option:has-text('{case}')"].first.get_attribute("value")
    screen["#case-picker"].select_option(digest)
    screen.expect_line(fault, "unchecked")
    expect(screen["#restored-note"]).to_contain_text("80% range")
    screen.play_without_delay()
    expect(screen["#banner"]).to_contain_text("Everyone has been back on")
    expect(screen["#served"]).to_have_text("100%")
    expect(screen["#customers"]).to_have_text("0")
    screen.expect_line(fault, "live")
    expect(screen.tab("Log")).to_contain_text(f"{fault} damaged")
    screen.page.wait_for_function(
        """document.querySelector('#curve .js-plotly-plot').data
            .find((trace) => trace.name === 'So far').y.at(-1) > 99.999"""
    )
    if screen.map("state.scene.returning.length"):
        screen["#play"].click()
        expect(screen["#banner"]).to_contain_text("The network is back to normal")
    expect(screen["#play"]).to_be_disabled()
    assert screen.map("cy.nodes('.switch.open').length") == ties


def test_looking_ahead_moves_crews_and_islands_but_not_the_clock(screen):
    screen.press("Step")
    expect(screen["#clock"]).to_have_text("12:15")
    expect(screen["#gantt"]).to_contain_text("L10-11")
    screen.settle()
    expect(screen["#curve + .cursor"]).to_be_visible()
    places = "network.crews.map((crew) => [crew.x, crew.y])"
    at_depot, cursor = screen.map(places), screen["#curve + .cursor"].bounding_box()["x"]

    slider = screen["#scrubber input"]
    slider.press("ArrowRight")
    expect(screen["#banner"]).to_contain_text("Looking ahead to 12:16")
    on_the_road = screen.map(places)
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 8})
    screen.expect_line("L10-11", "live")
    assert at_depot != on_the_road != screen.map(places)
    assert screen["#curve + .cursor"].bounding_box()["x"] > cursor
    expect(screen["#clock"]).to_have_text("12:15")
    crews = screen["#side-body"]
    expect(crews).to_contain_text("Planned for")
    expect(crews).not_to_contain_text("Driving to repair L10-11")

    screen.press("Back to now")
    expect(crews).to_contain_text("Driving to repair L10-11")
    expect(crews).not_to_contain_text("Planned for")
    screen.expect_line("L10-11", "faulted")
    assert screen.map(places) == at_depot


def test_without_the_script_play_waits_for_the_user(screen):
    screen["#script"].click()
    expect(screen["#script"]).not_to_be_checked()
    screen.press("Play")
    expect(screen["#toast"]).to_contain_text("until you report a line")
    screen.press("Step")
    expect(screen["#clock"]).to_have_text("12:15")
    screen.expect_line("L10-11", "unchecked")
    screen["#script"].click()
    screen.expect_line("L10-11", "faulted")
