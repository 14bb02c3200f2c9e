import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.helpers import ROOT

pytestmark = pytest.mark.browser


def fetched(screen, label, folder):
    with screen.page.expect_download() as download:
        screen.press(label)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_the_sheets_are_shown_searched_downloaded_and_printed(screen, tmp_path):
    screen.tab("Hand over")
    expect(screen["#handover-order"]).to_contain_text("PROVISIONAL")
    expect(screen["#handover-figures"]).to_contain_text("counts are estimates")
    screen.tab("Restoration times")
    screen["input#handover-search, #handover-search input"].fill("11")
    expect(screen["#handover-buses tbody tr"]).to_have_count(1)
    expect(screen["#handover-buses"]).to_contain_text("Estimated")

    expect(screen["#handover-crews h2"].first).to_be_attached()
    crews = screen["#handover-crews h2"].all_text_contents()
    book = load_workbook(fetched(screen, "Excel workbook", tmp_path))
    assert book.sheetnames == ["Switching order", *crews, "Outage figures", "Restoration times"]
    lines = fetched(screen, "switching-order.csv", tmp_path).read_text("utf-8-sig").splitlines()
    assert len(lines) == screen["#handover-order tr"].count()
    assert all("not switching authority" in line for line in lines[1:])
    assert all(any("not switching authority" in str(c.value) for c in s["A"]) for s in book)
    expect(screen["#handover-order"]).to_contain_text("not switching authority")
    assert len(re.findall(rb"/Type /Page\b", screen.page.pdf())) == 1 + len(crews)
    stranger = screen.page.request.post(
        f"{screen.page.url}api/hand-over/hand-over.xlsx", data={"secret": "x"}
    )
    assert stranger.status == 403


def test_a_stored_linear_plan_shows_its_breaches_until_it_is_planned_under_ac(screen, tmp_path):
    expect(screen["#physics"]).to_have_text("AC power flow")
    screen.press("Your exercises")
    with screen.page.expect_file_chooser() as chooser:
        screen.press("Import a file")
    chooser.value.set_files(ROOT / "tests" / "released" / "f3f48b5" / "dispatch.json")
    expect(screen["#physics"]).to_have_text("linear power flow")
    expect(screen["[data-tab=AC]"]).to_have_attribute("data-warnings", re.compile("[1-9]"))
    screen.tab("Hand over")
    expect(screen["#handover-order"]).to_contain_text("AC CHECK")
    assert "AC CHECK" in fetched(screen, "switching-order.csv", tmp_path).read_text("utf-8-sig")

    screen.tab("Dispatch")
    screen.press("Re-plan under AC")
    expect(screen["#physics"]).to_have_text("AC power flow")
    screen.settle()
    screen["[data-tab=AC]"].click()
    expect(screen["#ac-verdict"]).to_contain_text("Every limit holds under AC")
    expect(screen["#ac-margins"]).to_contain_text(re.compile(r"Lowest voltage0\.9\d\d puBus"))
    screen.press("Highest loading")
    expect(screen["#ac-key [aria-pressed=true]"]).to_have_text("Loading")


def test_the_demo_plays_to_the_comparison_and_keeps_the_users_storm(screen):
    start = screen["#clock"].inner_text()
    screen.press("Step")
    expect(screen["#undo"]).to_be_enabled()
    # Reading a caption and moving the cursor take next to no time.
    screen.page.evaluate(
        """() => {
            const wait = window.setTimeout, now = performance.now.bind(performance);
            window.setTimeout = (call, ms, ...rest) => wait(call, ms === 250 ? 0 : ms, ...rest);
            performance.now = () => 20 * now();
            const bar = document.getElementById("demo-caption");
            const pause = document.getElementById("demo-pause");
            window.captions = [];
            window.whilePaused = [];
            new MutationObserver(() => {
                const paused = pause.textContent === "Resume demo";
                (paused ? whilePaused : captions).push(bar.textContent);
            }).observe(bar, { childList: true, characterData: true, subtree: true });
        }"""
    )
    with screen.delaying("/api/caption") as wait_for_caption:
        screen["#demo-start"].click()
        wait_for_caption()
        screen.press("Pause demo")
    expect(screen["#case-picker option:checked"]).to_contain_text("123")
    expect(screen["#demo-caption"]).to_contain_text("Starting")
    screen.press("Resume demo")
    expect(screen["#compare-results"]).to_be_visible()
    assert screen.page.evaluate("whilePaused") == []
    told = " ".join(screen.page.evaluate("captions"))
    assert re.search("A storm has tripped.*finds damage.*repaired.*Everyone is back on", told)
    expect(screen["#served"]).to_have_text("100%")
    expect(screen["#demo-caption"]).to_contain_text(re.compile(r"The result: .* saves [\d,]+ kWh"))
    screen.press("Cancel")
    expect(screen["#compare-continue"]).to_be_visible()

    screen.press("Back to my storm")
    expect(screen["#case-picker option:checked"]).to_contain_text("70")
    screen.settle()
    expect(screen["#clock"]).not_to_have_text(start)
    expect(screen["#undo"]).to_be_enabled()
