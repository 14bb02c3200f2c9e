"""Which lines must stay dead and until when, and what a crew must not close onto."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case
from restoration.case.timeline import SWITCHING, Visit
from restoration.network.islands import find_islands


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


def open_by_hand(case: Case, visits: Iterable[Visit], minute: float) -> set[str]:
    """The manual switches that stand open once the visits that end by this minute are done."""
    opened = {switch.id for switch in case.switches if switch.hand_operated and not switch.closed}
    moves = (v for v in visits if v.action in SWITCHING and v.end <= minute + 1e-6)
    for visit in sorted(moves, key=lambda visit: visit.end):
        opened = opened | {visit.target} if visit.action == "open" else opened - {visit.target}
    return opened


class ClosingHazard(NamedTuple):
    """What is wrong with closing a manual switch, however the remote ones stand."""

    loop: bool  # it would make one, or join two substations
    lines: frozenset[str]  # the unsafe ones on its two sides


def closing_hazard(
    case: Case, known: Knowledge, visits: Sequence[Visit], name: str, minute: float
) -> ClosingHazard | None:
    """After these visits, which must not include the closing itself."""
    stuck, switch = known.choices.stuck, case.switch[name]
    opened = (open_by_hand(case, visits, minute) | case.remote_switches) - stuck.keys()
    opened |= {name, *(each for each, closed in stuck.items() if not closed)}
    sides = [
        i for i in find_islands(case, opened) if switch.at in i.buses or switch.line in i.lines
    ]
    loop = len(sides) == 1 or all(side.substations for side in sides)
    unsafe = unsafe_lines(known, visits, minute)
    lines = frozenset(line for side in sides for line in side.lines & unsafe)
    return ClosingHazard(loop, lines) if loop or lines else None
