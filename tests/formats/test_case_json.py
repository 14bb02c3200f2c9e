import json
import pickle

import pytest

from restoration.case.checks import CaseError
from restoration.formats.bundled import bundled_cases
from restoration.formats.case_json import dump_case, load_case, parse_case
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
    assert parse_case(data) == chain()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_encodings_that_editors_write(tmp_path, encoding):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(chain_data(name="Malmö"), ensure_ascii=False), encoding=encoding)
    assert load_case(path).name == "Malmö"


def test_a_file_wins_over_a_bundled_name(tmp_path, monkeypatch):
    write_case(tmp_path).rename(tmp_path / "das70")
    monkeypatch.chdir(tmp_path)
    assert load_case("das70").name == "Chain"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not JSON at line 1, column 1"),
        (b'{\n"format": 1,,', "not JSON at line 2, column 13"),
        (b'{"name": "Malm\xf6"}', "byte 14 is not UTF-8"),
        (b"[]", "a case is one JSON object"),
        (b'{"format": 2}', "format: this release reads format 1, and the file is 2"),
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
        load_case(tmp_path)


def test_every_mistake_is_listed_and_the_error_pickles():
    with pytest.raises(CaseError) as refusal:
        chain(lines=[line("L0-1", r_ohm=-1), line("L1-2", x_ohm="high")])
    assert [(m.table, m.row, m.column) for m in refusal.value.mistakes] == [
        ("lines", 0, "r_ohm"),
        ("lines", 1, "x_ohm"),
    ]
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
