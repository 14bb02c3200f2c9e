import json
import pickle

import pytest

from restoration.case.checks import CaseError
from restoration.case.parse import parse_case, parse_stored
from restoration.formats.bundled import bundled_cases
from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from tests.helpers import chain, chain_data, line, write_case


@pytest.mark.parametrize("name", bundled_cases())
def test_a_bundled_case_survives_a_round_trip(name):
    case = load_case(name)
    assert parse_case(json.loads(json.dumps(dump_case(case)))) == case


def test_unknown_columns_and_tables_are_kept():
    data = chain_data(owner={"name": "us"})
    data["buses"][1]["street"] = "High Street"
    dumped = dump_case(parse_case(data))
    assert (dumped["owner"], dumped["buses"][1]["street"]) == ({"name": "us"}, "High Street")


def test_a_number_serves_as_an_id():
    data = chain_data()
    data["buses"][1]["id"] = 1
    data["lines"][0]["to"] = 1.0
    assert parse_case(data) == chain()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_encodings_that_editors_write(tmp_path, encoding):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(chain_data(name="Malmö"), ensure_ascii=False), encoding=encoding)
    assert load_case(path).name == "Malmö"


def test_names_may_differ_in_case_and_spaces(tmp_path):
    path = write_case(tmp_path)
    path.write_text(path.read_text().replace('"p_kw"', '"P kW "').replace('"buses"', '"Buses"'))
    assert load_case(path) == chain()


def test_a_file_wins_over_a_bundled_name(tmp_path, monkeypatch):
    write_case(tmp_path).rename(tmp_path / "das70")
    monkeypatch.chdir(tmp_path)
    assert load_case("das70").name == "Chain"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b'{\n"format": 1,,', "not JSON at line 2, column 13"),
        ('{\n"name": "Москва"}'.encode("cp1251"), "line 2 is not UTF-8"),
        (b'{"format": 1, "format": 1}', "'format' is given twice"),
        (b"[]", "a case is one JSON object"),
        (b'{"format": 4}', "format: this release reads up to format 3, and the file is 4"),
        (b'{"format": 1}', "settings: is missing"),
    ],
)
def test_a_file_that_is_no_case(tmp_path, content, cause):
    path = tmp_path / "case.json"
    path.write_bytes(content)
    with pytest.raises(CaseError) as refusal:
        load_case(path)
    assert str(refusal.value).startswith(f"{path}: {cause}")


def test_a_path_that_cannot_be_read(tmp_path):
    with pytest.raises(CaseError, match="no such file; the bundled cases are das70, "):
        load_case(tmp_path / "none.json")
    with pytest.raises(CaseError, match="cannot be read"):
        load_case(write_case(tmp_path) / "inside")


def test_every_mistake_is_listed_and_the_error_pickles():
    with pytest.raises(CaseError) as refusal:
        chain(lines=[line("L0-1", r_ohm=-1), line("L1-2", x_ohm="high")])
    assert [(m.table, m.row, m.column) for m in refusal.value.mistakes] == [
        ("lines", 0, "r_ohm"),
        ("lines", 1, "x_ohm"),
        ("switches", 2, "line"),
    ]
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_only_a_case_with_phases_is_written_as_format_2():
    data = chain_data()
    assert dump_case(parse_case(data))["format"] == 1
    data["lines"][4]["phases"] = "B"
    assert dump_case(parse_case(data))["format"] == 2


def test_a_stored_case_keeps_its_own_phases_column_out_of_the_physics():
    data = chain_data()
    data["lines"][4]["phases"] = "3"
    case = parse_stored(data, "store")
    assert not case.phased and dump_case(case)["lines"][4]["phases_unused"] == "3"
