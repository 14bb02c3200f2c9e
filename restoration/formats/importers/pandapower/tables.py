"""The tables of a pandapower JSON file, as plain data. No class that it names is ever loaded."""

import json
import math
from dataclasses import dataclass
from typing import Any

from restoration.formats.importers.raw_feeder import FeederError


@dataclass(frozen=True)
class Element:
    table: str
    index: str
    cells: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.table} {self.index}"

    def number(self, column: str, default: float | None = None) -> float:
        value = self.cells.get(column)
        if isinstance(value, int | float) and math.isfinite(value):
            return float(value)
        if default is None or not (value is None or isinstance(value, float)):
            raise FeederError(f"{self}, column {column}: should be a number, not {value!r:.40}")
        return default

    def positive(self, column: str, default: float | None = None) -> float:
        if (value := self.number(column, default)) <= 0:
            raise FeederError(f"{self}, column {column}: should be above 0, not {value:g}")
        return value

    def reference(self, column: str) -> str:
        return f"{self.number(column):.15g}"

    def flag(self, column: str) -> bool:
        return bool(self.cells.get(column, True))

    @property
    def point(self) -> tuple[float, float] | None:
        """From GeoJSON since pandapower 3, and from a table of x and y before."""
        try:
            geo = self.cells.get("geo") or {"coordinates": (self.cells["x"], self.cells["y"])}
            x, y = map(float, _parsed(geo)["coordinates"][:2])
        except (KeyError, TypeError, ValueError):
            return None
        return (x, y) if math.isfinite(x + y) else None


def network_of(data: object) -> dict[str, Any] | None:
    """The network in parsed JSON, or None if pandapower did not write it."""
    if not isinstance(data, dict):
        return None
    if data.get("_class") == "pandapowerNet":
        network = _parsed(data.get("_object"))
        return network if isinstance(network, dict) else {}
    buses = data.get("bus")  # before 2.0, a table was its columns alone
    return data if _is_table(buses) or (isinstance(buses, dict) and "vn_kv" in buses) else None


def read_tables(network: dict[str, Any]) -> dict[str, list[Element]]:
    """Every table that has rows, but for results."""
    names = (name for name in network if _is_table(network[name]))
    tables = {name: _rows(name, network[name]) for name in names if not name.startswith("res_")}
    return {name: rows for name, rows in tables.items() if rows}


def _is_table(value: object) -> bool:
    return isinstance(value, dict) and str(value.get("_class")).endswith("DataFrame")


def _parsed(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


def _rows(name: str, frame: dict[str, Any]) -> list[Element]:
    try:
        table = _parsed(frame["_object"])
        if frame.get("orient", "split") == "split":
            cells = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
            rows = zip(table["index"], cells, strict=True)
            return [Element(name, str(index), row) for index, row in rows]
        by_index: dict[str, dict[str, Any]] = {}
        for column, values in table.items():
            for index, value in values.items():
                by_index.setdefault(index, {})[column] = value
        return [Element(name, index, row) for index, row in by_index.items()]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise FeederError(f"the table {name!r} is not as pandapower writes it") from None
