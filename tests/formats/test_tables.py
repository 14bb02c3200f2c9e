import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from restoration.case.checks import CaseError
from restoration.case.parse import parse_case
from restoration.formats import limits
from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from restoration.formats.tables.case_tables import (
    csv_zip_bytes,
    read_csv_zip,
    read_workbook,
    workbook_bytes,
    write_csv_folder,
)
from restoration.formats.tables.cells import read_cell
from tests.helpers import battery, bus, chain, chain_data, fault, line, patrol

FORMS = [(workbook_bytes, read_workbook), (csv_zip_bytes, read_csv_zip)]
AWKWARD = ["=1+1", "'=x", "-5", "@a", "007", "12", "12.0", "1e3", " a ", "a,b;c: 1", '"q"', "[1]"]
AWKWARD += ["NA", "#N/A", "true", "a\nb", "a\r\x00b", "e\u0301", "北", "_x000D_", "kW", "Total"]


def storm():
    buses = [bus("0", 0, kw=0), bus("1", 1.125, kw=1234.5, street="Höga gatan")]
    return chain(
        buses=buses + [bus(str(n), n) for n in range(2, 6)],
        faults=[fault("L1-2", 90, pole=1)],
        patrols=[patrol(15, "L1-2", "L2-3")],
        tripped=["CB"],
    )


def book():
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(storm())))


def read(edited):
    edited.save(file := io.BytesIO())
    return read_workbook(file.getvalue(), "w")


def refusal(reader, *args):
    with pytest.raises(CaseError) as caught:
        reader(*args)
    return [str(mistake) for mistake in caught.value.mistakes]


@pytest.fixture
def folder(tmp_path):
    write_csv_folder(storm(), tmp_path)
    return tmp_path


def test_load_case_reads_every_form(tmp_path):
    case = load_case("das70")
    (tmp_path / "a.XLSX").write_bytes(workbook_bytes(case))
    (tmp_path / "a.zip").write_bytes(csv_zip_bytes(case))
    write_csv_folder(case, tmp_path / "a")
    assert [load_case(tmp_path / name) for name in ("a.XLSX", "a.zip", "a")] == [case] * 3


@pytest.mark.parametrize(("write", "reader"), FORMS)
def test_a_round_trip_loses_nothing(write, reader):
    data = chain_data(name="=cmd", owner={"a": [1]}, poles=[{"id": "007", "age": 3}], tags=[])
    data["settings"] |= {"name": "ours", "v_margin_pu": 0.01, "start": "6:30"}
    data["buses"] += [bus(name, 0.1 + 0.2, 1e-20, note=name) for name in AWKWARD]
    for row, value in zip(data["buses"], ["", 1.5, False, {"a": None}, [], -3], strict=False):
        row |= {"=odd ": value, "Profile": "x", "customers": 7}
    data["lines"] += [line("L0-1") | {"id": name, "to": name} for name in AWKWARD]
    data["switches"][0]["id"], data["tripped"] = "C;B|", ["C;B|"]
    data["resources"] += [{"id": name, "size": 0} for name in AWKWARD]
    data["faults"] = [fault(name, **{name: 1}) for name in AWKWARD]
    data["patrols"] = [patrol(n, name) for n, name in enumerate(AWKWARD)] + [patrol(99)]
    case = parse_case(data | {"storage": [battery("1", 5)]})
    assert dump_case(reader(write(case), "f")) == dump_case(case)


def test_no_cell_is_a_formula():
    case = chain(name="=1+1")
    cell = openpyxl.load_workbook(io.BytesIO(workbook_bytes(case)))["case"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert b",'=1+1" in zipfile.ZipFile(io.BytesIO(csv_zip_bytes(case))).read("case.csv")


def test_a_patrol_too_long_for_one_cell():
    names = [str(n) * 9000 for n in range(5)]
    lines = [line(f"L{n}-{n + 1}") | {"id": name} for n, name in enumerate(names)]
    case = chain(lines=lines, switches=[], patrols=[patrol(5, *names)])
    assert read_workbook(workbook_bytes(case), "w") == case


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("cp1252"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace("1234.5", '"1,234.5"').replace("\r\n", ",\r").encode(),
        lambda text: ("Loads, north\n\n" + text.replace("p_kw", " P (kW) ") + ",,\n").encode(),
        lambda text: text.replace("\r\n", "\n,km,km,kW,kvar\n", 1).encode(),
        lambda text: ("sep=|\n" + text.replace(",", "| ").replace("\n2|", "\n2.0|")).encode(),
    ],
)
def test_csv_as_people_save_it(folder, saved):
    text = (folder / "buses.csv").read_bytes().decode("utf-8-sig")
    (folder / "buses.csv").unlink()
    (folder / "Buses.CSV").write_bytes(saved(text))
    assert load_case(folder) == storm()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"1234.5", b'"1,234"', "buses, row 3 (1), column p_kw: '1,234' is ambiguous"),
        (b"gatan", b"gatan,7", "buses, row 3 (1): has '7' in a column with no name"),
        ("Höga".encode(), "Улица".encode("cp1251"), "buses: line 3 is not UTF-8"),
        (b"1234.5", b'"1234.5', "buses, row 3: has a quote that is not closed"),
        (b"q_kvar", b"reactive", "buses, column q_kvar: is missing"),
        (b"priority", b"x", "buses, row 1, column x: is given twice"),
    ],
)
def test_csv_that_is_unclear(folder, old, new, message):
    path = folder / "buses.csv"
    path.write_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(old, new))
    (only,) = refusal(load_case, folder)
    assert only.startswith(message)


