from restoration.explain.faults import fault_statuses
from restoration.explain.reasons import why_dark, why_idle, why_open
from tests.helpers import chain, chain_data, fault, generator, line, patrol, substation, switch
from tests.storms import back_fed, tied


def now(explain, snapshot, name):
    return " ".join(explain(snapshot, name, snapshot.minute))


def test_a_dark_load_names_the_fault_its_crew_and_the_time(start):
    snapshot = start(chain(tripped=["CB"], faults=[fault("L4-5", 120)])).settled()
    assert now(why_dark, snapshot, "1") == ""
    assert now(why_dark, snapshot, "2") == (
        "It is joined to the fault on L4-5 (C repairs it by 14:29), until C opens MS at 12:21. "
        "It is back on at 12:30."
    )
    assert now(why_dark, snapshot, "5").startswith("No switch parts it from the fault on L4-5")
    assert now(why_open, snapshot, "RCS").endswith("by 14:29). It closes at 12:30.")
    assert why_dark(snapshot, "2", 30) == why_open(snapshot, "RCS", 30) == []


def test_unchecked_lines_are_named_with_their_patrol_and_give_no_fault_away(start):
    user = start(chain(tripped=["CB"], faults=[fault("L0-1")], patrols=[patrol(30, "L0-1")]))
    assert now(why_dark, user.settled(), "3") == (
        "Its normal supply is cut by unchecked line L0-1 (patrol A30 reports at 12:30). "
        "No healthy line leads to it from any other source. "
        "It has no firm time while lines are unchecked (patrol A30 reports at 12:30)."
    )
    assert "next report may bring it work" in now(why_idle, user.settled(), "C")
    assert "unchecked line L0-1 (reported at 12:30)" in why_dark(user.advance(2), "1", 0)[0]


def test_a_limit_is_named_for_a_shed_load_and_for_a_tie_that_stays_open(start):
    sources = [substation(), generator("5", 250)]
    snapshot = start(chain(sources=sources, tripped=["CB"], faults=[fault("L0-1")])).settled()
    shed = next(bus for bus in "2345" if bus not in snapshot.step.served)
    assert "would overload DG: " in now(why_dark, snapshot, shed)

    user = start(tied(lines=[line("L0-1"), line("L0-2"), line("L1-2", rating_kva=50)]))
    user.send("lock", switch="CB2", closed=False)
    snapshot = user.settled()
    assert "would overload L1-2, to 200% of its rating" in now(why_dark, snapshot, "2")
    assert now(why_dark, snapshot, "2").endswith("No plan was found that brings it back.")
    assert "You have locked it open" in now(why_open, snapshot, "CB2")


def test_a_healthy_breaker_that_stays_open_says_what_feeds_its_load(start):
    user = start(back_fed())
    user.advance(2)
    assert now(why_open, user.settled(), "CB2") == (
        "No load lies just beyond it. Supply comes round through RCS instead. "
        "It stays open until the return to normal."
    )
    user.send("lock", switch="R2", closed=True)
    assert "closing it would make a loop" in now(why_open, user.settled(), "CB2") + now(
        why_open, user.settled(), "RCS"
    )


def test_a_lost_source_is_named(start):
    user = start(chain())
    user.send("lose_unit", unit="SUB")
    assert now(why_dark, user.settled(), "3").startswith("Its normal source, SUB, is lost.")


def test_an_idle_crew_says_who_has_the_work_or_what_holds_it_back(start):
    [crew] = chain_data()["crews"]
    small = crew | {"id": "B", "capacity": 0, "stock": {}}
    breaker = [switch("CB", "L0-1", "0")]
    case = chain(
        crews=[crew, small], switches=breaker, tripped=["CB"], faults=[fault("L4-5", pole=1)]
    )
    user = start(case)
    assert now(why_idle, user.settled(), "C") == ""
    assert now(why_idle, user.settled(), "B").startswith("Its truck cannot carry what L4-5 needs.")
    assert "has a crew at work on it: L4-5" in now(why_idle, user.advance(), "B")
    user.send("delay", crew="B", minutes=20)
    assert now(why_idle, user.settled(), "B") == "You have delayed it until 12:35."


def test_the_fault_list_counts_those_behind_each_fault_and_follows_its_repair(start):
    snapshot = start(chain(tripped=["CB"], faults=[fault("L2-3"), fault("L4-5")])).settled()
    near, far = fault_statuses(snapshot, 0)
    assert (near.line, near.customers, near.out, far.customers) == ("L2-3", 160, 160, 80)
    states = [fault_statuses(snapshot, minute)[1].state for minute in range(int(far.done) + 1)]
    assert list(dict.fromkeys(states))[-3:] == ["En route", "In repair", "Repaired"]
    alone = start(chain(crews=[], tripped=["CB"], faults=[fault("L2-3")])).settled()
    assert fault_statuses(alone, 0)[0][3:] == (None, "No crew", None)


def test_a_dead_phase_is_blamed_only_for_the_loads_that_need_it(start):
    snapshot = start("valley29").advance(3)
    assert "its load needs phase a and c" in now(why_dark, snapshot, "n5")
    assert "phase" not in now(why_dark, snapshot, "n4")
