import re

import pytest
from playwright.sync_api import expect

from tests.storms import assessed

pytestmark = pytest.mark.browser


def test_a_team_finds_a_fault_and_the_range_follows(screen):
    screen.open_case(assessed())
    expect(screen["#restored-note"]).to_have_text(re.compile(r"80% range\s\d\d:\d\d–\d\d:\d\d"))
    first, start = screen["#restored-note"].inner_text(), screen.where("T", "crew")
    expect(screen.click("6", "bus")).to_contain_text("Likely back at")
    screen.page.keyboard.press("Escape")
    screen["#step"].click()
    screen.expect_line("L0-4", "dead")
    screen.expect_line("L5-6", "unchecked")
    assert screen.where("T", "crew")[0] > start[0] + 50
    screen["#step"].click()
    screen.expect_line("L5-6", "faulted")
    expect(screen.tab("Log")).to_contain_text("Team T: L5-6 damaged (about 30 min")
    expect(screen["#restored-note"]).not_to_have_text(first)
    expect(screen["#gantt"]).to_contain_text("T")

    screen.settle()
    screen["#script"].click()
    screen.click_line("L2-3")
    screen.press("Patrol here next")
    expect(screen["#choices"]).to_contain_text("T sent to L2-3")
    for clock in ("12:45", "13:00"):
        screen.settle()
        screen["#step"].click()
        expect(screen["#clock"]).to_have_text(clock)
    expect(screen["#banner"]).to_contain_text("glowing lines")
    expect(screen.tab("Crews")).to_contain_text("Due: ")
    screen.press("All clear")
    expect(screen["#side-body"]).not_to_contain_text("Due: ")
