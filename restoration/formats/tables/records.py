"""One sheet as records: find its header, then read each cell as its column asks."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from restoration.case.checks import Mistake, row_id
from restoration.case.columns import Kind, match_names
from restoration.formats.tables import cells
from restoration.formats.tables.sheets import Sheet

HEADER_WITHIN = 50  # filled rows
SOON = 6 * 60  # minutes into a storm; see `_origin`


class Records:
    """A table's rows, with the place of each in its sheet, from 0."""

    def __init__(self, table: str, sheet: Sheet, known: Mapping[str, Kind], single: bool) -> None:
        """A `single` table has one row, or lists its names and values down two columns."""
        self.table, self.separator, self._known = table, sheet.separator, known
        self.mistakes: list[Mistake] = []
        self.header: list[str] = []
        self.places: list[int] = []
        self.place_of: dict[str, int] = {}  # by column, in a single table
        self._rows: list[list[Any]] = []
        filled = [(n, row) for n, row in enumerate(sheet.rows) if any(map(_filled, row))]
        if not filled:
            return
        top = max(range(len(filled[:HEADER_WITHIN])), key=lambda n: self._score(filled[n][1]))
        if single and self._read_downwards(filled, self._score(filled[top][1])):
            return
        place, head = filled[top]
        if known and not self._score(head):
            self._blame(f"has no header row with the columns {', '.join(known)}", None)
            return
        self._name_columns(head, [place] * len(head))
        body = filled[top + 1 :]
        if known and body and _is_units(body[0][1]):
            del body[0]
        self.places, self._rows = [n for n, _ in body], [row for _, row in body]
        if single and self.places:
            self.place_of = dict.fromkeys([*known, *self.header], self.places[0])
            for n in self.places[1:]:
                self._blame("is one too many: this table has one row of values", n)
            del self.places[1:], self._rows[1:]
        elif known and self._rows and cells.TOTAL.fullmatch(_first(self._rows[-1])):
            self._blame("looks like a row of totals; delete it", self.places.pop())
            self._rows.pop()

    def decimal_marks(self) -> set[str]:
        columns = [c for c, name in enumerate(self.header) if self._known.get(name) == "number"]
        seen = {row[c] for row in self._rows for c in columns}
        return {mark for cell in seen for mark in cells.decimal_marks(cell)}

    def read(self, marks: Collection[str], start: float | None) -> Iterator[dict[str, Any]]:
        """`start` is the storm's, in minutes after midnight. Adds to `mistakes`."""
        origin = self._origin(start)
        for n, row in zip(self.places, self._rows, strict=True):
            record: dict[str, Any] = {}
            causes = []
            for name, cell in zip(self.header, row, strict=True):
                if _filled(cell):
                    try:
                        self._put(record, name, cell, marks, origin)
                    except cells.CellError as error:
                        causes.append((name, str(error)))
                        if name in self._known:
                            record[name] = [None]  # no column takes it, so it counts as unsound
            for name, cause in causes:
                about = "" if name == "id" else row_id(record)
                self._blame(cause, self.place_of.get(name, n), name, about)
            yield record

    def _put(
        self,
        record: dict[str, Any],
        name: str,
        cell: object,
        marks: Collection[str],
        origin: float | None,
    ) -> None:
        kind, (column, _, resource) = self._known.get(name), name.partition(".")
        if not name:
            hint = "; is a comma in a cell not quoted?" if self.separator == "," else ""
            raise cells.CellError(f"has {cell!r:.60} in a column with no name{hint}")
        if "minute" in name and kind and (minutes := cells.minutes_in(cell)) is not None:
            if name == "minute" and not isinstance(cell, dt.timedelta):
                if origin is None:
                    cause = "may be a time of day or a time from the start; write it in minutes"
                    raise cells.CellError(f"{cell} {cause}")
                minutes = (minutes - origin) % (24 * 60) if origin else minutes
            record[name] = minutes
        elif kind:
            record[name] = cells.read_cell(cell, kind, marks)
        elif resource and self._known.get(column) == "units" and column not in self.header:
            record.setdefault(column, {})[resource] = cells.read_cell(cell, "number", marks)
        else:
            record[name] = cells.read_unknown(cell, not self.separator)

    def _origin(self, start: float | None) -> float | None:
        """What times in a `minute` column count from: the start if they are times of day, or 0.

        A reading is taken only if it puts them all early in the storm and the other puts none.
        """
        if "minute" not in self.header or not start:
            return 0
        column = self.header.index("minute")
        typed = (row[column] for row in self._rows if not isinstance(row[column], dt.timedelta))
        times = [time for time in map(cells.minutes_in, typed) if time is not None]
        by_clock = [(time - start) % (24 * 60) for time in times]
        for origin, taken, other in ((0, times, by_clock), (start, by_clock, times)):
            if max(taken, default=0) <= SOON <= min(other, default=SOON):
                return origin
        return None

    def _score(self, row: list[Any]) -> int:
        """How many known columns this row names. In an unknown table, how many cells it fills."""
        names = [cells.read_text(cell) for cell in row if _filled(cell)]
        if not self._known:
            return len(names)
        return len(self._known.keys() & match_names(names, self._known).values())

    def _name_columns(self, head: list[Any], places: list[int]) -> None:
        given = [cells.read_text(cell) for cell in head]
        names = match_names(given, self._known)
        self.header = [names[name] for name in given]
        if not self._known:  # somebody's notes: keep what they hold, and ask nothing of them
            unique = [n and self.header.count(n) == 1 for n in self.header]
            self.header = [n if unique[c] else f"{n} {c + 1}".strip() for c, n in enumerate(given)]
        last = dict(zip(self.header, places, strict=True))
        for name, count in Counter(self.header).items():
            if name and count > 1:
                self._blame("is given twice", last[name], name)

    def _read_downwards(self, filled: list[tuple[int, list[Any]]], across: int) -> bool:
        columns = [list(column) for column in zip(*(row for _, row in filled), strict=True)]
        c = max(range(len(columns)), key=lambda c: self._score(columns[c]))
        titles = [cells.read_text(cell).lower() for cell in filled[0][1]]
        values = titles.index("value") if "value" in titles else c + 1
        if self._score(columns[c]) <= across or values >= len(columns):
            return False
        first = next(n for n, name in enumerate(columns[c]) if self._score([name]))
        places = [n for n, _ in filled[first:]]
        self.places, self._rows = places[:1], [columns[values][first:]]
        self._name_columns(columns[c][first:], places)
        self.place_of = dict(zip(self.header, places, strict=True))
        return True

    def _blame(self, cause: str, place: int | None, column: str = "", about: str = "") -> None:
        self.mistakes.append(Mistake(cause, self.table, place, column, about))


def _filled(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else True


def _is_units(row: list[Any]) -> bool:
    """Whether the row only names our own units. Others, such as MW, must not pass unseen."""
    return all(cells.UNIT.fullmatch(str(cell).strip()) for cell in row if _filled(cell))


def _first(row: list[Any]) -> str:
    """The row's first cell that is no number."""
    words = (str(cell).strip() for cell in row if isinstance(cell, str))
    return next((word for word in words if word[:1].isalpha()), "")
