"""Reports on lines that the user enters by hand."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field

from restoration.case.choices import without_units
from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case, Units
from restoration.case.phrases import count
from restoration.case.timeline import Step, Visit
from restoration.exercise.events.base import Event
from restoration.exercise.events.correction import Correction
from restoration.exercise.events.crew_reports import MAX_REPAIR_MINUTES, ReportJob
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import crew_statuses
from restoration.exercise.text.wording import failed_trip_text, repair_text, trip_text
from restoration.field.corrections import called_off, with_damage
from restoration.field.progress import damage_in_hand
from restoration.network.islands import find_islands, upstream_breaker
from restoration.network.safety import mends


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


class ReportDamage(Correction):
    """A line is faulted. On a line already reported and not yet repaired, a correction."""

    kind = "damage"
    line: str
    repair_minutes: Annotated[float, Field(ge=1, le=MAX_REPAIR_MINUTES)]
    needs: Units = Field(default_factory=dict)
    corrects: bool = False
    breaker: str | None = None  # that it tripped
    failed_trip: bool = False  # or would have, were the breaker not stuck
    generators: tuple[str, ...] = ()  # and the units that tripped too

    @property
    def priced(self) -> bool:
        return self.corrects

    def accepted(self, snapshot: Snapshot) -> Event:
        """If a repair was only taken to be over, and its line has carried no load since, then
        this says that its crew needs that much longer."""
        damage, done = snapshot.reported.damage.get(self.line), snapshot.up_to_date.record.done
        visit = next((v for v in done if damage and v.assumed and mends(v, damage)), None)
        needs = {name: units for name, units in self.needs.items() if units}
        if damage and visit and needs in ({}, damage.needs) and not _fed_since(snapshot, visit):
            until = snapshot.minute + self.repair_minutes
            working = ReportJob(crew=visit.crew, target=self.line, status="working", until=until)
            return working.accepted(snapshot)
        return super().accepted(snapshot)

    def checked(self, snapshot: Snapshot) -> Self:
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
        breaker, generators = _protection(snapshot, self.line)
        failed = breaker in snapshot.reported.choices.stuck
        tripped = {"breaker": breaker, "generators": generators, "failed_trip": failed}
        return self.model_copy(update={"needs": needs, "corrects": corrects, **tripped})

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        """A crew that turns out to lack the materials has to stop."""
        if not self.corrects:
            return known
        known = with_damage(known, self._damage(snapshot.reported))
        for status in crew_statuses(snapshot):
            damage = damage_in_hand(known, known.record.current(status.crew.id))
            short = any(status.stock.get(r, 0) < units for r, units in self.needs.items())
            if damage and damage.line == self.line and short:
                return called_off(case, known, status.crew.id, known.minute)
        return known

    def replay(self, snapshot: Snapshot) -> None:
        # What tripped depended on the plan then on screen, which may have improved since.
        breakers = {None, *(s.id for s in snapshot.loaded.case.switches if s.protective)}
        tripped = {name: getattr(self, name) for name in ("breaker", "generators", "failed_trip")}
        if (
            self.checked(snapshot).model_copy(update=tripped) != self
            or self.breaker not in breakers
        ):
            raise RefusedError("It does not follow from the events before it.")
        if self.update or self.damage:  # an earlier release stopped no crew
            super().replay(snapshot)

    def _damage(self, before: ReportedState) -> Damage:
        new = Damage(self.line, self.repair_minutes, self.needs, before.minute)
        if not self.corrects:
            return new
        old = before.damage[self.line]
        return replace(new, reported=old.reported, extra_minutes=old.extra_minutes)

    def apply(self, before: ReportedState) -> ReportedState:
        after = super().apply(before.told([self.line], [self._damage(before)]))
        after = after if self.corrects else after.unpinned(self.line)
        if self.breaker is None:
            return after
        return replace(after, trips={**after.trips, self.line: self.breaker})

    def describe(self, case: Case) -> list[str]:
        verb = "corrected" if self.corrects else "reported damaged"
        report = f"{self.line} {verb}: {repair_text(case, self.repair_minutes, self.needs)}."
        return [report, *self.alerts(case)]

    def alerts(self, case: Case) -> list[str]:
        if self.breaker and self.failed_trip:
            return [failed_trip_text(self.breaker)]
        if self.breaker or self.generators:
            return [f"{trip_text(case, self.breaker, self.generators)}."]
        stopped = self.update.done if self.update else ()
        return [
            f"{v.crew} lacks those materials, and has stopped work." for v in stopped if v.abandoned
        ]


def _fed_since(snapshot: Snapshot, repair: Visit) -> bool:
    zone, steps = snapshot.loaded.zones.of_line[repair.target], snapshot.up_to_date.record.steps
    return any(step.minute >= repair.end and snapshot.supply(step)[zone] for step in steps)


def supply_before_fault(snapshot: Snapshot, line: str) -> Step | None:
    """The step in which a new fault on this line would draw current, if any. The planner's
    switching of this minute is decided again after a report, so it cannot have fed the fault."""
    zone, step = snapshot.loaded.zones.of_line[line], snapshot.step
    if not snapshot.supply(step)[zone]:
        return None
    if snapshot.drill:
        return step
    if steps := snapshot.up_to_date.record.steps:
        return steps[-1] if snapshot.supply(steps[-1])[zone] else None
    at_start = Step(0, tuple(snapshot.case.open_at_start), (), {})
    return at_start if snapshot.supply(at_start)[zone] else None


def _protection(snapshot: Snapshot, line: str) -> tuple[str | None, tuple[str, ...]]:
    """The breaker that a fault on this line trips, and the running units that would feed it.
    A stuck breaker is named only if no other stands between it and the substation."""
    if (step := supply_before_fault(snapshot, line)) is None:
        return None, ()
    case = without_units(snapshot.case, snapshot.out_of_service(step))
    breaker = upstream_breaker(case, step, snapshot.unsafe(step.minute), line)
    opened = {*step.open_switches, *filter(None, [breaker])}
    island = next(each for each in find_islands(case, opened) if line in each.lines)
    if island.substations:
        as_built = without_units(snapshot.loaded.case, snapshot.out_of_service(step))
        return breaker or upstream_breaker(as_built, step, snapshot.unsafe(step.minute), line), ()
    running = {*step.output, *snapshot.supply(step), *snapshot.plan.running}
    return breaker, tuple(u.id for u in case.units if u.bus in island.buses and u.id in running)
