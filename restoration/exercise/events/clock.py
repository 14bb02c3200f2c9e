"""The clock, and the case's own patrol reports that arrive as it runs."""

from dataclasses import replace
from itertools import groupby
from typing import Self

from pydantic import BaseModel

from restoration.case.knowledge import (
    Damage,
    Knowledge,
    PatrolMode,
    Physics,
    patrol_mode,
    start_unchecked,
)
from restoration.case.model import MAX_MINUTES, Case
from restoration.case.phrases import count
from restoration.case.timeline import JOBS, RecordUpdate
from restoration.exercise.events.base import Event
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import damage_text


class PatrolReport(BaseModel):
    area: str  # or the team
    minute: float
    lines: tuple[str, ...]
    damage: tuple[Damage, ...]

    def describe(self, case: Case) -> str:
        faults = [f"{d.line} damaged ({damage_text(case, d)})" for d in self.damage]
        clear = count(len(self.lines) - len(faults), "line")
        who = "Team" if case.assessors else "Patrol"
        return f"{who} {self.area}: {'; '.join([*faults, f'{clear} clear'])}."


def due_reports(snapshot: Snapshot, until: float) -> tuple[PatrolReport, ...]:
    """The reports due by `until`. A line that the user has reported is left as they said."""
    known, reports = snapshot.reported, []
    if known.patrols == "scripted":
        patrols = sorted(snapshot.case.patrols, key=lambda patrol: patrol.minute)
        due = [(p.id, p.minute, p.lines) for p in patrols if p.minute <= until]
    else:
        teams = (team.id for team in snapshot.case.assessors)
        due = [(team, until, snapshot.due_lines(team, until)) for team in teams]
    for area, at, patrolled in due:
        if lines := tuple(line for line in patrolled if line in known.unchecked):
            minute = max(at, known.minute)
            damage = snapshot.loaded.field.found_on(lines, minute)
            reports.append(PatrolReport(area=area, minute=minute, lines=lines, damage=damage))
    return tuple(reports)


def crews_news(snapshot: Snapshot, until: float) -> tuple[Damage, ...]:
    """The true times of the repairs that begin before this minute."""
    known = snapshot.reported.damage.values()
    return snapshot.loaded.field.true_times(known, snapshot.plan.visits, until)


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
    patrols: PatrolMode = "scripted"

    @classmethod
    def of(cls, loaded: LoadedCase, physics: Physics) -> Self:
        unchecked = start_unchecked(loaded.case, patrols := patrol_mode(loaded.case))
        damage = loaded.field.found_on(loaded.case.line.keys() - unchecked, 0)
        return cls(
            unchecked=tuple(unchecked),
            damage=damage,
            tripped=loaded.case.tripped,
            physics=physics,
            patrols=patrols,
        )

    def accept(self, snapshot: Snapshot) -> Self:
        raise RefusedError("This storm has already started.")

    def apply(self, before: ReportedState) -> ReportedState:
        unchecked = frozenset(self.unchecked)
        known = ReportedState(unchecked=unchecked, physics=self.physics, patrols=self.patrols)
        return known.told((), self.damage)

    def describe(self, case: Case) -> list[str]:
        return [
            f"The storm has passed: {count(len(self.tripped), 'breaker')} tripped, "
            f"{count(len(self.unchecked), 'line')} unchecked.",
            *(f"{damage.line} is known to be damaged." for damage in self.damage),
        ]


class Advance(Event):
    """The clock moves on one step."""

    kind = "advance"
    minute: float = 0
    reports: tuple[PatrolReport, ...] = ()
    extends: bool = False  # the plan has run out with lines still unchecked
    confirmed: tuple[Damage, ...] = ()  # estimated repairs that have begun, with their true times
    overdue: bool = False  # a job should be done by then, and counts only once it is confirmed

    @property
    def needs_hold(self) -> bool:
        # Every plan keeps unchecked lines dead, and a repair's line until its true time is heard.
        return self.overdue

    @property
    def silent(self) -> bool:
        return not (self.reports or self.confirmed)

    def accept(self, snapshot: Snapshot) -> Self:
        known, minute = snapshot.reported, snapshot.minute + snapshot.case.settings.step_minutes
        if snapshot.status != "settled":
            raise RefusedError("The clock waits until the plan is settled.")
        if snapshot.finished or minute > MAX_MINUTES:
            raise RefusedError("The storm is over: nothing more is planned.")
        reports = due_reports(snapshot, minute) if known.scripted else ()
        waiting = len(known.unchecked) > sum(len(report.lines) for report in reports)
        # After a report in mid-step, nobody knows yet how far the plan will reach.
        extends = waiting and (bool(reports) or minute >= snapshot.plan.steps[-1].minute)
        step = self.with_no_news(snapshot).model_copy(
            update={"reports": reports, "extends": extends}
        )
        confirmed = crews_news(snapshot, step.first_news(snapshot.reported))
        return step.model_copy(update={"confirmed": confirmed})

    @classmethod
    def with_no_news(cls, snapshot: Snapshot) -> Self:
        minute = snapshot.minute + snapshot.case.settings.step_minutes
        progress = snapshot.progress_to(minute)
        under_way = progress.under_way if progress and snapshot.reported.choices.confirm else ()
        overdue = any(visit.action in JOBS and visit.end <= minute for visit in under_way)
        return cls(minute=minute, overdue=overdue, progress=progress)

    def first_news(self, before: ReportedState) -> float:
        """The minute of the first re-plan that it may bring. Where jobs are confirmed, the crews
        report only as the step ends, so no plan can be made sooner."""
        if before.choices.confirm:
            return self.minute
        return min([self.minute, *(report.minute for report in self.reports)])

    def progress_in(self, snapshot: Snapshot) -> RecordUpdate | None:
        return snapshot.progress_to(self.first_news(snapshot.reported))

    def apply(self, before: ReportedState) -> ReportedState:
        return [before, *_heard(before, self.reports)][-1].at(self.minute).told((), self.confirmed)

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        stages = {known.minute: known for known in _heard(before, self.reports)}
        if before.choices.confirm and (stages or self.overdue):
            return (self.apply(before).knowledge,)
        if self.extends or self.confirmed:
            stages[self.minute] = self.apply(before)
        return tuple(known.knowledge for known in stages.values())

    def describe(self, case: Case) -> list[str]:
        return [
            *(report.describe(case) for report in self.reports),
            *(
                f"The crew at {d.line} says its repair takes {d.repair_minutes:g} min."
                for d in self.confirmed
            ),
        ]


class SetScript(Event):
    """Scripted reports are switched on or off. Those overdue arrive at once."""

    kind = "script"
    on: bool
    reports: tuple[PatrolReport, ...] = ()

    @property
    def needs_hold(self) -> bool:
        return False

    def accept(self, snapshot: Snapshot) -> Self:
        overdue = due_reports(snapshot, snapshot.minute) if self.on else ()
        return type(self)(on=self.on, reports=overdue)

    def apply(self, before: ReportedState) -> ReportedState:
        return replace([before, *_heard(before, self.reports)][-1], scripted=self.on)

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return super().replans(before) if self.reports else ()

    def describe(self, case: Case) -> list[str]:
        switched = f"Scripted reports switched {'on' if self.on else 'off'}."
        return [switched, *(report.describe(case) for report in self.reports)]
