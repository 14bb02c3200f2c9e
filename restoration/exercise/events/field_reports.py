"""Reports that the user enters by hand."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field

from restoration.case.choices import without_units
from restoration.case.knowledge import Damage
from restoration.case.model import Case, Units
from restoration.case.phrases import count
from restoration.exercise.events.base import Event
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import repair_text
from restoration.network.islands import upstream_breaker

MAX_REPAIR_MINUTES = 48 * 60


def usual_needs(case: Case) -> dict[str, int]:
    """The materials to suggest for a repair. They say nothing of the hidden faults."""
    return next(({r.id: 1} for r in case.resources if case.repairable({r.id: 1})), {})


class ReportClear(Event):
    """A line has no fault: the first report on it, or the withdrawal of a damage report."""

    kind = "clear"
    line: str
    withdraws: bool = False

    def accept(self, snapshot: Snapshot) -> Self:
        state = snapshot.line_state(self.line)
        if state in ("clear", "repaired"):
            raise RefusedError(f"{self.line} is already {state}.")
        return self.model_copy(update={"withdraws": state == "damaged"})

    def apply(self, before: ReportedState) -> ReportedState:
        return replace(
            before.told([self.line]).unpinned(self.line),
            damage={line: d for line, d in before.damage.items() if line != self.line},
            trips={line: b for line, b in before.trips.items() if line != self.line},
        )

    def describe(self, case: Case) -> list[str]:
        return [f"{self.line} {'has no fault after all' if self.withdraws else 'reported clear'}."]


class ReportAreaClear(Event):
    """The lines of a patrol area that are still unchecked have no fault."""

    kind = "area_clear"
    area: str
    lines: tuple[str, ...] = ()

    def accept(self, snapshot: Snapshot) -> Self:
        patrol = next((p for p in snapshot.case.patrols if p.id == self.area), None)
        if patrol is None:
            raise RefusedError(f"This case has no patrol area {self.area!r:.60}.")
        lines = tuple(line for line in patrol.lines if line in snapshot.reported.unchecked)
        if not lines:
            raise RefusedError(f"Every line of area {self.area} is already reported.")
        return self.model_copy(update={"lines": lines})

    def apply(self, before: ReportedState) -> ReportedState:
        return before.told(self.lines)

    def describe(self, case: Case) -> list[str]:
        return [f"Area {self.area} reported clear: {count(len(self.lines), 'line')}."]


class ReportDueClear(Event):
    """The lines that a team, or every team, has patrolled and not reported on have no fault."""

    kind = "due_clear"
    team: str | None = None
    lines: tuple[str, ...] = ()

    def accept(self, snapshot: Snapshot) -> Self:
        if not (lines := snapshot.due_lines(self.team and snapshot.team(self.team).id)):
            raise RefusedError("No line is due for a report.")
        return self.model_copy(update={"lines": lines})

    def apply(self, before: ReportedState) -> ReportedState:
        return before.told(self.lines)

    def describe(self, case: Case) -> list[str]:
        return [f"{count(len(self.lines), 'patrolled line')} reported clear."]


class ReportDamage(Event):
    """A line is faulted. On a line already reported and not yet repaired, a correction."""

    kind = "damage"
    line: str
    repair_minutes: Annotated[float, Field(ge=1, le=MAX_REPAIR_MINUTES)]
    needs: Units = Field(default_factory=dict)
    corrects: bool = False
    breaker: str | None = None  # that it tripped

    @property
    def priced(self) -> bool:
        return self.corrects

    def accept(self, snapshot: Snapshot) -> Self:
        case, corrects = snapshot.case, snapshot.line_state(self.line) == "damaged"
        needs = {name: units for name, units in self.needs.items() if units}
        if unknown := needs.keys() - {resource.id for resource in case.resources}:
            raise RefusedError(f"This case has no material {min(unknown)!r:.60}.")
        room = max((crew.capacity for crew in case.crews), default=None)
        if room is not None and not case.repairable(needs):
            raise RefusedError(f"No truck can carry these materials: the largest holds {room:g}.")
        pinned = snapshot.reported.choices.pins.get(self.line) if corrects else None
        if pinned and case.space(needs) > snapshot.crew(pinned).capacity:
            raise RefusedError(f"{self.line} is pinned to {pinned}, whose truck is too small.")
        case = without_units(case, snapshot.reported.choices.lost)
        breaker = upstream_breaker(case, snapshot.step, snapshot.unsafe(snapshot.minute), self.line)
        return self.model_copy(update={"needs": needs, "corrects": corrects, "breaker": breaker})

    def replay(self, snapshot: Snapshot) -> None:
        # Which breaker tripped depended on the plan then on screen, which may have improved since.
        breakers = {None, *(s.id for s in snapshot.case.switches if s.kind == "breaker")}
        accepted = self.accept(snapshot).model_copy(update={"breaker": self.breaker})
        if accepted != self or self.breaker not in breakers:
            raise RefusedError("It does not follow from the events before it.")

    def apply(self, before: ReportedState) -> ReportedState:
        reported = before.damage[self.line].reported if self.corrects else before.minute
        after = before.told(
            [self.line], [Damage(self.line, self.repair_minutes, self.needs, reported)]
        )
        after = after if self.corrects else after.unpinned(self.line)
        if self.breaker is None:
            return after
        return replace(after, trips={**after.trips, self.line: self.breaker})

    def describe(self, case: Case) -> list[str]:
        verb = "corrected" if self.corrects else "reported damaged"
        report = f"{self.line} {verb}: {repair_text(case, self.repair_minutes, self.needs)}."
        return [report, f"Breaker {self.breaker} tripped."] if self.breaker else [report]
