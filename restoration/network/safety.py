"""Which lines must stay dead, and until when."""

import math
from collections.abc import Iterable

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.run import Visit


def mends(visit: Visit, damage: Damage) -> bool:
    return (
        visit.action == "repair" and visit.target == damage.line and visit.start >= damage.reported
    )


def repaired_at(damage: Damage, visits: Iterable[Visit]) -> float:
    """The minute its repair ends: infinity if no visit mends it."""
    return min((visit.end for visit in visits if mends(visit, damage)), default=math.inf)


def unsafe_lines(knowledge: Knowledge, visits: Iterable[Visit], minute: float) -> frozenset[str]:
    """The lines that are unchecked, or reported and not yet repaired, at `minute`."""
    repairs = [visit for visit in visits if visit.action == "repair"]
    return knowledge.unchecked | {
        damage.line
        for damage in knowledge.damage
        if damage.reported <= minute < repaired_at(damage, repairs) - 1e-6
    }
