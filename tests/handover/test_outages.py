import pytest

from restoration.case.timeline import Step
from restoration.exercise.customers import count_customers
from restoration.formats.case_files import load_case
from restoration.handover.outages import find_outages, indices
from restoration.handover.sheets import figures, restoration_times, work_sheets
from tests.helpers import FAULTS, bus, chain, fault, patrol

COUNTS = {"1": 10, "2": 20, "3": 30, "4": 40, "5": 100}


def counted(profile=None, **tables):
    loads = [bus(name, int(name), customers=n, profile=profile) for name, n in COUNTS.items()]
    return chain(buses=[bus("0", 0, kw=0), *loads], **tables)


def measure(case, served, until):
    steps = [Step(n * case.settings.step_minutes, (), tuple(s), {}) for n, s in enumerate(served)]
    return indices(find_outages(case, steps), count_customers(case).by_bus, until)


def test_the_indices_match_a_worked_example():
    # Bus 2 is out for 15 minutes twice, bus 3 for 30, and bus 4 for 60.
    served = ["15", "125", "135", "1235", "12345"]
    found = measure(counted(), served, 60)
    assert (found.out, found.interruptions, found.customer_minutes) == (0, 110, 3900)
    assert (found.saidi, found.saifi) == (19.5, 0.55)
    assert found.caidi == pytest.approx(35.45, abs=0.01)
    early = measure(counted(), served, 15)
    assert (early.out, early.interruptions, early.customer_minutes) == (70, 90, 1350)


def test_a_momentary_interruption_is_left_out():
    found = measure(counted(settings={"step_minutes": 5}), ["1234", "12345"], 5)
    assert (found.saidi, found.saifi, found.caidi) == (0, 0, 0)


def test_a_load_is_not_out_while_its_profile_is_zero():
    shop = [{"profile": "shop", "minute": m, "factor": f} for m, f in ((0, 0), (30, 1))]
    found = measure(counted("shop", profiles=shop), ["", "", "1234", "12345"], 45)
    assert (found.interruptions, found.customer_minutes) == (100, 1500)


def test_times_are_ranges_and_sheets_provisional_until_the_patrol_reports(start):
    user = start(counted(tripped=["CB"], faults=[fault("L4-5")], patrols=[patrol(15, "L4-5")]))
    snapshot = user.settled()
    _, _, likely, *_, low, high = next(r for r in restoration_times(snapshot).rows if r[0] == "5")
    assert "12:15" < low < likely < high
    assert {row[2] for row in figures(snapshot).rows} == {"Assessing"}
    assert all("PROVISIONAL" in sheet.notes[1] for sheet in work_sheets(snapshot))

    snapshot = user.advance()
    back = next(step.minute for step in snapshot.plan.steps if "5" in step.served)
    times = {row[0]: row[2:4] for row in restoration_times(snapshot).rows}
    assert times["5"] == [snapshot.case.settings.clock(back), "Estimated"]
    order, crew = work_sheets(snapshot)
    assert order.notes == (
        "Chain, as of 12:15. Planned under AC power flow.",
        "For study and training: not switching authority.",
    )
    own = [row[0] for row in order.rows if row[3] == "C" or "rew C" in row[4]]
    assert [row[4] for row in crew.rows if row[4]] == [*own, len(order.rows)]


def test_an_outage_through_a_spell_of_no_load_is_one_interruption(play):
    case = load_case(FAULTS / "saifi_zero_profile.json")
    steps = play(case).steps
    found = indices(find_outages(case, steps), count_customers(case).by_bus, steps[-1].minute)
    assert (found.saifi, found.saidi, found.caidi) == (1, 150, 150)


def test_a_shed_load_is_not_restored_by_wanting_nothing_for_a_while():
    shop = [{"profile": "shop", "minute": m, "factor": f} for m, f in ((15, 0), (30, 1))]
    found = measure(counted("shop", profiles=shop), ["1234", "12345", "1234", "12345"], 45)
    assert (found.interruptions, found.customer_minutes) == (100, 4500)
