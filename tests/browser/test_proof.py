import re

import pytest
from playwright.sync_api import expect

from tests.storms import early_start

pytestmark = pytest.mark.browser
# The proof gives way to every other process, and so to the other tests.
PATIENCE_MS = 300_000


def test_a_gap_appears_after_a_report_and_says_what_it_assumes(screen):
    screen.open_case(early_start())
    screen.click_line("L0-2")
    screen.press("Report damaged")
    expect(screen["#side-body"]).to_contain_text("repair L0-2")
    expect(screen["#proof-line"]).to_contain_text("best possible", timeout=PATIENCE_MS)
    expect(screen["#proof-basis"]).to_be_hidden()
    screen["#proof-line"].press("Space")
    expect(screen["#clock"]).to_have_text("12:00")
    expect(screen["#proof-basis"]).to_contain_text("keeps 1 unchecked line dead")
    expect(screen["#proof-basis"]).to_be_visible()


def test_a_tighter_proof_leaves_a_half_filled_card_alone(screen):
    screen.open_case(early_start())
    expect(screen["#proof-line"]).to_contain_text("best possible", timeout=PATIENCE_MS)
    screen.click_line("L0-2")
    minutes = screen["#card [name=repair_minutes]"]
    minutes.fill("77")
    asked = []
    screen.on("request", lambda request: asked.append(request.post_data or ""))

    def as_if_tighter(route):
        ticket = route.request.post_data_json | {"version": None}
        answer = route.fetch(post_data=ticket).json()
        answer["scene"]["version"] += str(len(asked))
        route.fulfill(json=answer)

    with screen.page.expect_response(lambda r: "proof-line" in (r.request.post_data or "")):
        screen.page.route("**/api/sync", as_if_tighter, times=1)
    assert not [each for each in asked if re.search("side-body|card", each)]
    expect(minutes).to_have_value("77")
