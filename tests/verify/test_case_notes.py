import pytest

from restoration.case.parse import parse_case
from restoration.formats.case_files import load_case
from restoration.verify.case_notes import find_notes
from tests.helpers import bus, chain, chain_data, fault, generator, line, substation, switch


def notes(case):
    return [(note.kind, note.ids) for note in find_notes(case)]


@pytest.mark.parametrize("name", ["ieee123", "sweden533"])
def test_a_sound_feeder_has_no_notes(name):
    assert notes(load_case(name)) == []


def test_das70_overloads_three_lines_unless_generators_run():
    (note,) = find_notes(load_case("das70"))
    assert (note.kind, note.ids) == ("overload", ("L30-70", "L30-31", "L51-70"))
    assert note.text.endswith("unless generators run.")


def test_low_voltage_names_the_worst_bus_first():
    (note,) = find_notes(chain(lines=[line(f"L{n}-{n + 1}", r_ohm=4.84) for n in range(5)]))
    assert (note.kind, note.ids) == ("voltage", ("5", "4"))
    assert "5 (0.940) and 4 (0.944)" in note.text


@pytest.mark.parametrize(("kw", "enough"), [(50, False), (200, True)])
def test_a_small_substation(kw, enough):
    (note,) = find_notes(chain(sources=[substation(kw=400), generator("5", kw)]))
    assert (note.kind, note.ids) == ("capacity", ("SUB",))
    assert ("unless generators run" in note.text) == enough


def test_a_feeder_on_generators_alone():
    assert notes(chain(sources=[generator("5", 400)])) == [("capacity", ("DG",))]
    assert notes(chain(sources=[generator("5", 500)])) == []


def test_load_with_no_supply():
    data = chain_data(switches=[switch("MS", "L3-4", "3", closed=False)])
    data["buses"] += [bus("6", 6), bus("7", 7, kw=0)]
    assert notes(parse_case(data)) == [("unreachable", ("6",)), ("unfed", ("4", "5"))]


def test_a_normal_configuration_that_is_not_radial():
    data = chain_data()
    data["lines"].append(line("L1-5"))
    assert notes(parse_case(data)) == [("meshed", ("SUB",))]
    twice_fed = chain(sources=[substation(), substation("SUB2", "5")])
    assert notes(twice_fed) == [("meshed", ("SUB", "SUB2"))]


def test_faults_with_no_crew():
    assert notes(chain(faults=[fault("L1-2")], crews=[])) == [("crews", ("L1-2",))]


def test_only_columns_that_look_like_typos_are_noted():
    data = chain_data(fault=[], settings={"isolation_mins": 5})
    data["buses"][1] |= {"Priorty": 3, "street": "High Street", "p_kw_2019": 80}
    data["buses"][2]["Priorty"] = 3
    assert [note.text for note in find_notes(parse_case(data))] == [
        "In the case, 'fault' is ignored; did you mean 'faults'?",
        "In settings, 'isolation_mins' is ignored; did you mean 'isolation_minutes'?",
        "In buses, 'Priorty' is ignored; did you mean 'priority'?",
    ]


def test_a_limit_that_only_the_losses_break():
    lines = [line(f"L{n}-{n + 1}", r_ohm=1, rating_kva=502) for n in range(5)]
    [note] = find_notes(chain(lines=lines))
    assert (note.kind, note.ids) == ("ac", ("L0-1",))
    assert "under AC: line L0-1 carries 504.6 kVA, past its limit of 502" in note.text
