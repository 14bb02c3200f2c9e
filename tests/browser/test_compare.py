import pytest
from playwright.sync_api import expect

from restoration.cli import main
from tests.helpers import fault, write_case
from tests.storms import early_start, second_guessed

pytestmark = pytest.mark.browser


def test_a_check_offers_a_plan_that_can_be_adopted_and_undone(screen):
    screen.open_case(second_guessed())
    expect(screen["#side-body"]).to_contain_text("Driving to repair L0-1")
    screen["#proof-line"].click()
    screen.press("Check this plan")
    expect(screen["#check"]).to_contain_text("1 unchecked line as dead")
    screen.press("Adopt the better plan")
    expect(screen["#change"]).to_contain_text("C is to repair L0-3")
    expect(screen.tab("Log")).to_contain_text("Adopted")
    screen.press("Undo")
    expect(screen["#change"]).to_contain_text("C is to repair L0-1")


def test_a_check_shows_progress_and_can_be_cancelled(screen):
    for clock in ("12:15", "12:30", "12:45"):
        screen.press("Step")
        expect(screen["#clock"]).to_have_text(clock)
    screen.settle()
    screen["#proof-line"].click()
    screen["#check select"].select_option("600")
    screen.press("Check this plan")
    expect(screen["#check"]).to_contain_text("of 600 s")
    screen["#check-cancel"].click()
    expect(screen["#check-start"]).to_be_enabled()


def test_a_comparison_starts_on_request_and_fills_every_page(screen, visit):
    screen.open_case(early_start())
    screen.tab("Compare")
    screen["#compare-start"].click()
    screen.send("end_compare")  # at once: so small a case may be done before Cancel is drawn
    screen.tab("Timetable")  # it has no charts to draw again after each run
    screen["#compare-continue"].click()
    expect(screen["#compare-headline"]).to_contain_text("45 minutes sooner")
    expect(screen["#compare-findings"]).to_contain_text("at 50% to 200%")
    expect(screen["#compare-cancel"]).to_be_hidden()
    screen["[data-tabs=compare] [data-tab]"].first.click()
    expect(screen["#compare-page .js-plotly-plot"].first).to_be_visible()
    for title, charts in (("Crew routes", 5), ("Repair time", 2), ("Timetable", 0)):
        screen.tab(title)
        expect(screen["#compare-page .js-plotly-plot"]).to_have_count(charts)
        assert screen.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    expect(screen["#compare-page"]).to_contain_text("repair L0-2")

    other = visit()
    other.open_case(early_start())
    other.tab("Compare")
    expect(other["#compare-start"]).to_be_visible()
    assert "L0-2" not in other["#compare"].inner_html()


def test_the_report_draws_itself_with_no_network(chromium, tmp_path):
    case, out = write_case(tmp_path, tripped=["CB"], faults=[fault("L4-5")]), tmp_path / "r.html"
    assert main(["compare", str(case), "--out", str(out)]) == 0
    page, asked = chromium.new_page(offline=True), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(out.as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(6)
    page.close()
    assert asked == [out.as_uri()]
