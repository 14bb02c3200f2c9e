"""What the control room knows at one minute: all that a planner learns of the storm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from restoration.case.choices import Choices, IdSet
from restoration.case.model import Case

# Under `ac` a step keeps its limits in the linear model and in an AC flow. `linear` is the paper's.
Physics = Literal["ac", "linear"]
PHYSICS_NAMES: dict[Physics, str] = {"ac": "AC", "linear": "linear"}


def as_physics(name: object) -> Physics:
    for physics in PHYSICS_NAMES:
        if name == physics:
            return physics
    raise ValueError(f"there is no physics {name!r:.60}; choose from {', '.join(PHYSICS_NAMES)}")


@dataclass(frozen=True)
class Damage:
    """A reported fault. Only a repair that starts at or after `reported` mends it."""

    line: str
    repair_minutes: float
    needs: Mapping[str, int]
    reported: float


@dataclass(frozen=True)
class Knowledge:
    minute: float
    unchecked: IdSet
    damage: tuple[Damage, ...]  # one a line at most; repaired ones may stay listed
    tripped: IdSet = frozenset()  # breakers that tripped now: open for this step
    choices: Choices = field(default_factory=Choices)
    physics: Physics = "linear"  # as in a stored plan that names none


def scripted_knowledge(case: Case, minute: float, physics: Physics = "ac") -> Knowledge:
    """What the case's own patrols have reported by `minute`."""
    unchecked = frozenset(line for line, due in case.patrol_minute.items() if due > minute)
    damage = tuple(
        Damage(fault.line, fault.repair_minutes, fault.needs, case.patrol_minute.get(fault.line, 0))
        for fault in sorted(case.faults, key=lambda fault: fault.line)
        if fault.line not in unchecked
    )
    return Knowledge(minute, unchecked, damage, physics=physics)
