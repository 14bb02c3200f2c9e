from tests.helpers import bus, chain, fault, first_served, jobs, line, patrol, switch


def fork(**tables):
    """A small load far to the west of the substation, and a large one just east of it."""
    return chain(
        buses=[bus("0", 0, kw=0), bus("west", -40, kw=10), bus("east", 2, kw=1000)],
        lines=[line("L0-west"), line("L0-east")],
        switches=[switch("CBw", "L0-west", "0"), switch("CBe", "L0-east", "0")],
        **{"faults": [fault("L0-west", 120), fault("L0-east")]} | tables,
    )


def test_a_crew_on_the_road_is_diverted_to_a_worse_fault(play):
    run = play(fork(patrols=[patrol(9, "L0-east")]))
    assert jobs(run) == [("divert", "L0-west"), ("repair", "L0-east"), ("repair", "L0-west")]
    given_up, repair, _ = run.visits
    assert (given_up.depart, given_up.arrive, repair.depart) == (0, 9, 9)
    # A fifth of the way to the western fault is 5 km from the eastern one.
    assert repair.arrive == 9 + 15


def test_a_job_in_progress_is_finished_first(play):
    run = play(fork(patrols=[patrol(50, "L0-east")]))
    assert jobs(run) == [("repair", "L0-west"), ("repair", "L0-east")]
    assert (run.visits[0].start, run.visits[0].end, run.visits[1].depart) == (45, 165, 165)


def test_a_trip_that_survives_a_report_keeps_its_arrival(play):
    run = play(fork(faults=[fault("L0-west")], patrols=[patrol(20, "L0-east")]))
    assert [(visit.depart, visit.arrive) for visit in run.visits] == [(0, 45)]


def test_a_repair_counts_from_the_next_boundary(play):
    run = play(fork(faults=[fault("L0-east", 24)]))
    assert (run.visits[0].end, first_served(run, "east")) == (31, 45)


def test_priority_outweighs_size(play):
    case = fork()
    hospital = [row.replace(priority=1000) if row.id == "west" else row for row in case.buses]
    assert jobs(play(case))[0] == ("repair", "L0-east")
    assert jobs(play(case.replace(buses=hospital)))[0] == ("repair", "L0-west")


def test_a_small_truck_goes_back_to_the_depot(play):
    run = play(fork(faults=[fault("L0-west", pole=2), fault("L0-east", pole=1)]))
    assert jobs(run) == [("repair", "L0-east"), ("restock", "D"), ("repair", "L0-west")]


def test_each_depot_sends_its_crew_to_the_near_fault(play):
    depots = [{"id": "W", "x": -30, "y": 0}, {"id": "E", "x": 3, "y": 0}]
    crews = [{"id": name, "depot": name, "capacity": 10} for name in "WE"]
    run = play(fork(depots=depots, crews=crews))
    assert {visit.crew: visit.target for visit in run.visits} == {"W": "L0-west", "E": "L0-east"}


def test_a_crew_that_turns_round_and_the_ranges_keep_to_the_travel_table(play):
    slow = [{"from": place, "to": "L0-2", "minutes": 240} for place in ("D", "L0-1")]
    case = chain(
        buses=[bus("0", 0, kw=0), bus("1", 30, kw=10), bus("2", -1, kw=900)],
        lines=[line("L0-1"), line("L0-2")],
        switches=[switch("CB1", "L0-1", "0"), switch("CB2", "L0-2", "0")],
        tripped=["CB1", "CB2"],
        faults=[fault("L0-1"), fault("L0-2")],
        patrols=[patrol(15, "L0-2")],
        travel=slow,
    )
    run = play(case)
    turn, trip, _ = (visit for visit in run.visits if visit.action != "restock")
    assert (turn.action, trip.target, trip.arrive) == ("divert", "L0-2", 240)
    assert run.solves[0].restored_between[0] > 240
