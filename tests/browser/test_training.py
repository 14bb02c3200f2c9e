import csv

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def click(screen, id):
    kind = screen.page.wait_for_function(
        "(id) => document.querySelector('.network-map.drawn')?.map.network.find(id)?.kind", arg=id
    )
    screen.click(id, kind.json_value())


def propose(screen, id, label):
    click(screen, id)
    screen["#card"].get_by_role("button", name=label).click()
    expect(screen["#card"]).to_be_hidden()


def order(screen, id, label, effect=""):
    propose(screen, id, label)
    expect(screen["#prompt[data-kind=preview]"]).to_contain_text(effect)
    screen.press("Carry out")
    expect(screen["#prompt"]).to_be_hidden()


def step(screen, clock):
    screen["#step"].click()
    expect(screen["#clock"]).to_have_text(clock)


def lesson(screen, name, label):
    screen.tab("Train")
    screen[f"[data-lesson='{name}']"].get_by_role("button", name=label).click()


def join(trainee, link, name):
    trainee.page.goto(link)
    trainee["#join input"].fill(name)
    trainee.page.keyboard.press("Enter")
    trainee.settle()
    return trainee


def test_a_lesson_runs_from_its_start_to_its_debrief(screen):
    lesson(screen, "1-back-feed", "Start")
    screen.expect_line("L11-10", "live")
    step(screen, "09:15")
    expect(screen["#prompt"]).to_contain_text("L4-5 damaged")
    propose(screen, "CB1", "Close CB1")
    expect(screen["#prompt[data-kind=blocked]"]).to_contain_text("L4-5, which is faulted")
    expect(screen["#counts"]).to_contain_text("0 unsafe")
    screen.press("Carry out anyway")
    expect(screen["#counts"]).to_contain_text("1 unsafe")
    order(screen, "R3", "Open R3")
    order(screen, "CB1", "Close CB1", "Picks up 360 kW and 90 customers")
    screen.expect_line("L2-3", "live")
    order(screen, "L4-5", "Send C1 to repair", "Done at 10:")
    step(screen, "09:30")
    for move in ("Open R6", "Close R8"):
        screen["#hint"].click()
        expect(screen["#prompt"]).to_contain_text(f"Hint: {move}")
        screen.press("Carry out")
    screen.expect_line("L6-7", "live")
    assert screen.map("state.frame.tags") == ["R3", "R6"]
    screen["#speed"].select_option("60")
    screen["#play"].click()
    expect(screen["#clock"]).to_have_text("10:30")  # it stops when the crew is done
    order(screen, "R3", "Close R3", "Picks up 200 kW")
    expect(screen["#banner"]).to_contain_text("Everyone is back on")
    screen["#finish"].click()

    expect(screen["#tally"]).to_have_text("6 orders · 1 unsafe order · 2 hints")
    expect(screen["#verdict"]).to_have_text("Fail")
    assert 85 < int(screen["#score"].inner_text()) < 100
    expect(screen["#attempts"]).to_contain_text("Close CB1")
    expect(screen[".debrief .scatterlayer .trace"]).to_have_count(3)
    expect(screen["#decisions li"].first).to_contain_text("09:15")
    screen["#decisions button"].first.click()
    expect(screen["#clock"]).to_have_text("09:15")
    expect(screen["#change"]).to_contain_text("Practice")


def test_the_clearance_lesson_is_passed_by_hand_and_its_debrief_does_not_linger(screen):
    lesson(screen, "4-clearance", "Start")
    screen.expect_line("L4-5", "faulted")
    for switch, label in (("R3", "Open"), ("R6", "Open"), ("CB1", "Close"), ("R7", "Close")):
        order(screen, switch, f"{label} {switch}")
    order(screen, "L4-5", "Send C1 to repair", "for its clearance")
    step(screen, "09:15")
    expect(screen["#side-body"]).to_contain_text("Waiting at L4-5 for its clearance")
    order(screen, "R3", "Tag it"), order(screen, "R6", "Tag it")
    propose(screen, "L4-5", "Test and ground")
    expect(screen["#prompt[data-kind=blocked]"]).to_contain_text("G5 could still energize")
    order(screen, "G5", "Lock it out")
    assert (screen.map("state.frame.tags"), screen.map("state.frame.lockouts")) == (
        ["R3", "R6"],
        ["G5"],
    )
    order(screen, "L4-5", "Test and ground", "Its limits: R3, R6, G5")
    order(screen, "L4-5", "Issue the clearance", "repair L4-5 by 10:15")
    screen.play_without_delay()
    expect(screen["#clock"]).to_have_text("10:15")
    propose(screen, "R3", "Close R3")
    expect(screen["#prompt[data-kind=blocked]"]).to_contain_text("tagged")
    order(screen, "L4-5", "Take its release", "It frees G5, R3, R6")
    order(screen, "R3", "Close R3", "Picks up 280 kW")
    screen["#finish"].click()
    expect(screen["#verdict"]).to_have_text("Pass")

    screen.tab("Lessons")
    screen["[data-lesson='5-weak-tie']"].get_by_role("button", name="Start").click()
    expect(screen["#change"]).to_contain_text("weak tie")
    # The old debrief is still in the page, until the view is next asked for.
    expect(screen["#train-debrief > [data-end]"]).to_have_css("display", "none")


