"""Readings of a moment: the crews' duties, the switching order and the end of the outage."""

from dataclasses import dataclass
from typing import Literal

from restoration.case.model import Crew
from restoration.case.run import Visit, served_kw
from restoration.exercise.moment import Moment


@dataclass(frozen=True)
class Duty:
    crew: Crew
    current: Visit | None
    driving: bool
    later: tuple[Visit, ...]
    stock: dict[str, int]


@dataclass(frozen=True)
class Operation:
    minute: float
    action: Literal["open", "close", "trip"]
    switch: str
    crew: str | None  # None: from the control room


def duties(moment: Moment) -> list[Duty]:
    now, found = moment.minute, []
    for crew in moment.case.crews:
        own = [visit for visit in moment.plan.visits if visit.crew == crew.id]
        stocks = [v.stock for v in own if v.end <= now and v.stock is not None]
        ahead = [visit for visit in own if visit.end > now]
        current = ahead.pop(0) if ahead and ahead[0].depart <= now else None
        driving = current is not None and current.arrive > now
        found.append(Duty(crew, current, driving, tuple(ahead), dict([crew.stock, *stocks][-1])))
    return found


def switching_order(moment: Moment) -> list[Operation]:
    """Done and planned. Within a minute, switches open before any closes."""
    case, plan = moment.case, moment.plan
    order = [
        Operation(
            visit.end, "open" if visit.action == "open" else "close", visit.target, visit.crew
        )
        for visit in plan.visits
        if visit.action in ("open", "close")
    ]
    known = {entry.situation.minute: entry.situation for entry in moment.log}
    remote = {switch.id for switch in case.switches if switch.kind != "manual"}
    before = remote & case.open_at_start
    for step in plan.steps:
        after = remote.intersection(step.open_switches)
        trips = known[step.minute].trips.values() if step.minute in known else ()
        order += (
            Operation(step.minute, "trip" if name in trips else "open", name, None)
            for name in after - before
        )
        order += (Operation(step.minute, "close", name, None) for name in before - after)
        before = after
    rank = ("trip", "open", "close")
    return sorted(order, key=lambda o: (o.minute, rank.index(o.action), not o.crew, o.switch))


def restored_at(moment: Moment) -> int | None:
    """The minute from which the plan serves all load, if it ever does."""
    minute = None
    for step in reversed(moment.plan.steps):
        if served_kw(moment.case, step) < moment.case.demand_kw(step.minute) - 1e-6:
            break
        minute = step.minute
    return minute
