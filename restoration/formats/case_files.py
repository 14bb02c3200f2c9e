"""Find a case by path or name, and read it in whichever form it has."""

import json
import os
from pathlib import Path

from restoration.case.checks import CaseError, Mistake
from restoration.case.model import Case
from restoration.formats.bundled import bundled_cases, bundled_folder
from restoration.formats.case_json import dump_case, read_json
from restoration.formats.files import write_atomically
from restoration.formats.limits import read_limited

ONE_TABLE = "is one table of a case; give the folder, or a zip, that holds them all"


def case_path(case: str | os.PathLike[str]) -> Path:
    """The file that a path or a bundled case's name stands for. A file of that name wins."""
    path = Path(case)
    if os.fspath(case) in bundled_cases() and not (path.is_file() or any(path.glob("buses.csv"))):
        return bundled_folder("cases") / f"{os.fspath(case)}.json"
    return path


def load_case(case: str | os.PathLike[str]) -> Case:
    """Read and check a case.

    Args:
        case: The path of a JSON file, an Excel workbook, or a zip or folder of CSV files; or the
            name of a bundled case. A file wins over a bundled case of the same name.

    Raises:
        CaseError: It cannot be read, or has mistakes.
    """
    path, source = case_path(case), os.fspath(case)
    try:
        data = b"" if path.is_dir() else read_limited(path, source)
    except FileNotFoundError:
        cause = f"no such file; the bundled cases are {', '.join(bundled_cases())}"
        raise CaseError(source, [Mistake(cause)]) from None
    except OSError as error:
        raise CaseError(source, [Mistake(f"cannot be read: {error.strerror}")]) from None
    if path.is_dir():
        from restoration.formats.tables.case_tables import read_csv_folder  # loads pandas

        return read_csv_folder(path)
    if path.suffix.lower() == ".csv" and not data.startswith(b"PK"):
        raise CaseError(source, [Mistake(ONE_TABLE)])
    return read_packed(data, source) or read_json(data, source)


def read_packed(data: bytes, source: str) -> Case | None:
    """A workbook or a zip of CSV files. None if neither its name nor its content says so."""
    suffix = Path(source).suffix.lower()
    if suffix not in (".xlsx", ".xls", ".zip") and not data.startswith(b"PK"):
        return None
    from restoration.formats.tables import case_tables as tables  # loads pandas

    if suffix in (".xlsx", ".xls") or (suffix != ".zip" and b"xl/workbook" in data):
        return tables.read_workbook(data, source)
    return tables.read_csv_zip(data, source)


def write_case(path: Path, case: Case) -> None:
    """In the form that the name asks for. Raises `ValueError` if it asks for none."""
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json":
        return write_atomically(path, json.dumps(dump_case(case), indent=1) + "\n")
    if suffix not in (".xlsx", ".zip", ""):
        raise ValueError(f"{path}: a case's name ends in .json, .xlsx or .zip, or is a folder's")
    from restoration.formats.tables import case_tables as tables  # loads pandas

    if not suffix:
        return tables.write_csv_folder(case, path)
    pack = tables.workbook_bytes if suffix == ".xlsx" else tables.csv_zip_bytes
    return write_atomically(path, pack(case))
