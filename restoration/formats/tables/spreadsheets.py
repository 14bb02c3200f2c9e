"""Tables as CSV and as Excel workbooks. Text stays text: no cell ever becomes a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

Cell = str | float | bool | None
WIDEST_COLUMN = 90
TITLE_LENGTH = 31  # Excel's limit
FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Table(NamedTuple):
    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()  # in a workbook, lines above the table


def to_csv(table: Table) -> bytes:
    """The head and rows. Text that a spreadsheet would run gets an apostrophe in front."""
    import pandas as pd  # slow to load

    rows = [
        [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
        for row in (table.head, *table.rows)
    ]
    text = pd.DataFrame(rows, dtype=object).to_csv(header=False, index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig", "replace")  # Excel needs the mark to see UTF-8


def to_xlsx(tables: Iterable[Table]) -> bytes:
    """A sheet for each table. Text is kept as it is, but for characters that XML forbids."""
    import pandas as pd

    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for table in tables:
            name = _sheet_name(table.title, list(writer.sheets))
            rows = [
                [NOT_IN_XML.sub("\ufffd", cell) if isinstance(cell, str) else cell for cell in row]
                for row in (*([note] for note in table.notes), table.head, *table.rows)
            ]
            frame = pd.DataFrame(rows, dtype=object)
            frame.to_excel(writer, sheet_name=name, header=False, index=False)
            _finish(writer.sheets[name], table)
    return file.getvalue()


def _finish(sheet: Any, table: Table) -> None:
    """Undo openpyxl's guesses at what text means, and make the sheet fit to read and print."""
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    bold, wrapped = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    top = len(table.notes) + 1
    for r, row in enumerate(sheet.iter_rows(), 1):
        texts = [cell.value for cell in row if isinstance(cell.value, str)]
        tall = r > top and any(len(text) > WIDEST_COLUMN - 2 or "\n" in text for text in texts)
        for cell in row:
            if (value := cell.value) == "":
                cell.value = None
            elif isinstance(value, str):
                cell.data_type = "s"
                if FORMULA.match(value):
                    cell.quotePrefix = True
            elif isinstance(value, float) and float(f"{value:.16g}") != value:
                cell.value, cell.data_type = repr(value), "n"  # openpyxl drops the 17th digit
            if r == top:
                cell.font = bold
            elif tall:
                cell.alignment = wrapped
    for c, column in enumerate(zip(table.head, *table.rows, strict=True), 1):
        width = min(WIDEST_COLUMN, max(len(str(value)) for value in column) + 2)
        sheet.column_dimensions[get_column_letter(c)].width = width
    sheet.freeze_panes = f"A{top + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """A name that Excel allows. It tells no two names apart by case."""
    name = stem = re.sub(r"[\\/*?:\[\]']", "_", NOT_IN_XML.sub("_", title))[:TITLE_LENGTH] or "_"
    used, n = {each.lower() for each in taken}, 1
    while name.lower() in used:
        n += 1
        name = f"{stem[: TITLE_LENGTH - len(str(n)) - 1]} {n}"
    return name
