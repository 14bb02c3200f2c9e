import csv
import io

from openpyxl import load_workbook

from restoration.formats.tables.spreadsheets import Table, to_csv, to_xlsx

RISKY = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1"]
TABLE = Table("Buses", ["id", "kW"], [[name, -2.5] for name in [*RISKY, "007", "#N/A", 'é,"']])


def test_csv_disarms_formulas_and_leaves_numbers_alone():
    rows = list(csv.reader(io.StringIO(to_csv(TABLE).decode("utf-8-sig"))))[1:]
    assert [row[0] for row in rows] == [*(f"'{name}" for name in RISKY), "007", "#N/A", 'é,"']
    assert {row[1] for row in rows} == {"-2.5"}


def test_a_workbook_keeps_text_as_text():
    sheet = load_workbook(io.BytesIO(to_xlsx([TABLE])))["Buses"]
    assert [list(row) for row in sheet.values] == [TABLE.head, *TABLE.rows]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


def test_any_title_and_any_character_can_be_written():
    titles = ["a/b", "A?B", "x" * 40, "x" * 41]
    book = load_workbook(io.BytesIO(to_xlsx(Table(t, ["\x00"], [], ["=1"]) for t in titles)))
    assert book.sheetnames == ["a_b", "A_B 2", "x" * 31, "x" * 29 + " 2"]
    assert book["a_b"]["A1"].data_type == "s"
