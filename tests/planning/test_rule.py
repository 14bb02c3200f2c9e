"""The rule planner takes the most weighted load per minute, and looks no further."""

from restoration.formats.case_files import load_case
from restoration.planning.request import Method
from tests.helpers import (
    bus,
    chain,
    dark_at_end,
    fault,
    first_served,
    jobs,
    line,
    play_afresh,
    switch,
)

RULE = Method("rule")


def fork(west_minutes, **east):
    """Both faults are 7 minutes from the depot. The west has 300 kW, and the east 100."""
    return chain(
        buses=[bus("0", 0, kw=0), bus("west", -2, kw=300), bus("east", 2, **east)],
        lines=[line("L0-west"), line("L0-east")],
        switches=[switch("CBw", "L0-west", "0"), switch("CBe", "L0-east", "0")],
        faults=[fault("L0-west", west_minutes), fault("L0-east", 23)],
    )


def test_it_takes_the_best_rate(play):
    # The east gives 100 kW in 30 minutes, which the west matches at 83 minutes of work.
    assert jobs(play(fork(82), method=RULE))[0] == ("repair", "L0-west")
    assert jobs(play(fork(84), method=RULE))[0] == ("repair", "L0-east")


def test_it_weighs_priority(play):
    assert jobs(play(fork(30, priority=10), method=RULE))[0] == ("repair", "L0-east")


def test_it_isolates_before_a_long_repair_and_closes_after(play):
    case = chain(faults=[fault("L4-5", 180)])
    run = play(case, method=RULE)
    assert jobs(run) == [("open", "MS"), ("repair", "L4-5"), ("close", "MS")]
    assert (first_served(run, "3"), dark_at_end(case, run)) == (30, set())


def test_it_takes_no_crew_off_a_switch_that_it_has_begun_on(play):
    run = play(load_case("sweden533"), method=RULE)
    reports = [solve.minute for solve in run.solves]
    switching = (visit for visit in run.visits if visit.action == "open")
    assert any(visit.start < minute < visit.end for visit in switching for minute in reports)
    assert not any(visit.abandoned for visit in run.visits)


def test_two_crews_take_different_jobs_and_the_run_repeats(play):
    crews = [{"id": name, "depot": "D", "capacity": 10} for name in "AB"]
    case = fork(60).replace(crews=crews)
    run, again = play(case, method=RULE), play_afresh(case, method=RULE)
    assert [(v.crew, v.depart) for v in sorted(run.visits, key=lambda v: v.crew)] == [
        ("A", 0),
        ("B", 0),
    ]
    assert (run.visits, run.steps) == (again.visits, again.steps)
