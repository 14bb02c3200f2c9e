"""One point in a storm's log, with its plan: all that a view may know."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from restoration.case.choices import amended
from restoration.case.model import Case, Crew
from restoration.case.run import Plan, Step
from restoration.exercise.check import Check
from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.feeder import Feeder
from restoration.exercise.situation import Situation
from restoration.exercise.tree import FIRST_BRANCH
from restoration.network.safety import repaired_at

LineState = Literal["unchecked", "damaged", "repaired", "clear"]
FINAL_STAGES = ("settled", "ordered")  # plans that the pool has nothing to add to


@dataclass(frozen=True)
class Moment:
    feeder: Feeder
    log: tuple[Entry, ...]  # from the start of the storm to this moment
    plan: Plan
    previous: Plan | None  # the full plan that this one replaced
    changes: Mapping[int, str]  # by entry: what its re-plan changed
    status: Literal["planning", "settled", "failed"]
    notice: str
    version: str  # differs whenever anything here does
    check: Check | None = None  # of this plan, at this entry
    branch: str = FIRST_BRANCH
    branch_count: int = 1
    ahead: tuple[Entry, ...] = ()  # the rest of the branch, if the user has gone back

    @cached_property
    def case(self) -> Case:
        """For views: with added crews and critical loads. Planners take `feeder.case`."""
        return amended(self.feeder.case, self.situation.choices)

    @property
    def situation(self) -> Situation:
        return self.log[-1].situation

    @property
    def drill(self) -> bool:
        """Whether a person gives the orders, and the plan is only what follows from them."""
        return self.log[0].event.in_drill

    @property
    def minute(self) -> float:
        return self.situation.minute

    @property
    def step(self) -> Step:
        return self.plan.steps[int(self.minute // self.case.settings.step_minutes)]

    @property
    def finished(self) -> bool:
        """Whether every line is checked and the plan has run its course."""
        ended = self.minute >= self.plan.steps[-1].minute
        return self.status == "settled" and ended and not self.situation.unchecked

    def admit(self, event: Event) -> None:
        """Raises `RefusedError` if this kind of event has no place in this storm."""
        if event.in_drill != self.drill:
            raise RefusedError(f"That is {'not' if self.drill else 'only'} for training exercises.")

    def crew(self, name: str) -> Crew:
        """Raises `RefusedError` if there is no such crew."""
        for crew in self.case.crews:
            if crew.id == name:
                return crew
        raise RefusedError(f"There is no crew {name!r:.60}.")

    def then(self, step: Step) -> Situation:
        """What was known and chosen when a step of the plan began, or is now if it is to come."""
        return next(e.situation for e in reversed(self.log) if e.situation.minute <= step.minute)

    def supply(self, step: Step) -> list[str | None]:
        """For each zone, the source that holds it in a step of the plan, past or to come."""
        return self.feeder.supply(step, self.unsafe(step.minute), self.then(step).choices.lost)

    def line_state(self, line: str) -> LineState:
        """Raises `RefusedError` if the case has no such line."""
        if line not in self.case.line:
            raise RefusedError(f"This feeder has no line {line!r:.60}.")
        if line in self.situation.unchecked:
            return "unchecked"
        if damage := self.situation.damage.get(line):
            mended = repaired_at(damage, self.plan.visits) <= self.minute
            return "repaired" if mended else "damaged"
        return "clear"

    def unsafe(self, minute: float) -> set[str]:
        """The lines that are unchecked or faulted at `minute`, past or planned."""
        known = self.situation
        lines = {line for line, checked in known.checked.items() if checked > minute}
        lines |= {line for line, start, end in self._faulted if start <= minute < end - 1e-6}
        # A plan that has yet to hear a patrol's report keeps those lines dead.
        return lines | known.unchecked | self.plan.knowledge.unchecked

    @cached_property
    def _faulted(self) -> list[tuple[str, float, float]]:
        """Each damaged line, from its report to its repair."""
        damage = self.situation.damage.values()
        return [(d.line, d.reported, repaired_at(d, self.plan.visits)) for d in damage]
