"""The case's tables and columns, and what each holds, as the model declares them."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from restoration.case.model import Case, Row, Settings

Kind = Literal["text", "choice", "number", "flag", "clock", "ids", "units"]

ROWS: dict[str, type[Row]] = {
    name: get_args(field.annotation)[0]
    for name, field in Case.model_fields.items()
    if get_origin(field.annotation) is tuple and name != "tripped"
}


def _kind(annotation: Any) -> Kind:
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = get_args(annotation)[0]
    kinds: dict[object, Kind] = {str: "text", Literal: "choice", bool: "flag"}
    kinds |= {int: "number", float: "number", tuple: "ids", dict: "units"}
    return kinds[get_origin(annotation) or annotation]


def _columns(row: type[Row]) -> dict[str, Kind]:
    return {f.alias or name: _kind(f.annotation) for name, f in row.model_fields.items()}


COLUMNS: dict[str, dict[str, Kind]] = {
    "settings": _columns(Settings) | {"start": "clock"},
    **{table: _columns(row) for table, row in ROWS.items()},
}
_ALIASES = {"frombus": "from", "tobus": "to", "origin": "from", "destination": "to"}
_ALIASES |= {"xkm": "x", "ykm": "y"}


@lru_cache(1024)
def _folded(name: str) -> str:
    letters = re.sub(r"[\W_]", "", name.casefold())
    return _ALIASES.get(letters, letters)


def match_names(names: Iterable[str], known: Iterable[str]) -> Mapping[str, str]:
    """The known name that each stands for, whatever its case, spaces and punctuation.

    A name spelt exactly wins, and leaves its look-alikes as unknown names.
    """
    given = list(names)
    exact = set(known).intersection(given)
    free = {_folded(name): name for name in known if name not in exact}
    return {name: name if name in exact else free.get(_folded(name), name) for name in given}
