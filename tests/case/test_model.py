import numpy as np

from restoration.case.knowledge import scripted_knowledge
from restoration.case.roads import Roads, Roadside, TripTimes
from restoration.case.timeline import Visit
from tests.helpers import bus, chain, fault, patrol


def test_boundaries_and_the_clock():
    settings = chain().settings
    assert [settings.boundary(minute) for minute in (0, 0.5, 15, 16)] == [0, 15, 15, 30]
    assert [settings.clock(minute) for minute in (5, 750)] == ["12:05", "00:30 +1d"]


def test_a_profile_holds_until_its_next_row():
    case = chain(profiles=[{"profile": "sun", "minute": m, "factor": m / 100} for m in (60, 30)])
    assert [case.factor("sun", minute) for minute in (0, 30, 59, 999)] == [1, 0.3, 0.3, 0.6]


def test_a_replaced_case_forgets_its_look_ups():
    case = chain()
    assert case.total_kw == 500
    assert case.replace(buses=[bus("0", 0, kw=7)]).total_kw == 7


def test_trips():
    roads = Roads(chain(travel=[{"from": "MS", "to": "D", "minutes": 40}]))
    assert roads.minutes("D", "MS") == roads.minutes("MS", "D") == 40
    assert roads.minutes("D", "CB") == 0
    assert roads.minutes("D", "L2-3") == 10
    assert roads.minutes(Roadside((0.1, 0)), "L2-3") == 10
    assert roads.after("D", Visit("C", "divert", "MS", 0, 10, 10, 10)).point == (0.75, 0)


def test_turning_round_does_not_escape_the_travel_table():
    roads = Roads(chain(travel=[{"from": "D", "to": "L4-5", "minutes": 240}]))
    spot = roads.after("D", Visit("C", "divert", "MS", 0, 6, 6, 6))
    further = roads.after(spot, Visit("C", "divert", "L2-3", 6, 9, 9, 9))
    assert [roads.minutes(place, "L4-5") for place in (spot, further)] == [234, 231]
    back = roads.after("L4-5", Visit("C", "divert", "L3-4", 0, 7, 7, 7))
    assert roads.minutes(back, "D") == 233

    places, targets = [spot, further, back, "D", "L4-5", "MS"], np.arange(3, 6)
    table = TripTimes(roads, places).between(np.arange(6)[:, None], targets)
    assert table.tolist() == [[roads.minutes(a, places[b]) for b in targets] for a in places]


def test_a_fault_is_known_from_its_patrol_or_else_from_the_start():
    case = chain(faults=[fault("L1-2"), fault("L4-5")], patrols=[patrol(20, "L3-4", "L4-5")])
    before, after = scripted_knowledge(case, 19), scripted_knowledge(case, 20)
    assert (before.unchecked, after.unchecked) == ({"L3-4", "L4-5"}, set())
    assert [(d.line, d.reported) for d in before.damage] == [("L1-2", 0)]
    assert [(d.line, d.reported) for d in after.damage] == [("L1-2", 0), ("L4-5", 20)]
