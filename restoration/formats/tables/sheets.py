"""Workbooks, zips and CSV files as grids of cells, read by pandas once their size is checked."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import pandas as pd
from openpyxl.utils import column_index_from_string

from restoration.case.checks import MAX_ROWS, CaseError, Mistake
from restoration.case.columns import COLUMNS, match_names
from restoration.formats import limits
from restoration.formats.text import decode

_NAMES = {"format", "name"}.union(*COLUMNS.values())
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')
_NO_RESULT = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


class Sheet(NamedTuple):
    name: str
    rows: list[list[Any]]  # every row from the first, so that row numbers hold; "" if empty
    separator: str = ""  # of a CSV file. A workbook has none, and its cells have types


def workbook_sheets(data: bytes, source: str) -> list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "is an old .xls workbook, or has a password; save it as .xlsx without one"
        raise CaseError(source, [Mistake(cause)])
    with _opened(data, source, "an Excel workbook") as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
        with pd.ExcelFile(io.BytesIO(data), engine="openpyxl") as book:
            limits.check_tables(len(book.sheet_names), source)
            for page in book.book.worksheets:
                _check_sheet(archive.read(page._worksheet_path), page.title, source)
            frames = pd.read_excel(
                book, None, header=None, dtype=object, na_filter=False, nrows=MAX_ROWS + 1
            )
    for name, frame in frames.items():
        limits.check_shape(len(frame), len(frame.columns), name, source)
    return [Sheet(name, frame.to_numpy().tolist()) for name, frame in frames.items()]


def zipped_files(data: bytes, source: str) -> list[tuple[str, bytes]]:
    """The name and content of each CSV file in a zip, in whatever folder."""
    with _opened(data, source, "a zip file") as archive:
        named = [(PurePosixPath(m.filename.replace("\\", "/")).name, m) for m in archive.infolist()]
        members = [(name, member) for name, member in named if is_table(name)]
        limits.check_tables(len(members), source)
        if any(member.flag_bits & 1 for _, member in members):
            raise CaseError(source, [Mistake("has a password; zip the files without one")])
        return [(name, archive.read(member)) for name, member in members]


def is_table(file_name: str) -> bool:
    """Hidden files, such as the `._buses.csv` that macOS adds, are none."""
    return file_name.lower().endswith((".csv", ".tsv")) and not file_name.startswith((".", "~$"))


def csv_sheet(file_name: str, data: bytes, source: str) -> Sheet:
    name = file_name[:-4]
    if not data:  # as a failed export leaves it
        raise CaseError(source, [Mistake("is an empty file; give it a header, or delete it", name)])
    text = re.sub(r"\r\n?", "\n", decode(data, source, name)).replace("\0", "")
    limits.check_shape(text.count("\n"), 1, name, source)
    if told := re.match(r"sep=([,;\t|])\n", text, re.IGNORECASE):
        separator, text = told[1], text[told.end() :]  # Excel does not show this line as a row
    else:
        separator = _separator(text.lstrip().split("\n", 50)[:50])
    if not text.strip():
        return Sheet(name, [], separator)
    lines = re.sub(r'"[^"]*"', "", text).split("\n")
    width = max(line.count(separator) for line in lines) + 1
    limits.check_shape(len(lines) - 1, width, name, source)
    try:
        frame = pd.read_csv(
            io.StringIO(separator * width + "\n" + text),  # a first row as wide as any
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        found = re.search(r"(?:row|line) (\d+)", str(error))
        row = found and int(found[1]) - (1 if "row" in found[0] else 2)
        raise CaseError(source, [Mistake("has a quote that is not closed", name, row)]) from None
    return Sheet(name, frame.fillna("").to_numpy().tolist()[1:], separator)


def _separator(lines: list[str]) -> str:
    """The one that parts some line into most column names, or else the first into most cells."""

    def score(separator: str) -> tuple[int, int]:
        rows = (line[:10_000].split(separator) for line in lines)
        named = (_NAMES.intersection(match_names(row, _NAMES).values()) for row in rows)
        return max(map(len, named)), lines[0].count(separator)

    return max(",;\t|", key=score)


def _check_sheet(xml: bytes, name: str, source: str) -> None:
    """From the raw XML: one stray cell far away would make pandas fill in all between."""
    rows, letters = 0, b"A"
    for count, cell in enumerate(_FILLED_CELL.finditer(xml)):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
        if rows > MAX_ROWS or count > limits.MAX_CELLS:
            break
    limits.check_shape(rows, column_index_from_string(letters.decode()), name, source)
    if b"<f" in xml and (formula := _NO_RESULT.search(xml)):
        cause = f"the formula in {formula[1].decode()} has no saved result; save the file in Excel"
        raise CaseError(source, [Mistake(cause, name)])


@contextlib.contextmanager
def _opened(data: bytes, source: str, what: str) -> Iterator[zipfile.ZipFile]:
    limits.check_size(len(data), source)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile reads no more of a member than the size that it declares.
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()), source)
            yield archive
    except CaseError:
        raise
    except Exception as error:  # on a damaged file, zipfile and openpyxl raise almost anything
        cause = f"is not {what}, or is damaged" if data else "is empty"
        raise CaseError(source, [Mistake(cause)]) from error
