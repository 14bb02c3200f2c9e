"""Tables as CSV and as Excel workbooks. Text stays text: no cell ever becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Cell = str | float | bool | None
WIDEST_COLUMN = 90
TITLE_LENGTH = 31  # Excel's limit
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Table(NamedTuple):
    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()  # in a workbook, lines above the table


def to_csv(table: Table) -> bytes:
    """The head and rows. Text that a spreadsheet would run gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in (table.head, *table.rows)
    )
    return text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the mark to see UTF-8


def to_xlsx(tables: Iterable[Table]) -> bytes:
    """A sheet for each table. Text is kept as it is, but for characters that XML forbids."""
    from openpyxl import Workbook  # slow to load
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    bold, wrapped = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    for table in tables:
        sheet = book.create_sheet(_sheet_name(table.title, book.sheetnames))
        top = len(table.notes) + 1
        for r, row in enumerate([*([note] for note in table.notes), table.head, *table.rows], 1):
            for c, value in enumerate(row, 1):
                if isinstance(value, str) and value:
                    cell = sheet.cell(r, c, _NOT_IN_XML.sub("\ufffd", value))
                    cell.data_type, cell.quotePrefix = "s", bool(_FORMULA.match(value))
                else:
                    cell = sheet.cell(r, c, None if value == "" else value)
                if r == top:
                    cell.font = bold
                elif r > top:
                    cell.alignment = wrapped
        for c, column in enumerate(zip(table.head, *table.rows, strict=True), 1):
            width = min(WIDEST_COLUMN, max(len(str(value)) for value in column) + 2)
            sheet.column_dimensions[get_column_letter(c)].width = width
        sheet.freeze_panes = f"A{top + 1}"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """A name that Excel allows. It tells no two names apart by case."""
    name = stem = re.sub(r"[\\/*?:\[\]']", "_", _NOT_IN_XML.sub("_", title))[:TITLE_LENGTH] or "_"
    used, n = {each.lower() for each in taken}, 1
    while name.lower() in used:
        n += 1
        name = f"{stem[: TITLE_LENGTH - len(str(n)) - 1]} {n}"
    return name
