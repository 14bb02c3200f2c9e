"""One line of a switching order, and its wording."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from restoration.case.model import Case
from restoration.case.phrases import count
from restoration.exercise.text.wording import SWITCH_NOUNS
from restoration.handover.sequencing.state import SwitchingState

Action = Literal[
    "trip",  # a breaker, or a substation that no switch parts from a fault
    "open",
    "close",
    "energize",  # a substation
    "start",  # generators, storage and PV
    "stop",
    "set",
    "neutral",  # the regulators of a line
    "automatic",
    "shed",  # loads, at their own service switches
    "pick up",
    "tag",  # these five only where a trainee does the procedure by hand
    "untag",
    "lock out",
    "unlock",
    "ground",
    "issue",  # the clearance on a line
    "amend",
    "release",
    "confirm",  # the last line: the network is back to normal
    "hold",  # the last line: it cannot go back yet
]


@dataclass(frozen=True)
class Operation:
    minute: float
    action: Action
    targets: tuple[str, ...]
    crew: str | None = None  # None: from the control room
    tags: tuple[str, ...] = ()  # the open switches that limit a clearance
    lockouts: tuple[str, ...] = ()  # the sources inside those limits
    # By unit, in kW + j kvar. None for a solar plant that is to give all that it can.
    set_points: Mapping[str, complex | None] = field(default_factory=dict)
    customers: int = 0  # picked up, or dropped if negative
    interrupts: tuple[str, ...] = ()  # in the return to normal, the buses that it drops
    automatic: bool = False  # in a drill, if nobody ordered it
    note: str = ""
    returning: bool = False  # part of the return to normal
    after: SwitchingState | None = field(default=None, compare=False)  # None if it moves nothing

    @property
    def by(self) -> str:
        if self.action == "trip":
            return "Protection"
        if self.automatic:
            return "Automatic"
        return self.crew if self.crew and self.action in ("open", "close", "ground") else "Control"


def instruction(case: Case, op: Operation) -> str:
    names = ", ".join(op.targets)
    match op.action:
        case "trip":
            return op.note or f"Breaker {names} has tripped. Check open."
        case "open" | "close":
            switch = case.switch[names]
            what = f"{SWITCH_NOUNS[switch.kind]} {names} on {switch.line} at bus {switch.at}"
            state = "open" if op.action == "open" else "closed"
            return f"{op.action.upper()} {what}. Check {state}. {op.note}".strip()
        case "energize":
            return f"ENERGIZE the busbar of substation {names}."
        case "start" | "stop" | "set":
            units = ", ".join(_unit(case, name, op) for name in op.targets)
            return f"{op.action.upper()} {units}. {op.note}".strip()
        case "shed" | "pick up":
            units = ", ".join(_unit(case, name, op) for name in op.set_points)
            together = f" At the same time, SET {units}." * bool(units)
            return f"{op.action.upper()} the load at {_buses(op.targets)}.{together}"
        case "neutral":
            return f"Put the regulator on {names} in NEUTRAL, with its control off. {op.note}"
        case "automatic":
            return f"Put the regulator on {names} back on AUTOMATIC control."
        case "tag":
            return f"TAG {names} open."
        case "lock out":
            return f"LOCK OUT {names}."
        case "untag" | "unlock":
            return f"REMOVE the {'tag' if op.action == 'untag' else 'lock'} from {names}."
        case "ground":
            return f"TEST {names} dead, and GROUND it."
        case "issue":
            return f"{_limits(op)}ISSUE clearance on {names} to crew {op.crew}."
        case "amend":
            moved = f"AMEND crew {op.crew}'s clearance on {names} to these limits"
            return f"{_limits(op)}{moved}, then remove its other tags. {op.note}".strip()
        case "release":
            clear = f"Crew {op.crew} reports workers and grounds clear of {names}"
            return f"{clear}. RELEASE the clearance and remove its tags. {op.note}".strip()
        case "confirm" | "hold":
            return op.note


def effect(op: Operation) -> str:
    verb = "Picks up" if op.customers > 0 else "Drops"
    where = f", at {_buses(op.interrupts)}" if op.interrupts else ""
    return f"{verb} {count(abs(op.customers), 'customer')}{where}" if op.customers else ""


def _buses(names: Sequence[str]) -> str:
    return f"{'bus' if len(names) == 1 else 'buses'} {', '.join(names)}"


def _limits(op: Operation) -> str:
    tags = f"Check open and tag {', '.join(op.tags)}. " if op.tags else ""
    return tags + (f"Lock out {', '.join(op.lockouts)}. " if op.lockouts else "")


def _unit(case: Case, name: str, op: Operation) -> str:
    kind = next((source.kind for source in case.sources if source.id == name), "storage")
    text = f"{'solar plant' if kind == 'pv' else kind} {name}"
    if name not in op.set_points:
        return text + " to hold the voltage" * bool(op.set_points)
    if (kva := op.set_points[name]) is None:
        return f"{text} to give all that it can"
    kw, kvar = round(kva.real), round(kva.imag) * (kind != "pv")
    if not (kw or kvar):
        return f"{text} on standby"
    text += f" {'to charge at' if kw < 0 else 'to give'} {abs(kw):,} kW"
    return text + f" and {'to absorb ' * (kvar < 0)}{abs(kvar):,} kvar" * bool(kvar)


def freeing(devices: tuple[Sequence[str], Sequence[str]], needed: Collection[str]) -> str:
    """What becomes of these tags and locks, which a clearance gives up. Others may need some."""
    kept = [name for names in devices for name in names if name in needed]
    unlocked = [name for name in devices[1] if name not in needed]
    said = [f"Take the lock off {', '.join(unlocked)}."] * bool(unlocked)
    said += [f"LEAVE {', '.join(kept)} tagged or locked, for another clearance."] * bool(kept)
    return " ".join(said)
