"""What the map is sent, once a plan, and animates by itself. assets/js/api/ has the same types.

Lines, switches and buses that are given as numbers go by their position in the case.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

from restoration.case.knowledge import Damage
from restoration.case.model import Case, Fault
from restoration.case.phrases import share_served
from restoration.case.roads import Point
from restoration.case.run import served_kw
from restoration.case.timeline import Inspection, Step
from restoration.dashboard.map.island_colours import island_colours
from restoration.exercise.customers import dark_buses
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.status.teams import exit_bus
from restoration.exercise.text.wording import damage_text, repair_text


class Frame(TypedDict):
    """The network from `minute` until the next frame."""

    minute: float
    supply: list[int]  # by zone: its leader's position among the firm sources, or -1 if dead
    colours: dict[int, int]  # by leader
    open: list[int]
    tags: list[str]
    lockouts: list[str]
    shed: list[int]
    phases: dict[str, dict[str, str]]  # of each `bus` and `line` that lacks one, by id
    output: dict[str, int]
    kw: float
    demand: float
    out: int  # customers
    metered: bool  # False if `output` says only which units run
    figures: dict[str, str]  # `kw`, `demand` and `out` in words, for the top bar


class UncheckedLines(TypedDict):
    until: float | None  # None if they still are
    lines: list[int]


class FaultMark(TypedDict):
    line: str
    reported: float
    repaired: float | None
    work: str
    done: str | None  # `repaired`, on the clock


class WhatIfMark(TypedDict):
    choice: str
    thing: str
    id: str
    text: str
    since: float
    until: float | None


class CrewMark(TypedDict):
    id: str
    depot: str
    since: float
    # Only assessors have one: when they pass each bus, and the line to it, or -1 for a drive.
    patrol: list[tuple[float, int, int]] | None


# Places are in km.
TrackLeg = TypedDict(
    "TrackLeg",
    {
        "from": Point,
        "to": Point,
        "depart": float,
        "arrive": float,
        "end": float,
        "job": str,
        "target": str,
        "there": str,
        "done": str,
    },
)


class Scene(TypedDict):
    """All that the map draws, for an exercise and for a draft alike."""

    case: str  # its public id
    estimated: bool  # whether customers are counted from load
    frames: list[Frame]
    checks: list[UncheckedLines]
    faults: list[FaultMark]
    choices: list[WhatIfMark]
    lifted: list[WhatIfMark]
    crews: list[CrewMark]
    tracks: list[list[TrackLeg]]  # by crew


def frame(
    loaded: LoadedCase,
    step: Step,
    supply: Sequence[str | None],
    tags: Iterable[str] = (),
    before: Frame | None = None,
) -> Frame:
    case, zone = loaded.case, loaded.zones.of_bus
    leader = {s.id: n for n, s in enumerate(s for s in case.sources if s.kind != "pv")}
    leaders = [-1 if source is None else leader[source] for source in supply]
    opened, dark = set(step.open_switches), dark_buses(case, step)
    kw, demand, out = (
        served_kw(case, step),
        case.demand_kw(step.minute),
        sum(loaded.customers.by_bus[bus] for bus in dark),
    )
    short = loaded.short_of_phases(step, supply)
    return {
        "minute": step.minute,
        "supply": leaders,
        "colours": island_colours(loaded.zones, leaders, before["colours"] if before else {}),
        "open": [n for n, switch in enumerate(case.switches) if switch.id in opened],
        "tags": list(tags),
        "lockouts": [],
        "shed": [n for n, bus in enumerate(case.buses) if bus.id in dark and supply[zone[bus.id]]],
        "phases": {"bus": short.buses, "line": short.lines},
        "output": {unit: round(output.p_kw) for unit, output in step.output.items()},
        "kw": kw,
        "demand": demand,
        "out": out,
        "metered": True,
        "figures": {
            "served": share_served(kw, demand),
            "load": f"{kw:,.0f} of {demand:,.0f} kW",
            "out": f"{out:,}",
        },
    }


def fault_mark(
    case: Case, fault: Damage | Fault, reported: float = 0, repaired: float = math.inf
) -> FaultMark:
    planned = not math.isinf(repaired)
    return {
        "line": fault.line,
        "reported": reported,
        "repaired": repaired if planned else None,
        "work": damage_text(case, fault)
        if isinstance(fault, Damage)
        else repair_text(case, fault.repair_minutes, fault.needs),
        "done": case.settings.clock(repaired) if planned else None,
    }


def crew_marks(
    case: Case, added: Mapping[str, float], inspections: Sequence[Inspection] = ()
) -> list[CrewMark]:
    """The crews, then the teams. `added` has the minute of each that came after the start."""
    patrols = {team.id: list[tuple[float, int, int]]() for team in case.assessors}
    bus, line = ({id: n for n, id in enumerate(ids)} for ids in (case.bus, case.line))
    for each in (each for each in inspections if each.assessor in patrols):
        own = patrols[each.assessor]
        if not own or each.depart > own[-1][0] + 0.01:  # it was turned or held up on the way
            near = min(case.buses, key=lambda b: math.dist((b.x, b.y), each.origin))
            own.append((each.depart, bus[near.id] if own or each.depart else -1, -1))
        own += (
            (each.start, bus[each.entry], -1),
            (each.end, bus[exit_bus(case, each)], line[each.line]),
        )
    return [
        {"id": c.id, "depot": c.depot, "since": added.get(c.id, 0), "patrol": patrols.get(c.id)}
        for c in case.staff
    ]