@pytest.mark.parametrize("due", [dt.time(0, 15), dt.time(12, 15), dt.timedelta(minutes=15)])
def test_a_workbook_as_people_type_it(due):
    edited = book()
    edited["settings"]["D2"] = dt.time(12)
    edited["faults"]["B2"], edited["patrols"]["B2"] = dt.time(1, 30), due
    edited["switches"]["E2"], edited["switches"]["E3"], edited["switches"]["E4"] = "Yes", 1, "TRUE"
    edited["switches"]["D2"], edited["buses"]["A3"], edited["buses"]["D3"] = "Breaker ", 1, "1234,5"
    edited["lines"].insert_rows(1, 2)
    edited["lines"].insert_cols(1)
    edited["lines"]["A1"] = "Our lines"
    edited["lines"].title = "Lines "
    assert read(edited) == storm()


def test_tables_that_pandas_wrote_with_settings_down_a_column():
    data, file = dump_case(storm()), io.BytesIO()
    about = {"name": data["name"], **data["settings"]}
    with pd.ExcelWriter(file) as writer:
        pd.Series(about, name="value").to_excel(writer, sheet_name="settings")
        pd.DataFrame({"tripped": data.pop("tripped")}).to_excel(
            writer, sheet_name="tripped", index=False
        )
        for name, rows in data.items():
            if isinstance(rows, list):
                pd.DataFrame(rows).to_excel(writer, sheet_name=name, index=False)
    assert read_workbook(file.getvalue(), "w") == storm()


def test_all_mistakes_at_once_at_the_rows_that_the_user_sees():
    edited = book()
    edited["buses"].append(["2", 0, 0, 0, 0])
    edited["buses"]["D4"], edited["buses"]["B5"] = -1, "#REF!"
    edited["buses"].insert_rows(1, 2)
    edited["switches"]["C4"], edited["faults"]["C2"] = "1", "pole: 3"
    edited["patrols"]["B2"], edited["crews"]["B2"] = dt.time(9), dt.date(2025, 1, 2)
    edited["settings"]["A2"] = None
    assert refusal(read, edited) == [
        "settings, row 2, column base_kv: is empty",
        "buses, row 6 (2), column p_kw: should be greater than or equal to 0, not -1",
        "buses, row 7 (3), column x: holds a spreadsheet error, such as #N/A or #REF!",
        "buses, row 10, column id: '2' is already used in buses, row 6",
        "switches, row 4 (MS), column at: bus '1' is not an end of line 'L3-4'",
        "crews, row 2 (C), column depot: was turned into the date 2025-01-02; "
        "format the cell as text",
        "faults, row 2 (L1-2), column needs: takes 15 of space, more than any truck holds",
        "patrols, row 2 (A15), column minute: 09:00:00 may be a time of day or a time from the "
        "start; write it in minutes",
    ]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("case", "A2", 4, "format: this release reads up to format 3, and the file is 4"),
        ("buses", "F2", "=1+1", "buses: the formula in F2 has no saved result"),
        ("buses", "A8", "Total", "buses, row 8: looks like a row of totals"),
        ("buses", "A1000000", 1, "buses: spans 1,000,000 rows, and the limit is 200,000"),
        ("buses", "XFD1", 1, "buses: spans 16,384 columns"),
    ],
)
def test_a_workbook_that_is_refused(sheet, cell, value, message):
    edited = book()
    edited[sheet][cell] = value
    (only,) = refusal(read, edited)
    assert only.startswith(message)


@pytest.mark.parametrize(("write", "reader"), FORMS)
def test_damaged_and_oversized_files(write, reader, monkeypatch):
    data = write(storm())
    assert "damaged" in refusal(reader, data[:-99], "f")[0]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    assert "unpacks to" in refusal(reader, data, "f")[0]
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    assert "over the limit" in refusal(reader, data, "f")[0]


def test_a_zip_of_a_folder_made_on_a_mac(folder):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"feeder/{path.name}")
            archive.writestr(f"__MACOSX/feeder/._{path.name}", b"\0\5\xff")
    assert read_csv_zip(file.getvalue(), "z") == storm()


def test_an_empty_file_is_no_empty_table(folder):
    (folder / "faults.csv").write_bytes(b"")
    assert refusal(load_case, folder)[0].startswith("faults: is an empty file")


@pytest.mark.parametrize(("write", "read_back"), FORMS)
def test_phases_and_their_equipment_survive_a_round_trip(write, read_back):
    case = load_case("valley29")
    assert read_back(write(case), "file") == case


@pytest.mark.parametrize("text", ["6 479,602", "6 479.602", "6'479,602", "6.479,602", "6,479.602"])
def test_three_decimals_after_a_thousands_mark_are_decimals(text):
    assert read_cell(text, "number") == 6479.602


def test_a_setting_given_twice_down_a_column_is_told_at_its_row(folder):
    settings = dump_case(storm())["settings"]
    rows = ["setting,value", *(f"{name},{value}" for name, value in settings.items()), "base_kv,4"]
    (folder / "settings.csv").write_text("\n".join(rows))
    told = f"settings, row {len(rows)}, column base_kv: is given twice"
    assert refusal(load_case, folder) == [told]
