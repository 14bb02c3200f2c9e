"""Seeded storms for any feeder: faults, tripped breakers, patrols, depots and crews."""

import math
import random
import re
from collections.abc import Iterable

import networkx as nx

from restoration.case.model import (
    MAX_MINUTES,
    MOST_ESTIMATE_ERROR,
    Assessor,
    Case,
    Crew,
    Depot,
    Fault,
    Patrol,
    Resource,
)
from restoration.network.zones import Node, breaker_edges, wiring
from restoration.planning.assessment.damage import FORECAST_SHAPE

# For each node that a substation feeds, the breakers on the way to it, after the substation.
Guards = dict[Node, tuple[str | Node, ...]]

REPAIR_MINUTES = (30, 45, 60, 60, 90, 120)
# The paper's four materials and its truck.
RESOURCES = {"A": 3, "B": 2, "C": 5, "D": 2}
CAPACITY = 30
KIT = {"A": 3, "B": 3, "C": 1, "D": 3}
PATROL_MINUTES = 15
# The most patrols: on a small feeder, and on one of any size.
FEW_PATROLS, MOST_PATROLS = 8, 16
LINES_PER_PATROL = 150
MOST_CREWS, MOST_TEAMS = 1000, 100
PATROL_KMH = 15  # a slow drive, with an eye on the wires
STATION_LOADS = 2  # a station's busbars may carry a few
# Such as ", thirty faults" or " (3 faults)".
FAULT_COUNT = re.compile(
    r"[\s,:;(-]*\b(with )?(\d+|no|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve"
    r"|\w+teen|(twen|thir|for|fif|six|seven|eigh|nine)ty(-\w+)?)[ -]faults?\b\)?",
    re.IGNORECASE,
)


def usual_crews(faults: int) -> int:
    return max(2, round(1.2 * math.sqrt(max(faults, 0))))


def uncounted(name: str) -> str:
    """A case's name without its count of faults."""
    return FAULT_COUNT.sub("", name).strip(" ,:;-") or "Unnamed case"


