"""From plain data to a case, or to the list of all its mistakes."""

import copy
from collections.abc import Collection, Iterator, Sequence
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from restoration.case.checks import MAX_ROWS, CaseError, Mistake, find_mistakes, row_id
from restoration.case.columns import COLUMNS, ROWS
from restoration.case.model import ADDED_COLUMNS, ADDED_TABLES, CASE_FORMAT, Case

_FORMATS = [form(n) for n in range(1, CASE_FORMAT + 1) for form in (int, str)]
_STAND_INS = {"text": "?", "number": 1, "flag": False, "clock": "00:00", "ids": (), "units": {}}


def parse_case(data: object, source: str = "case") -> Case:
    """Check parsed JSON and make a case of it. `source` names it in messages."""
    if not isinstance(data, dict):
        raise CaseError(source, [Mistake("a case is one JSON object, with settings and tables")])
    if data.get("format", CASE_FORMAT) not in _FORMATS:
        cause = (
            f"this release reads up to format {CASE_FORMAT}, and the file is {data['format']!r:.60}"
        )
        raise CaseError(source, [Mistake(cause, "format")])
    if long := [t for t, rows in data.items() if isinstance(rows, list) and len(rows) > MAX_ROWS]:
        cause = f"has {len(data[long[0]]):,} rows, and the limit is {MAX_ROWS:,}"
        raise CaseError(source, [Mistake(cause, long[0])])
    try:
        case = Case.model_validate(data)
    except ValidationError as error:
        bad_cells = list(_bad_cells(data, error.errors()))
        raise CaseError(source, [*bad_cells, *_other_mistakes(data, bad_cells)]) from None
    if mistakes := find_mistakes(case):
        raise CaseError(source, mistakes)
    return case.model_copy(update={"format": max(case.format, case.least_format)})


def parse_stored(data: Any, source: str) -> Case:
    """A case from the store or an exercise file. It was planned by its own format's rules, so
    any column of its own that has since been given a meaning is set aside under another name."""

    def aside(cells: Any, names: Collection[str]) -> Any:
        if not isinstance(cells, dict):
            return cells
        return {f"{name}_unused" if name in names else name: cell for name, cell in cells.items()}

    for later, tables in ADDED_TABLES.items():
        if isinstance(data, dict) and data.get("format") in range(later):
            data = aside(data, tables)
            for table, columns in ADDED_COLUMNS[later].items():
                if isinstance(rows := data.get(table), list):
                    data[table] = [aside(row, columns) for row in rows]
                elif table in data:
                    data[table] = aside(rows, columns)
    return parse_case(data, source)


def _bad_cells(data: dict[str, Any], errors: list[ErrorDetails]) -> Iterator[Mistake]:
    for error in errors:
        table, *rest = error["loc"] or ("",)
        if error["type"] == "too_short" and error["input"]:
            continue  # its rows have mistakes of their own
        row = int(rest.pop(0)) if rest and isinstance(rest[0], int) else None
        cells = data[str(table)][row] if row is not None else None
        name = row_id(cells) if isinstance(cells, dict) else ""
        yield Mistake(_cause(error), str(table), row, ".".join(map(str, rest)), name)


def _cause(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "is missing"
    if error["type"] == "too_short":
        return "should have at least one row"
    wanted = {
        "tuple_type": "should be a list",
        "model_type": "should be an object",
        "dict_type": "should be an object",
        "float_parsing": "should be a number",
        "int_parsing": "should be a whole number",
        "int_from_float": "should be a whole number",
        "bool_parsing": "should be true or false",
        "string_pattern_mismatch": "should be a time of day such as 06:30",
    }.get(error["type"], error["msg"].removeprefix("Input "))
    return f"{wanted}, not {error['input']!r:.60}"


def _other_mistakes(data: dict[str, Any], bad_cells: Sequence[Mistake]) -> list[Mistake]:
    """Mistakes across rows, found with a stand-in for each bad cell, so all show at once."""
    patched = {table: copy.copy(rows) for table, rows in data.items()}
    patched |= {"format": CASE_FORMAT, "name": ""}
    unsound = set()
    for bad in bad_cells:
        table, column = bad.table, bad.column.partition(".")[0]
        if table in ("format", "name"):
            continue
        if table == "tripped":
            patched[table] = []
        elif column not in COLUMNS.get(table, ()):
            return []  # a whole table or row is amiss, and every reference to it would be too
        elif bad.row is None:
            patched[table][column] = _stand_in(table, column)
        else:
            patched[table][bad.row] = patched[table][bad.row] | {column: _stand_in(table, column)}
        unsound.add((table, bad.row, column))
    try:
        return find_mistakes(Case.model_validate(patched), unsound)
    except ValidationError:
        return []


def _stand_in(table: str, column: str) -> object:
    if (kind := COLUMNS[table][column]) == "choice":
        field = ROWS[table].model_fields[column]
        return get_args(field.annotation)[0] if field.is_required() else field.default
    return _STAND_INS[kind]
