import pytest
from playwright.sync_api import expect

from tests.helpers import chain, fault, patrol
from tests.storms import back_fed, early_start

pytestmark = pytest.mark.browser


def test_the_fault_list_sorts_and_leads_to_the_map_and_the_log_downloads(screen):
    screen.open_case(chain(tripped=["CB"], faults=[fault("L0-1", 20), fault("L4-5", 20)]))
    rows = screen.tab("Faults").locator("tbody tr")
    expect(rows).to_contain_text(["L0-1200CEn route12:26", "L4-580CQueued"])
    screen["#faults"].get_by_role("button", name="Customers").click()
    expect(screen["#faults [aria-sort=descending]"]).to_have_text("Customers")
    screen["#faults"].get_by_role("button", name="Customers").click()
    expect(rows).to_contain_text(["L4-5", "L0-1"])
    rows.first.click()
    expect(screen["#card.open h2"]).to_contain_text("L4-5")
    assert screen.map("crewsGraph.cy.getElementById('lit:chosen:line:L4-5').length") == 1

    screen.press("Step")
    expect(screen.tab("Log")).to_contain_text("C began to repair L0-1")
    with screen.page.expect_download() as download:
        screen["#side-body"].get_by_role("button", name="Download").click()
    assert "Trip,Protection,Breaker CB tripped." in download.value.path().read_text("utf-8-sig")


def test_a_click_says_why_now_or_at_the_time_looked_at(screen):
    screen.open_case(chain(tripped=["CB"], faults=[fault("L4-5")], patrols=[patrol(15, "L4-5")]))
    expect(screen.click("5", "bus")).to_contain_text("unchecked line L4-5 (patrol A15 reports at")
    expect(screen.click("RCS", "switch")).to_contain_text("It isolates unchecked line L4-5")
    screen.press("Step")
    screen.expect_line("L4-5", "faulted")
    screen.settle()
    expect(screen.click("5", "bus")).to_contain_text("the fault on L4-5 (C repairs it by")
    screen["#scrubber input"].fill("5")
    expect(screen.click("5", "bus")).to_contain_text("At 12:05Why it is darkNo switch parts it")
    expect(screen["#banner"]).to_contain_text("Looking back at 12:05")


def test_a_healthy_breaker_is_explained_closed_and_not_seen_closed_in_the_past(screen):
    screen.open_case(back_fed())
    screen.play_without_delay()
    expect(screen["#banner"]).to_contain_text("Everyone has been back on")
    expect(screen.click("C", "crew")).to_contain_text("No known fault is left to repair")
    expect(screen.click("CB2", "switch")).to_contain_text("open until the return to normal")
    screen.press("Close and lock")
    screen.expect_class("switch:CB2", "closed")
    expect(screen["#choices"]).to_contain_text("CB2 locked closed")
    badges = "crewsGraph.cy.nodes('.badge').length"
    assert screen.map(badges) == 1

    screen["#scrubber input"].fill("5")
    expect(screen["#choices"]).to_be_hidden()
    expect(screen["#change"]).to_contain_text("Plan of 12:00")
    assert screen.map(badges) == 0


def test_a_new_branch_loses_the_substation(screen):
    screen.open_case(chain())
    screen["#new-branch"].click()
    expect(screen["#branches"]).to_have_text("12:00 New branch")
    screen.click("SUB", "unit")
    screen.press("Lose this substation")
    screen.expect_line("L0-1", "dead")
    screen.settle()
    screen.press("Branches")
    expect(screen["#difference .finding"]).to_contain_text("Some load now stays out")


def test_compare_plays_a_storm_that_was_entered_by_hand(screen):
    screen.open_case(early_start().replace(faults=[]))
    screen.click_line("L0-1")
    screen.press("Report damaged")
    screen.expect_line("L0-1", "faulted")
    screen.tab("Compare")
    expect(screen["#compare-intro"]).to_contain_text("the storm that you have reported")
    screen["#compare-start"].click()
    screen.tab("Timetable")
    expect(screen["#compare-page"]).to_contain_text("repair L0-1")
    screen["#compare-again"].click()
    expect(screen["#compare-start"]).to_be_visible()


def test_exercises_of_one_name_are_told_apart(screen):
    for line in ("L2-3", "L3-4"):
        screen.open_case(chain())
        screen.click_line(line)
        screen.press("Report damaged")
        screen.expect_line(line, "faulted")
    screen.press("Your exercises")
    rows = screen["#sheet li:has-text('Chain')"]
    expect(rows).to_contain_text(["Latest: L3-4 reported damaged", "Latest: L2-3 reported damaged"])
    assert len(set(rows.locator("strong").all_inner_texts())) == 2
