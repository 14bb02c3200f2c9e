"""A case as an Excel workbook, or as CSV files in a folder or a zip. Readers raise `CaseError`."""

import io
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path

from restoration.case.checks import CaseError, Mistake
from restoration.case.model import Case
from restoration.formats import limits
from restoration.formats.files import check_writable, write_atomically
from restoration.formats.tables import sheets
from restoration.formats.tables.case_in import case_from_sheets
from restoration.formats.tables.case_out import case_tables
from restoration.formats.tables.spreadsheets import to_csv, to_xlsx


def read_workbook(data: bytes, source: str) -> Case:
    return case_from_sheets(sheets.workbook_sheets(data, source), source)


def read_csv_zip(data: bytes, source: str) -> Case:
    return _read_csv(sheets.zipped_files(data, source), source)


def read_csv_folder(path: str | os.PathLike[str]) -> Case:
    source = os.fspath(path)
    try:
        found = [f for f in sorted(Path(path).iterdir()) if sheets.is_table(f.name) and f.is_file()]
        limits.check_tables(len(found), source)
        limits.check_size(sum(file.stat().st_size for file in found), source)
        files = [(file.name, file.read_bytes()) for file in found]
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
        raise CaseError(error.filename or source, [Mistake(cause)]) from None
    return _read_csv(files, source)


def workbook_bytes(case: Case) -> bytes:
    """Raises `CaseError` if a value is too long for a cell."""
    return to_xlsx(case_tables(case, typed=True))


def csv_zip_bytes(case: Case) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _csv_files(case).items():
            archive.writestr(name, content)
    return file.getvalue()


def write_csv_folder(case: Case, path: str | os.PathLike[str]) -> None:
    """Makes the folder if need be, and leaves other files in it alone. Raises `OSError`."""
    folder, files = Path(path), _csv_files(case)
    folder.mkdir(exist_ok=True)
    for name in files:  # first, so that one locked file does not leave half of each case
        check_writable(folder / name)
    for name, content in files.items():
        write_atomically(folder / name, content)


def _csv_files(case: Case) -> dict[str, bytes]:
    return {f"{table.title}.csv": to_csv(table) for table in case_tables(case, typed=False)}


def _read_csv(files: Iterable[tuple[str, bytes]], source: str) -> Case:
    read: list[sheets.Sheet] = []
    mistakes: list[Mistake] = []
    for name, data in files:
        try:
            read.append(sheets.csv_sheet(name, data, source))
        except CaseError as error:
            mistakes += error.mistakes
    if mistakes:
        raise CaseError(source, mistakes)
    return case_from_sheets(read, source)
