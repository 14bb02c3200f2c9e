"""What a cell means, however it was typed, and how to write one so that it reads back the same."""

import ast
import datetime as dt
import json
import math
import re
import unicodedata
from collections.abc import Collection
from typing import Any

from restoration.case.columns import Kind
from restoration.formats.tables.spreadsheets import FORMULA, NOT_IN_XML, Cell

TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|summa|totalt?)\W*", re.IGNORECASE)
UNIT = re.compile(
    r"[(\[]?(-|k[wv]|kwh|kvar?|km|km/h|ohms?|ω|p\.?u\.?|min(utes)?|hh:mm)[)\]]?", re.IGNORECASE
)
GROUPED = "grouped"  # among a table's decimal marks: it also marks thousands, as in 1,234.5
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "1.0", "closed", "wahr", "vrai", "ja"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "0.0", "open", "falsch", "faux", "nein"), False)
_TIME = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a fraction, or thousands?
_NUMBER = {  # one mark groups all of a number's thousands
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_JSON_VALUE = re.compile(r"true|false|-?(0|[1-9]\d{0,17})(\.\d+)?(e[+-]\d\d?)?")


class CellError(ValueError):
    """The cell cannot be read. The message says why."""


def read_cell(cell: object, kind: Kind, marks: Collection[str] = ".") -> object:
    """`marks` are the table's decimal marks. What makes no sense is left for the model to name."""
    if isinstance(cell, float) and math.isnan(cell):
        raise CellError("holds a spreadsheet error, such as #N/A or #REF!")
    if isinstance(cell, dt.date) and kind not in ("clock", "number"):
        raise CellError(f"was turned into the date {cell:%Y-%m-%d}; format the cell as text")
    if kind == "number":
        return _number(cell, marks)
    if kind == "clock":
        return _clock(cell)
    text = read_text(cell)
    if kind == "flag":
        return _FLAGS.get(text.lower(), text)
    if kind == "choice":
        return text.lower()
    if kind == "text":
        return _id(cell)
    if isinstance(nested := _nested(text), list | dict):
        return nested
    parts = [part.strip() for part in re.split(r"[,;\n]", text) if part.strip()]
    return [_id(part) for part in parts] if kind == "ids" else _units(parts)


def read_text(cell: object) -> str:
    """Trimmed, and without the apostrophe that keeps a formula from running."""
    if not isinstance(cell, str):
        return str(cell)
    text = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip()
    if text.startswith('"') and isinstance(quoted := _json(text), str):
        return quoted
    return text[1:] if text.startswith("'") and FORMULA.match(text, 1) else text


def read_unknown(cell: object, typed: bool) -> object:
    """A cell of a column that we do not know. Only a workbook's cells are `typed`."""
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        return str(cell).removesuffix(" 00:00:00")
    if not isinstance(cell, str):
        return "#N/A" if isinstance(cell, float) and math.isnan(cell) else cell
    text = cell.strip()
    plain = not typed and _JSON_VALUE.fullmatch(text)
    value = _json(text) if plain or text.startswith(("[", "{")) else None
    # 1.10 may be a name, so a number counts only if it is written as we would write it.
    return read_text(cell) if value is None or (plain and json.dumps(value) != text) else value


def write_cell(value: Any, kind: Kind | None, typed: bool) -> Cell:
    """Plainly if that reads back the same, and otherwise as JSON. No `kind`: an unknown column."""
    if value is None or (kind in ("ids", "units") and not value):
        return None
    if isinstance(value, bool):
        return value if typed else json.dumps(value)
    if isinstance(value, float) and kind and value.is_integer():
        return int(value)
    if isinstance(value, int | float):
        return value
    forms = [json.dumps(value, ensure_ascii=False)]
    if kind == "ids":
        forms.insert(0, ", ".join(value))
    elif kind == "units":
        forms.insert(0, ", ".join(f"{name}: {count}" for name, count in value.items()))
    elif isinstance(value, str) and value and not (TOTAL.fullmatch(value) or UNIT.fullmatch(value)):
        forms.insert(0, value)
    for text in forms:
        try:
            back = read_cell(text, kind) if kind else read_unknown(text, typed)
        except CellError:
            continue
        if back == value and not (NOT_IN_XML.search(text) or "\r" in text):
            return text
    return json.dumps(value)


def decimal_marks(cell: object) -> set[str]:
    """The decimal mark that this cell shows beyond doubt, if any."""
    if not isinstance(cell, str) or cell.isdigit() or _EITHER.fullmatch(text := _digits(cell)):
        return set()
    marks = {mark for mark, form in _NUMBER.items() if mark in text and form.fullmatch(text)}
    return marks | {GROUPED} if marks and "." in text and "," in text else marks


def minutes_in(cell: object) -> float | None:
    """The minutes in an Excel time or in text such as 1:30. None for anything else."""
    if isinstance(cell, dt.datetime) and cell.year <= 1900:  # Excel's way to hold 24:00 or more
        cell = cell - dt.datetime(1899, 12, 31)
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 60
    if isinstance(cell, dt.time):
        return cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    if not (isinstance(cell, str) and (found := _TIME.fullmatch(_digits(cell)))):
        return None
    hours = float(found[1])
    if found[4]:
        hours = hours % 12 + 12 * (found[4].lower() == "p")
    return hours * 60 + int(found[2]) + int(found[3] or 0) / 60


def _digits(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip().removeprefix("'")


def _number(cell: object, marks: Collection[str]) -> object:
    if isinstance(cell, bool | dt.date | dt.time | dt.timedelta):
        raise CellError(f"should be a number, not {cell}")
    if not isinstance(cell, str):
        return cell
    text = _digits(cell)
    if _EITHER.fullmatch(text):
        whole, mark, part = text[:-4], text[-4], text[-3:]
        if GROUPED in marks and mark not in marks:
            return int(whole + part)
        if (mark == "," and mark not in marks) or ("." if mark == "," else ",") in marks:
            raise CellError(f"{text!r} is ambiguous; write {whole}{part} or {whole}{mark}{part}0")
        return float(text.replace(",", "."))
    for mark, form in _NUMBER.items():
        if form.fullmatch(text):
            try:
                number = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
            except ValueError:
                break
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return text


def _clock(cell: object) -> object:
    minutes = minutes_in(cell.time() if isinstance(cell, dt.datetime) else cell)
    if minutes is None and isinstance(day := _number(cell, "."), int | float) and 0 <= day < 1:
        minutes = day * 24 * 60  # an Excel time that lost its format
    if minutes is None or not minutes < 24 * 60 or abs(minutes - round(minutes)) > 0.01:
        return read_text(cell)
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def _id(cell: object) -> str:
    if isinstance(cell, dt.time | dt.timedelta):
        raise CellError(f"was turned into the time {cell}; format the cell as text")
    whole = re.fullmatch(r"\s*(0|[1-9]\d*)[.,]0\s*", str(cell))
    return whole[1] if whole else read_text(cell)


def _units(parts: list[str]) -> dict[str, int | str]:
    units = {}
    for part in parts:
        if not (found := re.fullmatch(r"(.*)[:=](.+)", part)):
            raise CellError(f"should be like 'pole: 2, wire: 1', not {part!r:.60}")
        if (name := _id(found[1])) in units:
            raise CellError(f"lists {name!r} twice")
        units[name] = found[2].strip()
    return {name: int(n) if re.fullmatch(r"[0-9]{1,12}", n) else n for name, n in units.items()}


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _nested(text: str) -> object:
    """A list or a mapping, as JSON or as pandas prints one."""
    if not text.startswith(("[", "{")):
        return None
    if (value := _json(text)) is not None:
        return value
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
