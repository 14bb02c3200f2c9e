import json
import re

import pytest
from playwright.sync_api import expect

from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from tests.helpers import chain, fault, generator, substation
from tests.storms import back_fed_on_one_phase

pytestmark = pytest.mark.browser


def test_zoom_and_pan_survive_reports_and_steps(screen):
    fitted = screen.map("cy.extent()")
    mouse, (x, y) = screen.page.mouse, screen.where("L11-12")
    screen.press("Zoom in")
    mouse.move(x, y + 40)
    mouse.down()
    mouse.move(x + 150, y + 60, steps=5)
    mouse.up()
    moved = screen.map("cy.extent()")
    assert moved["w"] < fitted["w"]
    assert moved["x1"] + moved["x2"] < fitted["x1"] + fitted["x2"] - 1

    screen.click_line("L11-12")
    screen.press("Report damaged")
    screen.expect_line("L11-12", "faulted")
    screen.press("Step")
    expect(screen["#change"]).to_contain_text("Plan of 12:15")
    screen.settle()
    assert screen.map("cy.extent()") == moved
    screen.press("Fit to view")
    assert screen.map("cy.extent()") == fitted


def test_hover_tells_the_state_and_search_opens_a_line(screen):
    screen.page.mouse.move(*screen.where("L58-59"))
    expect(screen[".tip"]).to_contain_text("Live from SUB70")
    screen[".search input"].fill("l32-39")
    screen.page.keyboard.press("Enter")
    expect(screen["#card.open h2"]).to_have_text("L32-39Unchecked")


def test_cytoscape_paints_each_state_in_both_themes(screen):
    painted = """([id, colour]) => {
        const { cy } = document.querySelector('#stage .network-map').map;
        const { x, y } = cy.getElementById(id).renderedMidpoint();
        const canvas = cy.container().querySelector('[data-id=layer2-node]');
        const { data } = canvas.getContext('2d').getImageData(x - 6, y - 6, 12, 12);
        const near = (at) => colour.every((value, n) => Math.abs(data[at + n] - value) < 8);
        return data.some((_, at) => at % 4 === 0 && near(at));
    }"""
    ticks = screen["#curve .xtick text"].first
    assert screen.map("cy.edges('[id ^= \"line:\"]').length") == 78
    screen.page.wait_for_function(painted, arg=["line:L11-12", [0xB5, 0x6A, 0x00]])
    expect(ticks).to_have_css("fill", "rgb(82, 98, 122)")
    screen.page.emulate_media(color_scheme="dark")
    screen.page.wait_for_function(painted, arg=["line:L11-12", [0xE6, 0x9F, 0x00]])
    expect(ticks).to_have_css("fill", "rgb(147, 162, 183)")
    screen.click_line("L11-12")
    screen.press("Report clear")
    screen.page.wait_for_function(painted, arg=["line:L11-12", [0x56, 0x63, 0x77]])
    screen["#theme"].click()
    screen.page.reload()
    expect(screen["body"]).to_have_css("background-color", "rgb(251, 252, 254)")


def test_a_view_out_of_sight_asks_for_nothing_and_is_current_when_opened(screen):
    asked = []
    screen.on("request", lambda request: asked.append(request.post_data or ""))
    screen.click_line("L10-11")
    screen.press("Report damaged")
    expect(screen["#gantt"]).to_contain_text("L10-11")
    assert not [body for body in asked if "handover" in body]
    screen.tab("Hand over")
    expect(screen["#handover"]).to_contain_text("L10-11")


def test_markup_in_a_case_stays_text(screen, tmp_path):
    name = "<i>L</i>&amp;"
    text = json.dumps(dump_case(load_case("das70"))).replace("L10-11", name)
    (tmp_path / "case.json").write_text(text)
    screen.open_case(load_case(tmp_path / "case.json"))
    screen.page.mouse.move(*screen.where(name))
    expect(screen[".tip"]).to_contain_text(name)
    screen.click_line(name)
    screen.press("Report damaged")
    for part in ("#side-body", "#change", "#gantt"):
        expect(screen[part]).to_contain_text(name)


def test_shed_load_and_a_lost_generator_have_marks_of_their_own(screen):
    sources = [substation(), generator("5", 250)]
    screen.open_case(chain(sources=sources, tripped=["CB"], faults=[fault("L0-1")]))
    screen.expect_class("unit:DG", "live")
    [shed, _] = screen.map("cy.nodes('.shed').map((node) => node.id().slice(5))")
    assert f"{shed} shed" in screen.map("cy.nodes('.label').map((node) => node.data('text'))")
    expect(screen.click(shed, "shed")).to_contain_text("its load is shed")
    screen.click("DG", "unit")
    screen.press("Lose this generator")
    screen.expect_class("unit:DG", "lost")
    assert screen.map("cy.getElementById('unit:DG').hasClass('live')") is False


def test_a_card_keeps_clear_of_its_line(screen):
    screen.open_case(chain())
    for zooms in (0, 4):
        for _ in range(zooms):
            screen.press("Zoom in")
        card = screen.click_line("L2-3").bounding_box()
        (left, y), (right, _) = screen.where("2", "bus"), screen.where("3", "bus")
        beside = right < card["x"] or left > card["x"] + card["width"]
        assert beside or not card["y"] < y < card["y"] + card["height"]


def test_a_large_network_opens_as_a_schematic_that_fills_the_map(screen):
    faults = [fault("L387-388")]
    screen.open_case(load_case("sweden533").replace(faults=faults, patrols=[], tripped=["S379-3"]))
    labels = screen.map("cy.nodes('.label.alarm').map((node) => node.data('text'))")
    assert [text for text in labels if re.fullmatch(r"S379-3 (OUT|\d+% out)", text)]
    assert screen.map("cy.edges().length") < 533  # sections, not lines
    expect(screen.click("C1", "crew")).to_be_visible()
    expect(screen.click("L387-388", "fault")).to_contain_text("Damaged")
    stage = screen["#stage"].bounding_box()
    for _ in ("schematic", "geographic"):
        drawn = screen.map("cy.elements().renderedBoundingBox()")
        assert drawn["w"] > 0.8 * stage["width"] and drawn["h"] > 0.75 * stage["height"]
        screen.press("Schematic")


def test_phases_regulators_and_capacitors_are_marked_and_their_cards_go_by_phase(screen):
    screen.open_case(load_case("valley29").replace(faults=[], patrols=[], tripped=[]))
    screen.expect_class("line:b1-b2", "lateral")
    expect(screen.click("n3-n3r", "regulator")).to_contain_text(re.compile(r"Regulator: a \+\d"))
    card = screen.click("n6", "capacitor")
    expect(card).to_contain_text(re.compile(r"a [01]\.\d{3}, b [01]\.\d{3}, c [01]\.\d{3}"))
    expect(card).to_contain_text("450 kvar, on")


def test_a_lateral_whose_phase_has_no_supply_is_neither_live_nor_dead(screen):
    screen.open_case(back_fed_on_one_phase())
    screen.expect_line("L2-4", "unfed")
    assert not {"live", "dead"} & set(screen.map("cy.getElementById('line:L2-4').classes()"))
    screen.expect_line("L3-5", "live")
    screen.page.mouse.move(*screen.where("L2-4"))
    expect(screen[".tip"]).to_contain_text(re.compile("No supply.*treat every phase as live"))
    expect(screen.click_line("L2-4")).to_contain_text(re.compile("No supply.*not isolated"))
    expect(screen.click("4", "bus")).to_contain_text(re.compile("without supply.*not isolated"))
    expect(screen.click_line("L2-3")).to_contain_text("Live from SUB on phase b only")
