"""What the map is sent, once a plan, and animates by itself. assets/js/api/ has the same types.

Lines, switches and buses that are given as numbers go by their position in the case.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TypedDict

from restoration.case.knowledge import Damage
from restoration.case.model import Case, Fault
from restoration.case.roads import Point
from restoration.case.run import Step, served_kw
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.text.wording import repair_text


class Frame(TypedDict):
    """The network from `minute` until the next frame."""

    minute: int
    supply: list[int]  # by zone: its leader's position among the firm sources, or -1 if dead
    open: list[int]
    tags: list[str]
    shed: list[int]
    output: dict[str, int]
    kw: float
    demand: float
    out: int  # customers


class UncheckedLines(TypedDict):
    until: float | None  # None if they still are
    lines: list[int]


class FaultMark(TypedDict):
    line: str
    reported: float
    repaired: float | None
    work: str


class WhatIfMark(TypedDict):
    choice: str
    thing: str
    id: str
    text: str


class CrewMark(TypedDict):
    id: str
    depot: str


# Places are in km.
TrackLeg = TypedDict(
    "TrackLeg",
    {"from": Point, "to": Point, "depart": float, "arrive": float, "end": float, "job": str},
)


class Scene(TypedDict):
    """All that the map draws, for an exercise and for a draft alike."""

    case: str  # its digest
    estimated: bool  # whether customers are counted from load
    frames: list[Frame]
    checks: list[UncheckedLines]
    faults: list[FaultMark]
    choices: list[WhatIfMark]
    crews: list[CrewMark]
    tracks: list[list[TrackLeg]]  # by crew


def frame(
    loaded: LoadedCase, step: Step, supply: Sequence[str | None], tags: Iterable[str] = ()
) -> Frame:
    case, served, zone = loaded.case, set(step.served), loaded.zones.of_bus
    leader = {s.id: n for n, s in enumerate(s for s in case.sources if s.kind != "pv")}
    opened = set(step.open_switches)
    dark = ((n, bus.id) for n, bus in enumerate(case.buses) if bus.p_kw and bus.id not in served)
    return {
        "minute": step.minute,
        "supply": [-1 if source is None else leader[source] for source in supply],
        "open": [n for n, switch in enumerate(case.switches) if switch.id in opened],
        "tags": list(tags),
        "shed": [n for n, bus in dark if supply[zone[bus]]],
        "output": {unit: round(output.p_kw) for unit, output in step.output.items()},
        "kw": served_kw(case, step),
        "demand": case.demand_kw(step.minute),
        "out": loaded.customers.out(step),
    }


def fault_mark(fault: Damage | Fault, reported: float = 0, repaired: float = math.inf) -> FaultMark:
    return {
        "line": fault.line,
        "reported": reported,
        "repaired": None if math.isinf(repaired) else repaired,
        "work": repair_text(fault.repair_minutes, fault.needs),
    }


def crew_marks(case: Case) -> list[CrewMark]:
    return [{"id": crew.id, "depot": crew.depot} for crew in case.crews]
