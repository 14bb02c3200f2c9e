"""The case file."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from restoration.case.checks import CaseError, Mistake
from restoration.case.columns import COLUMNS, match_names
from restoration.case.model import ADDED_TABLES, Case
from restoration.case.parse import parse_case
from restoration.formats.text import decode


def read_json(data: bytes, source: str) -> Case:
    """A case from the bytes of a JSON file. Raises `CaseError`."""
    text, repeats = decode(data, source), []

    def keep(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(cells := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            where = f"the row with id {cells['id']!r:.60}" if "id" in cells else "one object"
            repeats.append(Mistake(f"{key!r} is given twice in {where}"))
        return cells

    try:
        parsed = json.loads(text, object_pairs_hook=keep)
    except json.JSONDecodeError as error:
        cause = f"not JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        if text.startswith(("//", "/*", "#"), error.pos):
            cause += "; JSON has no comments"
        elif text.startswith(("}", "]"), error.pos) and text[: error.pos].rstrip().endswith(","):
            cause += "; JSON allows no comma after the last item"
        raise CaseError(source, [Mistake(cause if text.strip() else "is empty")]) from None
    except RecursionError:
        raise CaseError(source, [Mistake("is nested too deeply to be a case")]) from None
    except ValueError:
        raise CaseError(source, [Mistake("holds a number with too many digits")]) from None
    try:
        case = parse_case(_tidied(parsed), source)
    except CaseError as error:
        raise CaseError(source, [*repeats, *error.mistakes]) from None
    if repeats:
        raise CaseError(source, repeats)
    return case


def dump_case(case: Case) -> dict[str, Any]:
    """The case as JSON data that `parse_case` reads back whole."""
    unused = {
        table for added in ADDED_TABLES.values() for table in added if not getattr(case, table)
    }
    data = case.model_dump(mode="json", exclude_none=True, exclude=unused)
    return data | {"format": max(case.format, case.least_format)}


def _tidied(data: object) -> object:
    """With the names of tables and columns spelt as the model spells them."""
    if not isinstance(data, dict):
        return data
    tables = _renamed(data, Case.model_fields)
    for table, columns in COLUMNS.items():
        if isinstance(rows := tables.get(table), dict):
            tables[table] = _renamed(rows, columns)
        elif isinstance(rows, list):
            tables[table] = [_renamed(r, columns) if isinstance(r, dict) else r for r in rows]
    return tables


def _renamed(cells: dict[str, Any], known: Iterable[str]) -> dict[str, Any]:
    if all(name in known for name in cells):
        return cells
    names = match_names(cells, known)
    renamed = {names[name]: value for name, value in cells.items()}
    return renamed if len(renamed) == len(cells) else cells