def test_two_trainees_sit_an_exam(screen, visit):
    screen.tab("Train")
    screen["#terms [name=exam]"].select_option("true")
    screen["#terms [name=pass_mark]"].fill("60")
    lesson(screen, "1-back-feed", "Teach a class")
    expect(screen["#class-terms"]).to_have_text("Exam at the assisted level, pass mark 60.")
    screen["#train-class form [name=minute]"].first.select_option("30")
    screen.press("New fault")
    screen.press("Cancel this surprise")
    expect(screen["#sprung li"]).to_have_count(0)
    link = screen["#class-link"].inner_text()
    ana, ben = (join(visit("about:blank", settle=False), link, name) for name in ("Ana", "=Ben"))

    step(ana, "09:15")
    for gone in ("#hint", "#preview"):
        expect(ana[gone]).to_be_hidden()
    for id, label in [
        ("R3", "Open R3"),
        ("R6", "Open R6"),
        ("CB1", "Close CB1"),
        ("R8", "Close R8"),
    ]:
        propose(ana, id, label)
    propose(ana, "L4-5", "Send C1 to repair")
    assert ana.map("state.scene.frames.every(({ minute }) => minute < 30)")
    ana.play_without_delay()
    expect(ana["#clock"]).to_have_text("10:30")
    propose(ana, "R3", "Close R3")
    propose(ben, "CB1", "Close CB1")
    expect(ben["#prompt"]).to_contain_text("Blocked")
    for trainee, verdict in ((ana, "Pass"), (ben, "Fail")):
        trainee["#finish"].click()
        expect(trainee["#verdict"]).to_have_text(verdict)
    expect(ben["#decisions li"]).to_have_count(1)
    expect(ben["#decisions button"]).to_have_count(0)

    expect(screen["#train-roster .verdict"]).to_have_text(["Pass", "Fail"])
    with screen.page.expect_download() as download:
        screen.press("Results as CSV")
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row[:2] for row in rows] == [["Trainee", "Result"], ["Ana", "Pass"], ["'=Ben", "Fail"]]
    screen["#train-roster tbody tr"].last.get_by_role("button", name="Debrief").click()
    expect(screen["#goal-outcome"]).to_contain_text("1 unsafe order")
    screen.page.emulate_media(media="print")
    assert screen["#verdict"].is_visible() and not screen["#debrief-print"].is_visible()
    screen.page.emulate_media(media="screen")


def test_an_instructor_teaches_two_trainees(screen, visit):
    lesson(screen, "2-microgrid", "Teach a class")
    link, heard = screen["#class-link"].inner_text(), []

    ana, ben = (visit("about:blank", settle=False) for _ in range(2))
    for trainee, name in ((ana, "Ana"), (ben, "<b>Ben")):
        trainee.on("response", lambda response: heard.append(response))
        join(trainee, link, name)
    rows = screen["#train-roster tbody tr"]
    assert ana.map("network.buses.filter((bus) => bus.critical).map((bus) => bus.id)") == ["8"]
    step(ana, "14:15")
    order(ana, "R6", "Open R6")
    propose(ana, "G7", "Start G7")
    expect(ana["#prompt"]).to_contain_text("overload G7")
    ana.press("Shed load to fit")
    expect(ana["#prompt[data-kind=preview]"]).to_be_visible()
    ana.press("Carry out")
    ana.expect_line("L7-8", "live")
    expect(rows.first).to_contain_text("Start G7")
    expect(rows.last).to_contain_text("<b>Ben14:00")

    screen.press("Delay crew")
    for trainee in (ana, ben):
        expect(trainee["#prompt"]).to_contain_text("C1 delayed by 30 min")
        for tab in ("Patrols", "Switching", "Log", "Hand over", "Train"):
            trainee.tab(tab)
        expect(trainee["#train-debrief"]).to_contain_text("when the exercise is finished")
        trainee.tab("Dispatch")
    # The fault, whose repair takes 120 minutes, is reported at 14:30.
    told = [r.text() for r in heard if "json" in r.headers.get("content-type", "")]
    told.append(ben.page.content())
    assert len(told) > 20
    for secret in ("120 min", "repair_minutes", "L3-4 damaged", "four faults", '"faults":[{'):
        assert not any(secret in text for text in told), secret

    rows.first.get_by_role("button", name="Watch").click()
    expect(screen["#clock"]).to_have_text("14:15")
    expect(screen["#step"]).to_be_disabled()
    expect(screen["#watching"]).to_contain_text("You are watching Ana")
    screen.press("Back to the class")
    expect(screen["#watching"]).to_be_hidden()
    screen["#copy-link"].click()
    expect(screen["#toast"]).to_have_text("The link is copied.")
    ben.page.reload()
    for trainee in (ana, ben):
        trainee["#finish"].click()
    expect(ben["#score"]).to_have_text("0")
    points = ana["#score"].inner_text()
    assert int(points) > 0
    expect(screen["#train-roster .points"]).to_have_text([points, "0"])
