"""A case from its sheets, with each mistake at the row that the user sees."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from restoration.case.checks import CaseError, Mistake
from restoration.case.columns import COLUMNS, Kind, match_names
from restoration.case.model import BALANCED_FORMAT, Case
from restoration.case.parse import parse_case
from restoration.formats.tables.cells import GROUPED, minutes_in
from restoration.formats.tables.records import Records
from restoration.formats.tables.sheets import Sheet

ABOUT: dict[str, Kind] = {"format": "number", "name": "text"}
# `case` holds what is in no table, and `tripped` is a plain list in the model.
TABLES: dict[str, dict[str, Kind]] = {"case": ABOUT, **COLUMNS, "tripped": {"id": "text"}}
SINGLE = ("case", "settings")


def case_from_sheets(sheets: Sequence[Sheet], source: str) -> Case:
    tables = _tables(sheets, source)
    data = _data(tables)
    mistakes = [mistake for table in tables.values() for mistake in table.mistakes]
    try:
        case = parse_case(data, source)
    except CaseError as error:
        if error.mistakes[0].table == "format":
            # A newer format may differ in any way, so nothing else is worth saying.
            unread = [mistake for mistake in mistakes if mistake.column == "format"]
            raise CaseError(source, unread or error.mistakes[:1]) from None
        told = {(m.table, m.row, m.column) for m in mistakes}
        placed = dict.fromkeys(_placed(mistake, tables) for mistake in error.mistakes)
        mistakes += [m for m in placed if (m.table, m.row, m.column.split(".")[0]) not in told]
    if mistakes:
        order = {name: n for n, name in enumerate(tables)}
        mistakes.sort(key=lambda m: (order.get(m.table, -1), m.row or 0))
        raise CaseError(source, mistakes)
    return case


def _tables(sheets: Sequence[Sheet], source: str) -> dict[str, Records]:
    names = match_names([sheet.name for sheet in sheets], TABLES)
    if not TABLES.keys() & names.values():
        cause = "has none of a case's tables; name the sheets or CSV files settings, buses, lines"
        raise CaseError(source, [Mistake(f"{cause}, sources and so on")])
    tables = {}
    for sheet in sheets:
        if (name := names[sheet.name]) in tables:
            raise CaseError(source, [Mistake("is given twice", name)])
        known = TABLES.get(name, {})
        if name == "settings" and "case" not in names.values():
            known = known | ABOUT
        if name == "tripped":
            known = known | dict.fromkeys(("tripped", "breaker", "switch"), "text")
        tables[name] = Records(name, sheet, known, name in SINGLE)
    return tables


def _data(tables: Mapping[str, Records]) -> dict[str, Any]:
    marks = {name: table.decimal_marks() for name, table in tables.items()}
    anywhere = set().union(*marks.values())
    data: dict[str, Any] = {"format": BALANCED_FORMAT}
    for name in sorted(tables, key=lambda name: name != "settings"):
        table, start = tables[name], minutes_in(data.get("settings", {}).get("start"))
        # Where every other number shows one decimal mark, the other mark groups thousands.
        own = marks[name] | {GROUPED} if len(marks[name]) == 1 else marks[name]
        rows = list(table.read(own or ("." if table.separator == "," else anywhere), start))
        if name == "case":
            data |= {k: v for row in rows for k, v in row.items() if k not in TABLES or k == name}
        elif name == "settings":
            data[name] = rows[0] if rows else {}
            if "case" not in tables:
                data |= {key: data[name].pop(key) for key in ABOUT if key in data[name]}
        elif name == "tripped":
            keys = ("id", "tripped", "breaker", "switch")
            data[name] = [next((row[key] for key in keys if key in row), "") for row in rows]
        elif name == "patrols":
            data[name] = list(_joined(rows, table))
        elif name in TABLES or (rows and name not in ABOUT):
            data[name] = rows
    return data


def _joined(patrols: list[dict[str, Any]], table: Records) -> Iterator[dict[str, Any]]:
    """A patrol's lines may go on in the next rows, since a cell holds only so much."""
    places, table.places = table.places, []
    last: dict[str, Any] = {}
    for place, row in zip(places, patrols, strict=True):
        lines = row.setdefault("lines", []) if "lines" in table.header else None
        same = row | {"lines": None} == last | {"lines": None}
        if same and isinstance(lines, list) and isinstance(last.get("lines"), list):
            last["lines"] += lines
        else:
            table.places.append(place)
            yield (last := row)


def _placed(mistake: Mistake, tables: Mapping[str, Records]) -> Mistake:
    """With the sheet's own row numbers. A column that is absent is told once, at the header."""
    if (table := tables.get(mistake.table)) is None:
        return mistake
    if mistake.cause == "is missing" and mistake.column not in table.header:
        return Mistake("is missing", mistake.table, None, mistake.column)
    row = table.place_of.get(mistake.column) if mistake.row is None else table.places[mistake.row]
    other = mistake.other and (mistake.other[0], tables[mistake.other[0]].places[mistake.other[1]])
    cause = "is empty" if mistake.cause == "is missing" else mistake.cause
    column = "id" if mistake.table == "tripped" else mistake.column
    return replace(mistake, cause=cause, row=row, column=column, other=other)
