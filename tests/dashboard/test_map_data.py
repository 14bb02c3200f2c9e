import random
from itertools import combinations, pairwise

import pytest

from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.dashboard.map.island_colours import COLOURS, island_colours
from restoration.dashboard.map.schematic import schematic
from restoration.formats.case_files import load_case
from restoration.network.feeders import NormalTrees
from restoration.network.zones import zones_of
from restoration.studies.random_feeder import random_feeder
from tests.helpers import bus, chain, chain_data, line, patrol, switch
from tests.storms import back_fed_on_one_phase

ODD = chain(
    buses=[*chain_data()["buses"], bus("apart", 9), bus("6", 9)],
    lines=[*chain_data()["lines"], line("L1-5"), line("L1-2") | {"id": "twin"}],
    switches=[switch("R1", "L1-5", "1", closed=False), switch("R2", "twin", "1", closed=False)],
)
CASES = [*map(load_case, ("das70", "ieee123", "sweden533")), ODD, *map(random_feeder, range(10))]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_schematic_has_level_lines_that_neither_overlap_nor_leave_their_band(case):
    trees = NormalTrees(case)
    slots, bands, runs = schematic(trees)
    assert len(set(slots.values())) == len(case.buses)
    assert sorted(name for run in runs for name in run[1:]) == sorted(trees.parent)
    rows = {}
    for first, *rest in (run for run in runs if run[1] not in trees.busbars):
        [row] = {round(slots[name][1], 6) for name in rest}
        rows.setdefault(row, []).append(sorted((slots[first][0], slots[rest[-1]][0])))
    for spans in rows.values():
        assert all(one[1] <= other[0] for one, other in pairwise(sorted(spans)))
    for feeder, (left, top, right, bottom) in bands:
        own = [slots[name] for name in trees.beyond(feeder.head)]
        assert all(left < x < right and top < y < bottom for x, y in own)
    for (_, a), (_, b) in combinations(bands, 2):
        assert min(a[2], b[2]) - max(a[0], b[0]) < 1e-6 or min(a[3], b[3]) - max(a[1], b[1]) < 1e-6


def test_feeders_start_at_the_breakers_of_each_busbar():
    trees = NormalTrees(CASES[2])
    assert trees.busbars == {"1", "2", "3"}
    assert {feeder.name for feeder in trees.feeders} <= {s.id for s in CASES[2].switches}


@pytest.mark.parametrize("seed", range(20))
def test_neighbouring_islands_never_share_a_colour_however_many_there_are(seed):
    zones, draw, colours = zones_of(CASES[2]), random.Random(seed), {}
    for _ in range(3):
        supply = [draw.choice((-1, zone, zone)) for zone in range(len(zones.zones))]
        colours = island_colours(zones, supply, colours)
        assert len(colours) > COLOURS
        for a, b in zones.sides.values():
            assert (
                -1 in (supply[a], supply[b]) or a == b or colours[supply[a]] != colours[supply[b]]
            )
    assert island_colours(zones, supply, colours) == colours


def test_a_what_if_is_on_the_map_only_while_it_was_in_force(start):
    user = start(chain(patrols=[patrol(120, "L4-5")]))
    user.advance()
    user.send("add_crew", crew="X", depot="D", capacity=1)
    user.send("critical", bus="1")
    user.advance()
    user.send("lift", choice="critical", id="1")
    scene = exercise_scene(user.settled())
    spans = [
        (each["id"], each["since"], each["until"]) for each in scene["choices"] + scene["lifted"]
    ]
    assert spans == [("X", 15, None), ("1", 15, 30)]
    assert [crew["since"] for crew in scene["crews"]] == [0, 15]


def test_a_frame_names_the_phases_that_a_one_phase_tie_leaves(start):
    first, *_, last = exercise_scene(start(back_fed_on_one_phase()).settled())["frames"]
    assert first["phases"] == {
        "bus": {"2": "b", "3": "b", "4": ""},
        "line": {"L2-3": "b", "L2-4": ""},
    }
    assert last["phases"] == {"bus": {}, "line": {}}
