"""Each reported fault: who is behind it, its crew, and how far its repair has come."""

from typing import Literal, NamedTuple

from restoration.case.knowledge import Damage
from restoration.case.run import step_at
from restoration.case.timeline import Visit
from restoration.exercise.customers import dark_buses
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.snapshot import Snapshot
from restoration.network.safety import mends

FaultState = Literal["No crew", "Queued", "En route", "In repair", "Repaired"]  # as work goes


class FaultStatus(NamedTuple):
    line: str
    customers: int  # in its zone and beyond it, in the normal configuration
    out: int  # of those
    crew: str | None
    state: FaultState
    done: float | None


def fault_statuses(snapshot: Snapshot, minute: float) -> list[FaultStatus]:
    """Of the faults reported by this minute, past or planned."""
    length, customers = snapshot.case.settings.step_minutes, snapshot.loaded.customers.by_bus
    dark = dark_buses(snapshot.case, step_at(snapshot.plan.steps, int(minute // length) * length))
    found = []
    for damage in (d for d in snapshot.reported.damage.values() if d.reported <= minute):
        buses = _behind(snapshot.loaded, damage)
        behind, out = (sum(customers[bus] for bus in some) for some in (buses, buses & dark))
        visit = next((v for v in snapshot.plan.visits if mends(v, damage)), None)
        crew, done = (visit.crew, visit.end) if visit else (None, None)
        state = _state(visit, minute) if visit or snapshot.status == "settled" else "Queued"
        found.append(FaultStatus(damage.line, behind, out, crew, state, done))
    return found


def _behind(loaded: LoadedCase, damage: Damage) -> set[str]:
    line, trees = loaded.case.line[damage.line], loaded.trees
    zone = loaded.zones.zones[loaded.zones.of_line[line.id]].buses
    tops = [bus for bus in zone if trees.parent.get(bus) not in zone]
    tops += [bus for bus in (line.from_bus, line.to_bus) if trees.line_to.get(bus) == line.id]
    return {bus for top in tops for bus in trees.beyond(top)}


def _state(visit: Visit | None, minute: float) -> FaultState:
    if visit is None:
        return "No crew"
    if minute >= visit.start:
        return "Repaired" if minute >= visit.end else "In repair"
    return "En route" if minute >= visit.depart else "Queued"
