"""What the control room knows at one minute: all that a planner learns of the storm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from pydantic import Field

from restoration.case.choices import Choices, IdSet
from restoration.case.model import Case, Fault
from restoration.case.timeline import Record

# Under `ac` a step keeps its limits in the linear model and in an AC flow. `linear` is the paper's.
Physics = Literal["ac", "linear"]
PHYSICS_NAMES: dict[Physics, str] = {"ac": "AC", "linear": "linear"}
# Lines are reported at the case's own minutes, or by teams on a fixed walk or on planned routes.
PatrolMode = Literal["scripted", "sweep", "planned"]


def as_physics(name: object) -> Physics:
    for physics in PHYSICS_NAMES:
        if name == physics:
            return physics
    raise ValueError(f"there is no physics {name!r:.60}; choose from {', '.join(PHYSICS_NAMES)}")


def patrol_mode(case: Case, name: object = None) -> PatrolMode:
    """By default, teams are routed if the case has any. Raises `ValueError`."""
    if name is None:
        return "planned" if case.assessors else "scripted"
    for mode in get_args(PatrolMode):
        if name == mode and (case.assessors or mode == "scripted"):
            return mode
        if name == mode:
            raise ValueError(
                f"{mode} patrols need assessors, and this case has none; "
                "add some with `restoration storm --assessors N`"
            )
    known = ", ".join(get_args(PatrolMode))
    raise ValueError(f"there are no patrols called {name!r:.60}; choose from {known}")


@dataclass(frozen=True)
class Damage:
    """A reported fault. Only a repair that starts at or after `reported` mends it."""

    line: str
    repair_minutes: float
    needs: Mapping[str, int]
    reported: float
    estimated: bool = False  # its true time will be heard once a crew has begun
    overrun_minutes: float = 0  # supposed, in a what-if or a surprise
    # The pauses of the crew that is at work on it, less the work that earlier crews have done.
    extra_minutes: float = 0

    def allowed_minutes(self, case: Case) -> float:
        """The time that a plan gives its repair. No work that relies on an estimated repair may
        begin before its true time is heard: within a step, or two after a re-plan in mid-step."""
        minutes = self.repair_minutes
        if self.overrun_minutes or self.extra_minutes:
            minutes = max(1, minutes + self.overrun_minutes + self.extra_minutes)
        if not self.estimated:
            return minutes
        step = case.settings.step_minutes
        heard = step * (1 + any(patrol.minute % step for patrol in case.patrols))
        return max(minutes, heard + max(case.settings.switch_minutes, 1))


@dataclass(frozen=True)
class Knowledge:
    """All that has been reported and chosen by one minute."""

    minute: float
    unchecked: IdSet
    damage: tuple[Damage, ...]  # one a line at most; repaired ones may stay listed
    tripped: IdSet = frozenset()  # breakers that tripped now: open for this step
    choices: Choices = field(default_factory=Choices)
    physics: Physics = "linear"  # as in a stored plan that names none
    patrols: PatrolMode = "scripted"
    # It is folded from the log, so no stored plan repeats it.
    record: Annotated[Record, Field(exclude=True)] = field(default_factory=Record)


def as_found(fault: Fault, minute: float) -> Damage:
    """What an assessor reports of a fault."""
    minutes = fault.estimate_minutes or fault.repair_minutes
    return Damage(fault.line, minutes, fault.needs, minute, fault.estimate_minutes is not None)


def start_unchecked(case: Case, patrols: PatrolMode) -> list[str]:
    return [line for line, due in case.patrol_minute.items() if due > 0 or patrols != "scripted"]


def scripted_knowledge(case: Case, minute: float, physics: Physics = "ac") -> Knowledge:
    """What the case's own patrols have reported by `minute`."""
    unchecked = frozenset(line for line, due in case.patrol_minute.items() if due > minute)
    damage = tuple(
        as_found(fault, case.patrol_minute.get(fault.line, 0))
        for fault in sorted(case.faults, key=lambda fault: fault.line)
        if fault.line not in unchecked
    )
    return Knowledge(minute, unchecked, damage, physics=physics)
