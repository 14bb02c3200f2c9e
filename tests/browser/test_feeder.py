import json

import pytest
from playwright.sync_api import expect

from restoration.formats.case_files import load_case
from restoration.formats.tables.case_tables import workbook_bytes
from tests.helpers import chain_data, fault

pytestmark = pytest.mark.browser

EDITOR = "#feeder .network-map.drawn"


def upload(screen, name, content):
    with screen.page.expect_file_chooser() as chooser:
        screen.press("Upload a feeder")
    chooser.value.set_files({"name": name, "mimeType": "", "buffer": content})


def click(screen, tool, kind, id):
    expect(screen[EDITOR]).to_be_visible()  # a new map puts the tool down
    screen[f"#feeder-tools [data-tool={tool}]"].click()
    place = """(root, [kind, id]) => {
        const box = root.getBoundingClientRect();
        root.map.cy.elements().boundingBox(); // as its next frame would
        const at = root.map.toScreen(root.map.network.find(id, kind));
        return [box.x + at.x, box.y + at.y];
    }"""
    screen.page.mouse.click(*screen[EDITOR].evaluate(place, [kind, id]))


def test_a_workbook_gets_a_fault_on_the_map_and_is_played(screen):
    calm = load_case("das70").replace(name="Our feeder", faults=(), tripped=(), patrols=())
    screen.tab("Feeder")
    upload(screen, "ours.xlsx", workbook_bytes(calm))
    expect(screen["#feeder-page"]).to_contain_text("4,468 kW")
    click(screen, "fault", "line", "L12-13")
    expect(screen["#feeder-said"]).to_contain_text("trips")

    minutes = screen["#feeder-page [name=repair_minutes]"]
    minutes.fill("-1")
    screen.press("Apply")
    expect(screen["#toast"]).to_contain_text("should be greater than 0")
    minutes.fill("30")
    screen.press("Apply")
    expect(screen["#feeder-said"]).to_have_text("Changed the fault on L12-13.")
    click(screen, "fault", "line", "L27-28")
    expect(screen["#feeder-said"]).to_contain_text("L27-28")
    screen.press("Undo the edit")
    expect(screen["#feeder-said"]).to_contain_text("Undone")

    screen.page.reload()
    expect(screen["#feeder-page"]).to_be_visible()
    expect(screen["#served"]).to_be_hidden()
    expect(screen["#feeder-page .things"].first).to_have_text("L12-1330 min, no materials")
    screen.press("Use in an exercise")
    expect(screen["#case-picker option:checked"]).to_have_text("Our feeder")
    screen.expect_line("L12-13", "unchecked")
    screen.play_without_delay()
    expect(screen["#banner"]).to_contain_text("Everyone has been back on")
    expect(screen.tab("Log")).to_contain_text("L12-13 damaged (30 min")

    screen["[data-tab=AC]"].click()
    expect(screen["#ac-verdict"]).to_contain_text("steps")
    expect(screen["#ac-scale"]).to_contain_text("0.900 pu")
    screen.page.mouse.move(*screen.where("L12-13"))
    expect(screen["#stage .tip"]).to_contain_text("of its rating")


def test_a_bad_file_shows_every_mistake_as_text(screen):
    faults = [fault(f"<b>{n}</b>") for n in range(40)]
    screen.tab("Feeder")
    upload(screen, "<i>.json", json.dumps(chain_data(faults=faults)).encode())
    expect(screen["#mistakes-title"]).to_have_text("<i>.json has 40 mistakes")
    expect(screen["#mistakes li"].last).to_contain_text("there is no line '<b>39</b>'")
    expect(screen["#draft-use"]).to_be_hidden()
    expect(screen["#case-picker option:checked"]).to_contain_text("Das 70-node")


def test_a_feeder_with_no_storm_leads_on_to_a_new_storm_each_time(screen):
    screen.tab("Feeder")
    upload(screen, "calm.json", json.dumps(chain_data()).encode())
    screen.press("Give it a random storm")
    expect(screen["#feeder-said"]).to_contain_text("from seed")
    expect(screen["#no-storm"]).to_be_hidden()
    expect(screen["#feeder-page [name=seed]"]).to_have_value("")
    first = screen["#feeder-said"].inner_text()
    screen.press("Make a random storm")
    expect(screen["#feeder-said"]).not_to_have_text(first)
