"""Readings of a snapshot: the crews' duties and the end of the outage."""

from dataclasses import dataclass

from restoration.case.model import Crew
from restoration.case.timeline import Visit
from restoration.exercise.plan_totals import all_served_from
from restoration.exercise.snapshot import Snapshot


@dataclass(frozen=True)
class CrewStatus:
    """What one crew is doing at one minute, and what it has left to do."""

    crew: Crew
    current: Visit | None
    driving: bool
    later: tuple[Visit, ...]
    stock: dict[str, int]


def crew_statuses(snapshot: Snapshot, minute: float | None = None) -> list[CrewStatus]:
    """Now, or at another minute of the plan."""
    now, found = snapshot.minute if minute is None else minute, []
    for crew in snapshot.case.crews:
        own = [visit for visit in snapshot.plan.visits if visit.crew == crew.id]
        stocks = [v.stock for v in own if v.end <= now and v.stock is not None]
        ahead = [visit for visit in own if visit.end > now]
        current = ahead.pop(0) if ahead and ahead[0].depart <= now else None
        driving = current is not None and current.arrive > now
        found.append(
            CrewStatus(crew, current, driving, tuple(ahead), dict([crew.stock, *stocks][-1]))
        )
    return found


def awaited_repairs(snapshot: Snapshot, job: Visit) -> list[str]:
    """The lines beside a switch that are still being repaired while a crew prepares to close it."""
    if job.action != "close":
        return []
    zone, sides = snapshot.loaded.zones.of_line, snapshot.loaded.zones.sides[job.target]
    repairs = (v for v in snapshot.plan.visits if v.action == "repair" and zone[v.target] in sides)
    return [v.target for v in repairs if job.start < v.end <= job.end + 1e-6]


def restored_at(snapshot: Snapshot) -> int | None:
    """The minute from which the plan serves all load, if it ever does."""
    return all_served_from(snapshot.case, snapshot.plan)
