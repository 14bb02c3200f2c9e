"""What the field reports, on a storm that does not go to plan."""

import re

import pytest
from playwright.sync_api import expect

from tests.storms import four_faults

pytestmark = pytest.mark.browser


@pytest.fixture
def storm(screen):
    screen.open_case(four_faults())
    screen["#script"].click()
    expect(screen["#script"]).to_have_attribute("aria-checked", "false")
    return screen


def step_to(screen, *clocks):
    for clock in clocks:
        screen.press("Step")
        expect(screen["#clock"]).to_have_text(clock)
        screen.settle()


def find(screen, id):
    screen["#map-host .search input"].fill(id)
    screen.page.keyboard.press("Enter")
    expect(screen["#card.open h2"]).to_contain_text(id)
    return screen["#card"]


def glowing(screen):
    ids = screen.map("crewsGraph.cy.$('.lit-due').map((each) => each.id())")
    return {id.split(":")[3] for id in ids}


def test_a_repair_that_was_taken_as_done_is_reported_as_still_going(storm):
    step_to(storm, "12:15", "12:30", "12:45", "13:00")
    storm.expect_line("L41-42", "live")
    card = storm.click_line("L41-42")
    expect(card).to_contain_text("By the plan")
    expect(card.locator("[name=status]")).to_have_value("working")
    card.locator("[name=time]").fill("13:40")
    card.get_by_role("button", name="Report", exact=True).click()
    storm.expect_line("L41-42", "faulted")
    expect(storm["#change [role=alert]"]).to_contain_text("L41-42 was energized before it was safe")
    expect(storm["#side-body li:has-text('Repairing L41-42')"]).to_contain_text("done 13:40")
    expect(storm.tab("Log")).not_to_contain_text("repaired L41-42")


def test_jobs_that_are_due_glow_and_hold_the_clock_until_they_are_confirmed(storm):
    storm["#confirm-mode"].click()
    expect(storm["#confirm-mode"]).to_have_attribute("aria-checked", "true")
    storm.settle()
    storm.play_without_delay()
    expect(storm["#due"]).to_contain_text("open MS")
    expect(storm["#shell"]).not_to_have_class(re.compile("playing"))
    storm.settle()
    expect(storm["#clock"]).to_have_text("12:30")
    assert glowing(storm) and all(name in storm["#due"].inner_text() for name in glowing(storm))
    step_to(storm, "12:45", "13:00", "13:15")
    expect(storm["#due"]).to_contain_text("repair L41-42")
    storm.expect_line("L41-42", "faulted")
    storm["#due li:has-text('L41-42')"].get_by_role("button", name="Confirm").click()
    storm.expect_line("L41-42", "live")
    storm["#due"].get_by_role("button", name="Confirm").first.click()
    expect(storm["#due"]).to_be_hidden()
    assert not glowing(storm)


def test_a_switch_that_will_not_open_is_planned_around(storm):
    step_to(storm, "12:15", "12:30")
    find(storm, "MS32-33").get_by_role("button", name="Will not open").click()
    expect(storm["#choices"]).to_contain_text("MS32-33 stuck closed")
    storm.settle()
    expect(storm["#change"]).to_contain_text("kWh less")
    assert not storm.map("cy.getElementById('switch:MS32-33').hasClass('open')")
    expect(storm.tab("Switching")).not_to_contain_text("MS32-33")


def test_a_switch_that_never_opened_brings_a_warning_until_the_next_report(storm):
    step_to(storm, "12:15", "12:30", "12:45", "13:00")
    find(storm, "MS32-33").get_by_role("button", name="Did not open").click()
    expect(storm["#change [role=alert]"]).to_contain_text("Make sure now that CB30-70 is open")
    storm.settle()
    storm.press("Keep these assignments")
    expect(storm["#change [role=alert]"]).to_have_count(0)
    expect(storm.tab("Log")).to_contain_text("L37-38 was energized before it was safe")


def test_corrected_materials_and_a_delay_bear_on_a_repair_in_hand(storm):
    step_to(storm, "12:15", "12:30")
    row = storm["#side-body li:has-text('Repairing L41-42')"]
    crew, done = row.locator(".badge").inner_text(), row.locator("time").first.inner_text()
    row.click()
    storm["#card [name=minutes]"].fill("60")
    storm.press("Delay this crew")
    expect(storm["#side-body"]).to_contain_text("Delayed at L41-42")
    expect(storm.tab("Faults").locator("tr:has-text('L41-42')")).to_contain_text(f"13:{done[-2:]}")
    storm.press(f"Lift: {crew} delayed")
    expect(storm["#choices"]).to_be_hidden()

    storm.click_line("L41-42").locator("[name='needs.A']").fill("9")
    storm.press("Save correction")
    expect(storm["#change"]).to_contain_text(f"{crew} lacks those materials, and has stopped work")
    expect(storm.tab("Crews")).to_contain_text("restock")


def test_a_new_fault_is_put_down_to_protection(storm):
    step_to(storm, "12:15")
    find(storm, "L62-63").get_by_role("button", name="Report damaged").click()
    expect(storm["#change [role=alert]"]).to_contain_text("tripped, and with it generator DG54")
    storm.settle()
    log = storm.tab("Log")
    expect(log.locator("li.trip:has-text('DG54')")).to_contain_text("Drops 497 customers")
    expect(log).not_to_contain_text("DG54 stopped")


def test_assignments_are_kept_through_a_report_and_a_crew_goes_out_of_service(storm):
    step_to(storm, "12:15")
    storm.press("Keep these assignments")
    expect(storm["#choices"]).to_contain_text("Assignments kept")
    storm.settle()
    doing = storm["#side-body li strong"].all_inner_texts()
    find(storm, "L62-63").get_by_role("button", name="Report damaged").click()
    expect(storm["#keeping"]).to_contain_text("Keeping the assignments costs")
    assert storm["#side-body li strong"].all_inner_texts() == doing

    storm["#side-body li:has(.badge:text('C1'))"].click()
    storm.press("Out of service from")
    expect(storm["#side-body li:has(.badge:text('C1'))"]).to_contain_text("Out of service")
