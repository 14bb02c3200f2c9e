"""A case as tables. Every known table and column is written, so any case is a template."""

import json
import re
from collections.abc import Iterator
from typing import Any

from restoration.case.checks import CaseError, Mistake
from restoration.case.columns import match_names
from restoration.case.model import Case
from restoration.formats.case_json import dump_case
from restoration.formats.tables.case_in import TABLES
from restoration.formats.tables.cells import write_cell
from restoration.formats.tables.spreadsheets import Table

CELL_LENGTH = 32_767  # Excel's limit


def case_tables(case: Case, typed: bool) -> list[Table]:
    """`typed` is for a workbook, which tells the text 12 from the number."""
    data = dump_case(case)
    tables = {name: data.pop(name, []) for name in Case.model_fields if name in TABLES}
    tables["settings"] = [tables["settings"]]
    tables["tripped"] = [{"id": name} for name in tables["tripped"]]
    tables["patrols"] = [part for patrol in tables["patrols"] for part in _parts(patrol)]
    tables |= {name: data.pop(name) for name in list(data) if _is_table(name, data[name])}
    return [_table(name, rows, typed, case) for name, rows in {"case": [data], **tables}.items()]


def _table(name: str, records: list[dict[str, Any]], typed: bool, case: Case) -> Table:
    known = TABLES.get(name, {})
    columns = list(dict.fromkeys([*known, *(column for row in records for column in row)]))
    rows = [[write_cell(row.get(c), known.get(c), typed) for c in columns] for row in records]
    for n, row in enumerate(rows if typed else ()):
        for column, cell in zip(columns, row, strict=True):
            if isinstance(cell, str) and len(cell) > CELL_LENGTH:
                cause = f"is longer than a cell's {CELL_LENGTH:,} characters; save as CSV or JSON"
                raise CaseError(case.name, [Mistake(cause, name, n, column)])
    return Table(name, [str(write_cell(column, "text", typed)) for column in columns], rows)


def _parts(patrol: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The patrol, over as many rows as its lines need."""
    lines: list[str] = []
    length = 0
    for line in patrol["lines"]:
        size = len(json.dumps(line)) + 2
        if lines and length + size > CELL_LENGTH:
            yield patrol | {"lines": lines}
            lines, length = [], 0
        lines.append(line)
        length += size
    yield patrol | {"lines": lines}


def _is_table(name: str, rows: object) -> bool:
    """Whether an unknown value would come back the same from a sheet or a file of that name."""
    return (
        bool(re.fullmatch(r"[a-z][a-z0-9_]{0,30}", name))
        and match_names([name], TABLES)[name] not in TABLES
        and isinstance(rows, list)
        and bool(rows)
        and all(
            isinstance(row, dict) and row and "" not in row and None not in row.values()
            for row in rows
        )
    )
