"""The case file."""

import json
import os
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from restoration.case.checks import CaseError, Mistake, find_mistakes
from restoration.case.model import CASE_FORMAT, Case
from restoration.formats.bundled import bundled_cases, bundled_folder


def case_path(case: str | os.PathLike[str]) -> Path:
    """The file that a path or a bundled case's name stands for. A file of that name wins."""
    if os.fspath(case) in bundled_cases() and not Path(case).is_file():
        return bundled_folder("cases") / f"{os.fspath(case)}.json"
    return Path(case)


def load_case(case: str | os.PathLike[str]) -> Case:
    """Read a case from a path, or by a bundled case's name. Raises `CaseError`."""
    path, source = case_path(case), os.fspath(case)
    try:
        # Given bytes, json detects UTF-8, UTF-16 and a byte-order mark.
        return parse_case(json.loads(path.read_bytes()), source)
    except FileNotFoundError:
        cause = f"no such file; the bundled cases are {', '.join(bundled_cases())}"
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not UTF-8 text; save the file as UTF-8"
    except json.JSONDecodeError as error:
        cause = f"not JSON at line {error.lineno}, column {error.colno}: {error.msg}"
    except RecursionError:
        cause = "is nested too deeply to be a case"
    raise CaseError(source, [Mistake(cause)])


def parse_case(data: object, source: str = "case") -> Case:
    """Check parsed JSON and make a case of it. `source` names it in messages."""
    if not isinstance(data, dict):
        raise CaseError(source, [Mistake("a case is one JSON object, with settings and tables")])
    if data.get("format", CASE_FORMAT) != CASE_FORMAT:
        cause = f"this release reads format {CASE_FORMAT}, and the file is {data['format']!r}"
        raise CaseError(source, [Mistake(cause, "format")])
    try:
        case = Case.model_validate(data)
    except ValidationError as error:
        raise CaseError(source, _mistakes(data, error.errors())) from None
    if mistakes := find_mistakes(case):
        raise CaseError(source, mistakes)
    return case


def dump_case(case: Case) -> dict[str, Any]:
    """The case as JSON data that `parse_case` reads back whole."""
    return case.model_dump(mode="json", exclude_none=True)


def _mistakes(data: dict[str, Any], errors: list[ErrorDetails]) -> list[Mistake]:
    mistakes = []
    for error in errors:
        table, *rest = error["loc"]
        if error["type"] == "too_short" and error["input"]:
            continue  # its rows have mistakes of their own
        row = rest.pop(0) if rest and isinstance(rest[0], int) else None
        cells = data[str(table)][row] if row is not None else None
        name = cells.get("id", cells.get("line", "")) if isinstance(cells, dict) else ""
        column = ".".join(map(str, rest))
        n = None if row is None else int(row)
        mistakes.append(Mistake(_cause(error), str(table), n, column, str(name)))
    return mistakes


def _cause(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "is missing"
    wanted = {
        "tuple_type": "should be a list",
        "too_short": "should have at least one row",
        "model_type": "should be an object",
        "dict_type": "should be an object",
        "string_pattern_mismatch": "should be a time of day such as 06:30",
    }.get(error["type"], error["msg"].removeprefix("Input "))
    return f"{wanted}, not {error['input']!r:.60}"
