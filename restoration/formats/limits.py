"""How much a file may hold. Each limit is far above a 20,000-bus feeder."""

from pathlib import Path

from restoration.case.checks import MAX_ROWS, CaseError, Mistake

MB = 1_000_000
MAX_FILE_BYTES = 48 * MB
MAX_UNPACKED_BYTES = 200 * MB
MAX_TABLES = 100
MAX_COLUMNS = 1_000
MAX_CELLS = 5_000_000  # in one table, empty ones too


def check_size(size: int, source: str) -> None:
    """Refuse a file of `size` bytes if that is too many."""
    if size > MAX_FILE_BYTES:
        raise CaseError(source, [Mistake(f"is over the limit of {MAX_FILE_BYTES // MB} MB")])


def read_limited(path: Path, source: str) -> bytes:
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)  # a pipe does not know its size
    check_size(len(data), source)
    return data


def check_unpacked(size: int, source: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        cause = f"unpacks to {size / MB:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // MB} MB"
        raise CaseError(source, [Mistake(cause)])


def check_tables(count: int, source: str) -> None:
    if count > MAX_TABLES:
        raise CaseError(source, [Mistake(f"has {count:,} tables, and the limit is {MAX_TABLES}")])


def check_shape(rows: int, columns: int, table: str, source: str) -> None:
    for count, most, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            cause = f"spans {count:,} {noun}, and the limit is {most:,}"
            raise CaseError(source, [Mistake(cause, table)])
