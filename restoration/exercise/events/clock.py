"""The clock, and the case's own patrol reports that arrive as it runs."""

from dataclasses import replace
from itertools import groupby
from typing import Self

from pydantic import BaseModel

from restoration.case.knowledge import Damage, Knowledge, Physics
from restoration.case.model import MAX_MINUTES, Case
from restoration.case.phrases import count
from restoration.exercise.events.base import Event
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import repair_text


class PatrolReport(BaseModel):
    area: str
    minute: float
    lines: tuple[str, ...]
    damage: tuple[Damage, ...]

    def describe(self, case: Case) -> str:
        faults = [
            f"{d.line} damaged ({repair_text(case, d.repair_minutes, d.needs)})"
            for d in self.damage
        ]
        clear = count(len(self.lines) - len(faults), "line")
        return f"Patrol {self.area}: {'; '.join([*faults, f'{clear} clear'])}."


def due_reports(loaded: LoadedCase, known: ReportedState, until: float) -> tuple[PatrolReport, ...]:
    """The reports due by `until`. A line that the user has reported is left as they said."""
    reports = []
    for patrol in sorted(loaded.case.patrols, key=lambda patrol: patrol.minute):
        lines = tuple(line for line in patrol.lines if line in known.unchecked)
        if lines and patrol.minute <= until:
            minute = max(patrol.minute, known.minute)
            found = (fault for fault in loaded.hidden_faults if fault.line in lines)
            damage = tuple(Damage(f.line, f.repair_minutes, f.needs, minute) for f in found)
            reports.append(PatrolReport(area=patrol.id, minute=minute, lines=lines, damage=damage))
    return tuple(reports)


def _heard(known: ReportedState, reports: tuple[PatrolReport, ...]) -> list[ReportedState]:
    """The reported state after each minute's reports."""
    stages = []
    for minute, together in groupby(reports, key=lambda report: report.minute):
        for report in together:
            known = known.at(minute).told(report.lines, report.damage)
        stages.append(known)
    return stages


class Start(Event):
    """The root of every log."""

    kind = "start"
    unchecked: tuple[str, ...] = ()
    damage: tuple[Damage, ...] = ()
    tripped: tuple[str, ...] = ()
    physics: Physics = "linear"  # as in a stored log that names none

    @classmethod
    def of(cls, loaded: LoadedCase, physics: Physics) -> Self:
        unchecked = [line for line, due in loaded.case.patrol_minute.items() if due > 0]
        known = (fault for fault in loaded.hidden_faults if fault.line not in unchecked)
        damage = tuple(Damage(f.line, f.repair_minutes, f.needs, 0) for f in known)
        return cls(
            unchecked=tuple(unchecked), damage=damage, tripped=loaded.case.tripped, physics=physics
        )

    def accept(self, snapshot: Snapshot) -> Self:
        raise RefusedError("This storm has already started.")

    def apply(self, before: ReportedState) -> ReportedState:
        return ReportedState(unchecked=frozenset(self.unchecked), physics=self.physics).told(
            (), self.damage
        )

    def describe(self, case: Case) -> list[str]:
        return [
            f"The storm has passed: {count(len(self.tripped), 'breaker')} tripped, "
            f"{count(len(self.unchecked), 'line')} unchecked.",
            *(f"{damage.line} is known to be damaged." for damage in self.damage),
        ]


class Advance(Event):
    """The clock moves on one step."""

    kind = "advance"
    needs_hold = False  # patrols report only on unchecked lines, which every plan keeps dead
    minute: float = 0
    reports: tuple[PatrolReport, ...] = ()
    extends: bool = False  # the plan has run out with lines still unchecked

    @property
    def silent(self) -> bool:
        return not self.reports

    def accept(self, snapshot: Snapshot) -> Self:
        known, minute = snapshot.reported, snapshot.minute + snapshot.case.settings.step_minutes
        if snapshot.status != "settled":
            raise RefusedError("The clock waits until the plan is settled.")
        if snapshot.finished or minute > MAX_MINUTES:
            raise RefusedError("The storm is over: nothing more is planned.")
        reports = due_reports(snapshot.loaded, known, minute) if known.scripted else ()
        waiting = len(known.unchecked) > sum(len(report.lines) for report in reports)
        # After a report in mid-step, nobody knows yet how far the plan will reach.
        extends = waiting and (bool(reports) or minute >= snapshot.plan.steps[-1].minute)
        return type(self)(minute=minute, reports=reports, extends=extends)

    def apply(self, before: ReportedState) -> ReportedState:
        return [before, *_heard(before, self.reports)][-1].at(self.minute)

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        stages = {known.minute: known for known in _heard(before, self.reports)}
        if self.extends:
            stages[self.minute] = self.apply(before)
        return tuple(known.knowledge for known in stages.values())

    def describe(self, case: Case) -> list[str]:
        return [report.describe(case) for report in self.reports]


class SetScript(Event):
    """Scripted reports are switched on or off. Those overdue arrive at once."""

    kind = "script"
    needs_hold = False
    on: bool
    reports: tuple[PatrolReport, ...] = ()

    def accept(self, snapshot: Snapshot) -> Self:
        overdue = (
            due_reports(snapshot.loaded, snapshot.reported, snapshot.minute) if self.on else ()
        )
        return type(self)(on=self.on, reports=overdue)

    def apply(self, before: ReportedState) -> ReportedState:
        return replace([before, *_heard(before, self.reports)][-1], scripted=self.on)

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return super().replans(before) if self.reports else ()

    def describe(self, case: Case) -> list[str]:
        switched = f"Scripted reports switched {'on' if self.on else 'off'}."
        return [switched, *(report.describe(case) for report in self.reports)]
