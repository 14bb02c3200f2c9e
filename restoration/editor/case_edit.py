"""A case taken apart for one edit: plain tables to change, and the command's fields."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any, Literal

from restoration.case.checks import CaseError
from restoration.case.model import Case
from restoration.case.parse import parse_case
from restoration.exercise.refusal import RefusedError
from restoration.formats.case_json import dump_case

Cells = dict[str, Any]
TableName = Literal[
    "buses",
    "lines",
    "switches",
    "sources",
    "storage",
    "depots",
    "crews",
    "assessors",
    "faults",
    "patrols",
]
_NOUNS = {
    "buses": "bus",
    "switches": "switch",
    "faults": "fault on",
    "patrols": "patrol area",
    "assessors": "team",
}


class CaseEdit:
    """One edit in progress: the case as plain tables, and the command's fields."""

    def __init__(self, case: Case, command: Mapping[str, Any]) -> None:
        self.case, self.command = case, command  # the case stays as it was before the edit
        self.data = {"assessors": []} | dump_case(case)
        self.chosen: tuple[str, str] | None = None  # the kind and id of what to show next

    def row(self, table: TableName, field: str = "id") -> Cells:
        """The row that this field of the command names. Raises `RefusedError`."""
        name, key = self.command.get(field), "line" if table == "faults" else "id"
        found: Cells | None = next((row for row in self.data[table] if row[key] == name), None)
        if found is None:
            noun = _NOUNS.get(table, table.removesuffix("s"))
            raise RefusedError(f"There is no {noun} {name!r:.60}.")
        return found

    def given(self, *columns: str) -> Cells:
        """Those of these fields that the command has, as typed: `finish` checks them."""
        return {name: self.command[name] for name in columns if name in self.command}

    def units(self, field: str) -> object:
        """Materials, less those of which the form asks for none."""
        units = self.command.get(field, {})
        if not isinstance(units, dict):
            return units
        return {resource: n for resource, n in units.items() if n not in (0, "0")}

    def remove(self, table: TableName) -> Cells:
        self.data[table].remove(row := self.row(table))
        return row

    def forget_trips(self, place: str) -> None:
        self.data["travel"] = [t for t in self.data["travel"] if place not in (t["from"], t["to"])]

    def trip(self, breakers: Collection[str], *, tripped: bool) -> None:
        others = [name for name in self.data["tripped"] if name not in breakers]
        self.data["tripped"] = [*others, *sorted(breakers)] if tripped else others

    def new_id(self, prefix: str) -> str:
        tables = (
            "lines",
            "switches",
            "depots",
            "sources",
            "storage",
            "crews",
            "assessors",
            "patrols",
        )
        taken = {row["id"] for table in tables for row in self.data[table]}
        return next(name for n in count(1) if (name := f"{prefix}{n}") not in taken)

    def finish(self) -> Case:
        """Checked like any case. Raises `RefusedError`."""
        try:
            return parse_case(self.data)
        except CaseError as error:
            causes = (
                ": ".join(filter(None, (f"{m.id} {m.column}".strip() or m.table, m.cause)))
                for m in error.mistakes[:5]
            )
            raise RefusedError(f"Nothing changed. {'; '.join(causes)}.") from None
