"""Readings of a moment: the crews' duties and the end of the outage."""

from dataclasses import dataclass

from restoration.case.model import Crew
from restoration.case.run import Visit
from restoration.exercise.contrast import all_served_from
from restoration.exercise.moment import Moment


@dataclass(frozen=True)
class Duty:
    crew: Crew
    current: Visit | None
    driving: bool
    later: tuple[Visit, ...]
    stock: dict[str, int]


def duties(moment: Moment, minute: float | None = None) -> list[Duty]:
    """Now, or at another minute of the plan."""
    now, found = moment.minute if minute is None else minute, []
    for crew in moment.case.crews:
        own = [visit for visit in moment.plan.visits if visit.crew == crew.id]
        stocks = [v.stock for v in own if v.end <= now and v.stock is not None]
        ahead = [visit for visit in own if visit.end > now]
        current = ahead.pop(0) if ahead and ahead[0].depart <= now else None
        driving = current is not None and current.arrive > now
        found.append(Duty(crew, current, driving, tuple(ahead), dict([crew.stock, *stocks][-1])))
    return found


def awaited_repairs(moment: Moment, job: Visit) -> list[str]:
    """The lines beside a switch that are still being repaired while a crew prepares to close it."""
    if job.action != "close":
        return []
    switch, zone = moment.case.switch[job.target], moment.feeder.line_zone
    sides = zone[switch.line], moment.feeder.bus_zone[switch.at]
    repairs = (v for v in moment.plan.visits if v.action == "repair" and zone[v.target] in sides)
    return [v.target for v in repairs if job.start < v.end <= job.end + 1e-6]


def restored_at(moment: Moment) -> int | None:
    """The minute from which the plan serves all load, if it ever does."""
    return all_served_from(moment.case, moment.plan)
