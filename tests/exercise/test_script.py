import pytest

from restoration.case.run import Run, served_kw, unserved_kwh
from restoration.exercise.event import RefusedError
from restoration.exercise.outlook import restored_at
from restoration.formats.case_json import load_case
from restoration.network.islands import live_islands
from restoration.network.verify import verify_run


@pytest.mark.parametrize("early", [0, 7])
def test_running_the_clock_gives_a_valid_run_that_ends_with_all_load_served(start, early):
    case = load_case("das70")
    case = case.replace(patrols=[p.replace(minute=p.minute - early) for p in case.patrols])
    user = start(case)
    while not (moment := user.advance()).finished:
        pass
    steps = moment.plan.steps
    run = Run("coordinated", unserved_kwh(case, steps), moment.plan.visits, steps, ())
    assert verify_run(case, run) == []
    assert served_kw(case, moment.step) == pytest.approx(case.total_kw)
    assert restored_at(moment) <= moment.minute
    assert moment.situation.damage["L10-11"].reported == 15 - early
    with pytest.raises(RefusedError, match="storm is over"):
        user.send("advance")

    # The quick search by zone agrees with the verifier's search by bus.
    for step in steps:
        unsafe = moment.unsafe(step.minute)
        supply = moment.feeder.supply(step, unsafe)
        live = {bus for bus, zone in moment.feeder.bus_zone.items() if supply[zone]}
        assert live == {bus for part in live_islands(case, step, unsafe) for bus in part.buses}


def test_a_patrol_leaves_alone_what_the_user_has_reported(start):
    user = start()
    user.send("clear", line="L10-11")
    moment = user.advance()
    assert set(moment.situation.damage) == {"L68-69"}


def test_without_the_script_the_clock_outruns_the_plan_and_reports_wait(start):
    user = start()
    user.send("script", on=False)
    first = user.settled()
    moment = user.advance(len(first.plan.steps) + 1)
    assert moment.plan.steps[-1].minute > moment.minute > first.plan.steps[-1].minute
    assert moment.situation.unchecked == first.situation.unchecked

    known = user.send("script", on=True).situation
    assert not known.unchecked
    assert [damage.reported for damage in known.damage.values()] == [moment.minute] * 4


def test_a_fault_that_no_patrol_covers_is_known_from_the_start(start):
    case = load_case("das70")
    moment = start(case.replace(patrols=case.patrols[1:])).storm.moment()
    assert set(moment.situation.damage) == {"L10-11", "L68-69"}
    assert moment.case.faults == ()
