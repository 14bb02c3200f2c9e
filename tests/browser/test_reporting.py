import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_report_damage_then_the_rest_of_the_area_then_correct_and_undo(screen):
    before = screen["#served"].inner_text()
    screen.click_line("L10-11", beside=9)
    screen["[name=repair_minutes]"].fill("45")
    screen["[name='needs.B']"].fill("2")
    screen.press("Report damaged")
    screen.expect_line("L10-11", "faulted")
    expect(screen["#card"]).to_be_hidden()  # so that it hides nothing of the re-plan
    expect(screen["#side-body"]).to_contain_text("Driving to repair L10-11")

    screen.press("Report rest of area A1 clear")
    screen.expect_line("L2-3", "live")
    screen.expect_line("L11-12", "dead")
    expect(screen["#card"]).to_be_hidden()
    expect(screen["#served"]).not_to_have_text(before)
    expect(screen["#change"]).to_contain_text("kWh more")
    expect(screen["#gantt"]).to_contain_text("L10-11")

    screen.click_line("L10-11")
    expect(screen["[name=repair_minutes]"]).to_have_value("45")
    screen["[name=repair_minutes]"].fill("120")
    screen.press("Save correction")
    expect(screen.tab("Log")).to_contain_text("L10-11 corrected: 120 min, 1× cable, 2× crossarm.")

    screen.click_line("L10-11")
    screen.press("No fault after all")
    screen.expect_line("L10-11", "live")

    screen.press("Undo")
    screen.expect_line("L10-11", "faulted")
    for _ in range(3):
        screen.press("Undo")
    screen.expect_line("L10-11", "unchecked")
    expect(screen["#served"]).to_have_text(before)
    expect(screen["#undo"]).to_be_disabled()


def test_damage_on_a_live_line_trips_its_breaker(screen):
    screen.expect_line("L51-70", "live")
    screen.click_line("L58-59")
    expect(screen["#card"]).to_contain_text("Live from SUB70")
    screen.press("Report damaged")
    screen.expect_line("L58-59", "faulted")
    screen.expect_line("L59-60", "dead")
    expect(screen.tab("Log")).to_contain_text("Breaker CB51-70 tripped.")
    expect(screen.tab("Switching")).to_contain_text("TripCB51-70")


def test_a_bad_repair_time_is_explained_and_what_was_typed_stays(screen):
    screen.click_line("L2-3")
    screen["[name=repair_minutes]"].fill("soon")
    screen.press("Report damaged")
    expect(screen["#toast"]).to_contain_text("repair minutes should be a valid number")
    expect(screen["[name=repair_minutes]"]).to_have_value("soon")
    screen.expect_line("L2-3", "unchecked")
    screen["[name=repair_minutes]"].fill("20")
    screen.page.keyboard.press("Enter")
    screen.expect_line("L2-3", "faulted")


def test_quick_clicks_end_in_the_plan_for_the_last(screen):
    lines = ("L2-3", "L18-19", "L48-49")
    for line in lines:
        screen.click_line(line)
        screen.press("Report damaged")
    screen.page.keyboard.press("Escape")
    screen.tab("Patrols")
    for area in ("A1", "A2", "A3"):
        screen[f"#side-body li:has-text('{area}') button"].click()
    expect(screen["#restored-note"]).to_have_text("estimated")
    screen.settle()
    for line in lines:
        screen.expect_line(line, "faulted")
        expect(screen["#gantt"]).to_contain_text(line)


def test_each_browser_has_its_own_storm_and_a_reload_keeps_it(visit):
    one, other = visit(), visit()
    one.click_line("L2-3")
    one.press("Report clear")
    one.expect_line("L2-3", "dead")
    for screen, look in ((one, "dead"), (other, "unchecked")):
        screen.page.reload()
        screen.expect_line("L2-3", look)
    one.press("Restart this storm")
    one.expect_line("L2-3", "unchecked")


def test_a_killed_server_loses_no_acknowledged_report(screen, server):
    screen.click_line("L2-3")
    screen.press("Report damaged")
    screen.expect_line("L2-3", "faulted")
    with server.killed():
        expect(screen["#planner"]).to_have_text("No connection")
    screen.settle()
    screen.errors.clear()  # each request that found the server down
    expect(screen.tab("Log")).to_contain_text("L2-3 reported damaged")
    expect(screen["#change"]).to_contain_text("repair L2-3")
