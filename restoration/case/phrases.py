"""Counts, lists of ids and rounded figures, as every layer's messages give them."""

import math
from collections.abc import Sequence


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def some(names: Sequence[str], most: int = 4) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def whole_minute(minute: float) -> int:
    """Halves go up, so that two times a whole number of minutes apart read so."""
    return math.floor(minute + 0.5)


def kwh_more(one: float, other: float) -> int:
    """The difference between two energies as they are shown, so that it can be checked by eye."""
    return round(one) - round(other)


def minutes_later(one: float, other: float) -> int:
    """The same for two times on the clock."""
    return whole_minute(one) - whole_minute(other)


def share_served(kw: float, demand: float) -> str:
    """Rounded down, so that 100% means everyone."""
    return f"{math.floor(100 * kw / demand + 1e-6) if demand else 100}%"


def percent_up(share: float) -> str:
    """A limit is rounded up: to a whole percent, or below 1% to a tenth."""
    tenths = math.ceil(round(1000 * share, 6))
    return f"{tenths / 10:g}%" if tenths < 10 else f"{math.ceil(tenths / 10)}%"


def gap_text(gap: float) -> str:
    if gap >= 1:
        return "Not proved to be near the best"
    return f"Within {percent_up(gap)} of the best possible" if gap else "Proved the best possible"
