"""One line of a switching order, and its wording."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from restoration.case.model import Case
from restoration.case.phrases import count
from restoration.exercise.text.wording import SWITCH_NOUNS

Action = Literal[
    "trip",  # a breaker, or a substation that no switch parts from a fault
    "open",
    "close",
    "energize",  # a substation
    "start",  # generators, storage and PV
    "stop",
    "set",
    "shed",  # loads, at their own service switches
    "pick up",
    "issue",  # the clearance on a line
    "amend",
    "release",
    "confirm",  # the last line: the network is back to normal
    "hold",  # the last line: it cannot go back yet
]


class Aftermath(NamedTuple):
    """The network as an operation leaves it."""

    closed: int  # a bit mask of switches
    running: int  # and of units
    shed: frozenset[str]


@dataclass(frozen=True)
class Operation:
    minute: float
    action: Action
    targets: tuple[str, ...]
    crew: str | None = None  # None: from the control room
    tags: tuple[str, ...] = ()  # the open switches that limit a clearance
    lockouts: tuple[str, ...] = ()  # the sources inside those limits
    kw: Mapping[str, float] = field(default_factory=dict)  # set points, by unit
    customers: int = 0  # picked up, or dropped if negative
    note: str = ""
    returning: bool = False  # part of the return to normal
    after: Aftermath | None = field(default=None, compare=False)  # None if it moves nothing

    @property
    def by(self) -> str:
        if self.action == "trip":
            return "Protection"
        return self.crew if self.crew and self.action in ("open", "close") else "Control"


def instruction(case: Case, op: Operation) -> str:
    names = ", ".join(op.targets)
    buses = f"{'bus' if len(op.targets) == 1 else 'buses'} {names}"
    match op.action:
        case "trip":
            return op.note or f"Breaker {names} has tripped. Check open."
        case "open" | "close":
            switch = case.switch[names]
            what = f"{SWITCH_NOUNS[switch.kind]} {names} on {switch.line} at bus {switch.at}"
            state = "open" if op.action == "open" else "closed"
            return f"{op.action.upper()} {what}. Check {state}."
        case "energize":
            return f"ENERGIZE the busbar of substation {names}."
        case "start" | "stop" | "set":
            units = ", ".join(_unit(case, name, op) for name in op.targets)
            return f"{op.action.upper()} {units}. {op.note}".strip()
        case "shed" | "pick up":
            return f"{op.action.upper()} the load at {buses}."
        case "issue":
            return f"{_limits(op)}ISSUE clearance on {names} to crew {op.crew}."
        case "amend":
            moved = f"AMEND crew {op.crew}'s clearance on {names} to these limits"
            return f"{_limits(op)}{moved}, then remove its other tags."
        case "release":
            clear = f"Crew {op.crew} reports workers and grounds clear of {names}"
            return f"{clear}. RELEASE the clearance and remove its tags."
        case "confirm" | "hold":
            return op.note


def effect(op: Operation) -> str:
    verb = "Picks up" if op.customers > 0 else "Drops"
    return f"{verb} {count(abs(op.customers), 'customer')}" if op.customers else ""


def _limits(op: Operation) -> str:
    tags = f"Check open and tag {', '.join(op.tags)}. " if op.tags else ""
    return tags + (f"Lock out {', '.join(op.lockouts)}. " if op.lockouts else "")


def _unit(case: Case, name: str, op: Operation) -> str:
    kind = next((source.kind for source in case.sources if source.id == name), "storage")
    text = f"{'solar plant' if kind == 'pv' else kind} {name}"
    if (kw := op.kw.get(name)) is None:
        return text
    if round(kw) == 0:
        return f"{text} on standby"
    return f"{text} {'to charge at' if kw < 0 else 'to give'} {abs(kw):,.0f} kW"
