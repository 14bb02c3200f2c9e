import pytest
from playwright.sync_api import expect

from restoration.app.services import Services
from tests.helpers import chain

pytestmark = pytest.mark.browser


def find(screen, id):
    screen["#map-host .search input"].fill(id)
    screen.page.keyboard.press("Enter")
    expect(screen["#card.open h2"]).to_contain_text(id)


def test_a_what_if_starts_a_branch_that_is_compared_with_the_old_one(screen):
    for clock in ("12:15", "12:30"):
        screen.press("Step")
        expect(screen["#clock"]).to_have_text(clock)
        screen.settle()
    screen.tab("Log").locator("li:has-text('12:15')").get_by_title("Go back to here").click()
    expect(screen["#clock"]).to_have_text("12:15")
    screen.tab("Crews").locator("li:has(.badge:text('C1'))").click()
    screen["[name=minutes]"].fill("120")
    screen.press("Delay this crew")
    expect(screen["#choices"]).to_contain_text("C1 delayed until 14:15")
    expect(screen["#change"]).to_contain_text("kWh less by")
    find(screen, "D1")
    screen["[name=crew]"].fill("<b>Extra")
    screen.press("Add a crew")
    expect(screen["#gantt"]).to_contain_text("<b>Extra")
    assert "<b>Extra" in screen.map("network.crews.map((crew) => crew.id)")
    screen.press("Lift: <b>Extra added")
    expect(screen["#side-body"]).not_to_contain_text("Extra")

    screen.press("Branches")
    expect(screen["#difference .finding"]).to_contain_text("Against “Main”")
    expect(screen["#difference .scatterlayer .trace"]).to_have_count(2)
    expect(screen["#difference table"]).to_contain_text("repair L10-11")
    screen.page.evaluate("() => { window.prompt = () => 'Late crew'; }")
    screen["#sheet li.this"].get_by_title("Rename").click()
    expect(screen["#branches"]).to_have_text("Late crew")
    screen["#sheet li.other"].get_by_role("button", name="Open").click()
    expect(screen["#clock"]).to_have_text("12:30")
    expect(screen["#choices"]).to_be_hidden()
    screen["#undo"].click()
    expect(screen["#clock"]).to_have_text("12:15")
    screen["#redo"].click()
    expect(screen["#clock"]).to_have_text("12:30")


def test_an_exercise_is_exported_deleted_and_imported(screen, tmp_path):
    def bring(path):
        with screen.page.expect_file_chooser() as chooser:
            screen.press("Import a file")
        chooser.value.set_files(path)

    find(screen, "RCS45-60")
    screen.press("Lock open")
    expect(screen["#choices"]).to_contain_text("RCS45-60 locked open")
    screen.press("Your exercises")
    with screen.page.expect_download() as download:
        screen.press("Export as a file")
    screen.press("Delete")
    expect(screen["#choices"]).to_be_hidden()
    (tmp_path / "bad.json").write_text("{}")
    bring(tmp_path / "bad.json")
    expect(screen["#toast"]).to_contain_text("not an exercise file")
    bring(download.value.path())
    expect(screen["#sheet-shade"]).to_be_hidden()
    expect(screen["#choices"]).to_contain_text("RCS45-60 locked open")


def test_a_link_brings_an_exercise_on_a_case_that_is_not_offered(visit, server):
    with Services(server.data, workers=0) as services:
        manager = services.exercises
        code = manager.catalog.offer([manager.start("lost", manager.add_case(chain()))])
    screen = visit(f"{server.url}#claim={code}")
    screen.expect_line("L4-5", "live")
    expect(screen["#case-picker option:checked"]).to_have_text("Chain")
    assert "claim" not in screen.page.url
