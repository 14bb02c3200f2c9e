import pytest

from restoration.editor.edits import edited
from restoration.exercise.refusal import RefusedError
from restoration.formats.case_files import load_case
from tests.helpers import dark_at_end

DAS70 = load_case("das70")
CALM = DAS70.replace(faults=(), tripped=(), patrols=())


def edit(case, kind, **fields):
    return edited(case, {"kind": kind, **fields}).case


def test_a_fault_by_hand_trips_its_breaker_and_is_patrolled_and_repaired(play):
    bare = CALM.replace(crews=(), depots=(), resources=(), navigate=())
    case = edit(bare, "add_fault", line="L10-11")
    [breaker] = case.tripped
    assert case.switch[breaker].line == "L1-2"
    assert {"L1-2", "L10-11"} <= case.patrol_minute.keys()
    assert "L1-16" not in case.patrol_minute
    assert "faults" not in case.name
    assert dark_at_end(case, play(case)) == set()


def test_the_trip_and_the_patrol_go_with_the_last_fault_that_needs_them():
    one = edit(CALM, "add_fault", line="L10-11")
    two = edit(one, "add_fault", line="L4-5")
    assert edit(two, "remove_fault", id="L4-5") == one
    none = edit(one, "remove_fault", id="L10-11")
    assert (none.faults, none.tripped, none.patrols) == ((), (), ())


def test_trips_can_be_redone_for_a_new_breaker():
    case = edit(edit(CALM, "add_fault", line="L11-12"), "add_switch", line="L10-11", at="10")
    new = case.switches[-1].id
    case = edit(edit(case, "set_switch", id=new, type="breaker", state="closed"), "follow_faults")
    assert case.tripped == (new,)
    assert "L1-2" not in case.patrol_minute
    assert edit(case, "remove_switch", id=new).tripped == ()


def test_patrol_areas_are_picked_by_the_line_the_section_or_all_downstream():
    case = edit(CALM, "patrol_lines", line="L2-3", reach="downstream")
    everything = set(case.patrols[0].lines)
    assert {"L2-3", "L14-15", "L68-69"} <= everything
    assert "L1-2" not in everything
    case = edit(case, "patrol_lines", line="L11-12", reach="section")
    first, second = (set(patrol.lines) for patrol in case.patrols)
    assert {"L10-11", "L14-15"} <= second
    assert first == everything - second
    case = edit(case, "unpatrol_lines", line="L11-12", reach="line")
    assert set(case.patrols[1].lines) == second - {"L11-12"}


def test_things_are_placed_changed_and_removed():
    case = edit(DAS70, "add_depot", x=1, y=2)
    depot = case.depots[-1].id
    case = edit(edit(case, "add_crew", depot=depot), "add_generator", bus="12")
    crew, unit = case.crews[-1].id, case.sources[-1].id
    case = edit(case, "set_crew", id=crew, capacity="12", stock={"A": "2", "B": "0"})
    case = edit(edit(case, "set_unit", id=unit, p_max_kw="75"), "toggle_critical", id="12")
    assert (case.crews[-1].capacity, case.crews[-1].stock) == (12, {"A": 2})
    assert (case.sources[-1].p_max_kw, case.bus["12"].priority) == (75, 100)
    case = edit(edit(case, "remove_crew", id=crew), "remove_depot", id=depot)
    case = edit(case, "set_load", id="12", priority=DAS70.bus["12"].priority)
    assert edit(case, "remove_unit", id=unit) == DAS70


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("add_fault", {"line": "nowhere"}, "no line 'nowhere'"),
        ("add_fault", {"line": ["L1-2"]}, "no line"),
        (
            "set_fault",
            {"id": "L10-11", "repair_minutes": "-5"},
            "repair_minutes: should be greater",
        ),
        ("set_fault", {"id": "L10-11", "repair_minutes": "nan"}, "finite"),
        ("set_fault", {"id": "L10-11", "needs": {"A": "99"}}, "more than any truck holds"),
        ("add_switch", {"line": "L4-5", "at": "20"}, "not an end of line"),
        ("add_switch", {"line": "L1-2", "at": "1"}, "already sits at this end"),
        ("set_switch", {"id": "MS32-33", "type": "manual", "state": "tripped"}, "cannot trip"),
        ("set_unit", {"id": "DG8", "bus": "99"}, "no bus '99'"),
        ("remove_depot", {"id": "D1"}, "C1, C2, C3"),
        ("toggle_critical", {"id": "1"}, "no load"),
        ("seed_storm", {"faults": "999", "crews": "2", "seed": "0"}, "faults must be from 0"),
        ("seed_storm", {"faults": "3", "crews": "two", "seed": "0"}, "whole number"),
        ("set_margin", {"margin": "0.5"}, "leaves no room"),
        ("explode", {}, "no kind of edit"),
    ],
)
def test_a_refused_edit_names_its_cause(kind, fields, cause):
    with pytest.raises(RefusedError, match=cause):
        edit(DAS70, kind, **fields)


def test_a_random_storm_is_another_each_time_unless_its_seed_is_given():
    blank, case = {"kind": "seed_storm", "faults": "", "crews": "", "seed": ""}, load_case("das70")
    storms = [edited(case, blank) for _ in range(4)]
    assert len({repr(each.case.faults) for each in storms}) > 1
    seed = storms[0].change.removesuffix(".").split()[-1]
    assert edited(case, blank | {"seed": seed}).case == storms[0].case


def test_materials_can_be_named():
    named = edited(load_case("das70"), {"kind": "name_materials", "names": {"A": "fuse"}}).case
    assert [each.label for each in named.resources][:2] == ["fuse", "type B"]
