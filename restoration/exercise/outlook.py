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


def restored_at(moment: Moment) -> int | None:
    """The minute from which the plan serves all load, if it ever does."""
    return all_served_from(moment.case, moment.plan)