def add_storm(
    case: Case,
    *,
    faults: int,
    crews: int,
    seed: int = 0,
    assessors: int | None = None,
    estimate_error: float | None = None,
) -> Case:
    """The case with a random storm in place of its own. Depots and materials are kept, if it has
    any, and by default its assessors and their error. Raises `ValueError` for a size out of range.
    """
    if not 0 <= (assessors or 0) <= MOST_TEAMS:
        raise ValueError(f"assessors must be from 0 to {MOST_TEAMS}")
    if not 0 <= (estimate_error or 0) <= MOST_ESTIMATE_ERROR:
        raise ValueError(f"the estimate error must be from 0 to {MOST_ESTIMATE_ERROR}")
    if not 0 <= faults <= len(case.lines):
        raise ValueError(f"faults must be from 0 to the feeder's {len(case.lines)} lines")
    if not 0 <= crews <= MOST_CREWS:
        raise ValueError(f"crews must be from 0 to {MOST_CREWS:,}")
    source = random.Random(seed)
    exposed = _exposed(case, _guards(case))
    hit = source.sample(exposed if faults <= len(exposed) else list(case.line), faults)
    tripped, dark = outage(case, hit)
    error = case.estimate_error if estimate_error is None else estimate_error
    assessed = bool(error or (case.assessors if assessors is None else assessors))
    patrols = min(MOST_PATROLS, max(FEW_PATROLS, len(dark) // LINES_PER_PATROL))
    if not assessed:  # with assessors, nothing may hint at the number of faults
        patrols = min(patrols, max(2, faults))
    resources = case.resources or tuple(Resource(id=r, size=n) for r, n in RESOURCES.items())
    depots = case.depots or _depots(case, 1 + crews // 6)
    # The case's own largest truck, or else the paper's.
    truck = max(case.crews, key=lambda crew: crew.capacity, default=None)
    capacity = truck.capacity if truck else max(CAPACITY, *(4 * r.size for r in resources))
    kit = truck.stock if truck else ({} if case.resources else KIT)
    stormy = case.replace(resources=resources)

    def needs() -> dict[str, int]:
        wanted: dict[str, int] = {}
        for resource in source.choices(resources, k=source.randint(2, 3)):
            if stormy.space(wanted) + resource.size <= capacity:
                wanted[resource.id] = wanted.get(resource.id, 0) + 1
        return dict(sorted(wanted.items()))

    stormy = stormy.replace(
        name=uncounted(case.name),
        depots=depots,
        crews=[
            Crew(id=f"C{n + 1}", depot=depots[n % len(depots)].id, capacity=capacity, stock=kit)
            for n in range(crews)
        ],
        faults=[
            Fault(line=line, repair_minutes=source.choice(REPAIR_MINUTES), needs=needs())
            for line in hit
        ],
        tripped=tripped,
        patrols=_patrols(dark, patrols),
    )
    if assessors is not None:
        stormy = stormy.replace(assessors=[_team(stormy, n) for n in range(assessors)])
    if assessed or stormy.settings.faults_per_km is not None:
        return _as_assessed(stormy, error, source)
    return stormy


def _team(case: Case, n: int) -> Assessor:
    kmh = case.assessors[0].patrol_kmh if case.assessors else PATROL_KMH
    return Assessor(id=f"T{n + 1}", depot=case.depots[n % len(case.depots)].id, patrol_kmh=kmh)


def _as_assessed(case: Case, error: float, source: random.Random) -> Case:
    """With a forecast, and with each repair time as the estimate of a true one. A forecast knows
    how fierce the storm was, roughly, and not how many faults that happened to make."""
    fierceness = source.gammavariate(len(case.faults) + 1 / 3, 1)
    expected = fierceness * source.lognormvariate(0, FORECAST_SHAPE**-0.5)
    per_km = float(f"{expected / max(sum(case.line_km.values()), 1e-3):.2g}")
    faults = [
        fault.replace(
            estimate_minutes=fault.repair_minutes,
            repair_minutes=min(
                MAX_MINUTES, math.ceil(fault.repair_minutes * source.lognormvariate(0, error))
            ),
        )
        for fault in case.faults
    ]
    settings = case.settings.replace(faults_per_km=per_km, estimate_error=error)
    return case.replace(settings=settings, faults=faults if error else case.faults)


def _guards(case: Case) -> Guards:
    graph = wiring(case, [switch.id for switch in case.switches if not switch.closed])
    breakers = breaker_edges(case)
    guards: Guards = {}
    for root in (("bus", s.bus) for s in case.sources if s.kind == "substation"):
        guards[root] = (root,)
        for parent, node in nx.dfs_edges(graph, root):
            breaker = breakers.get(frozenset((parent, node)))
            guards.setdefault(node, (*guards[parent], breaker) if breaker else guards[parent])
    return guards


def _exposed(case: Case, guards: Guards) -> list[str]:
    """All lines but a station's own: those before every breaker, unless they feed many loads."""
    inside = {node for node, way in guards.items() if len(way) == 1}
    loads = sum(case.bus[name].p_kw > 0 for kind, name in inside if kind == "bus")
    if loads > STATION_LOADS:
        return list(case.line)
    return [line for line in case.line if ("line", line) not in inside]


def outage(case: Case, hit: Iterable[str]) -> tuple[list[str], list[str]]:
    """The breakers that these faults trip, and the lines left dark, in the order of a walk."""
    guards = _guards(case)
    blown = {guards["line", line][-1] for line in hit if ("line", line) in guards}
    dark = [name for (kind, name), way in guards.items() if kind == "line" and blown & set(way)]
    return sorted(name for name in blown if isinstance(name, str)), dark


def _patrols(lines: list[str], count: int) -> list[Patrol]:
    size = math.ceil(len(lines) / count) or 1
    return [
        Patrol(id=f"A{n + 1}", minute=PATROL_MINUTES * (n + 1), lines=tuple(lines[at : at + size]))
        for n, at in enumerate(range(0, len(lines), size))
    ]


def _depots(case: Case, count: int) -> tuple[Depot, ...]:
    """One in the middle of each of `count` strips of the feeder, from west to east."""
    buses = sorted(case.buses, key=lambda bus: bus.x)
    size = math.ceil(len(buses) / count)
    taken = case.line.keys() | case.switch.keys()
    names = (name for n in range(1, len(taken) + count + 1) if (name := f"D{n}") not in taken)
    strips = (buses[at : at + size] for at in range(0, len(buses), size))
    return tuple(
        Depot(
            id=next(names),
            x=round(sum(bus.x for bus in strip) / len(strip), 3),
            y=round(sum(bus.y for bus in strip) / len(strip), 3),
        )
        for strip in strips
    )
