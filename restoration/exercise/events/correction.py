"""What the reports that can change the record have in common."""

from dataclasses import replace
from typing import Self

from restoration.case.choices import amended
from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.timeline import RecordUpdate
from restoration.exercise.events.base import Event
from restoration.exercise.events.corrected_steps import (
    corrected_steps,
    energized_in_error,
    to_take_off,
    wrongly_live,
)
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.field.corrections import ImpossibleReportError, reconciled
from restoration.planning.replan import UnsafePlanError


class Correction(Event):
    """A report that holds all that it changes, so that the log alone gives what is known."""

    update: RecordUpdate | None = None
    damage: tuple[Damage, ...] = ()  # the faults whose repair times it changes
    energized: tuple[str, ...] = ()  # the lines that it shows were live before they were safe
    take_off: tuple[str, ...] = ()  # the switches and units that feed them still

    def checked(self, snapshot: Snapshot) -> Self:
        """The request, with what it leaves open filled in. Raises `RefusedError`."""
        raise NotImplementedError

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        """With the visits as the report has them. Raises `ImpossibleReportError`."""
        raise NotImplementedError

    def since(self, snapshot: Snapshot) -> float:
        """The minute from which what it reports has been true."""
        return snapshot.minute

    def accept(self, snapshot: Snapshot) -> Self:
        event = self.checked(snapshot)
        (known, damage), since = event._changes(snapshot), event.since(snapshot)
        energized = tuple(sorted(wrongly_live(snapshot, known, since)))
        try:
            steps = corrected_steps(snapshot, known, since)
            take_off = to_take_off(snapshot, known, steps) if energized else ()
        except UnsafePlanError as error:
            raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None
        update = replace(known.record, steps=steps).since(snapshot.up_to_date.record)
        found = {"update": update, "damage": damage, "energized": energized, "take_off": take_off}
        return event.model_copy(update=found)

    def replay(self, snapshot: Snapshot) -> None:
        """The steps that it corrects are judged for safety, and not worked out again."""
        known, damage = self.checked(snapshot)._changes(snapshot)
        record, steps = snapshot.up_to_date.record, self.update.steps if self.update else ()
        same = replace(record.updated(self.update) if self.update else record, steps=record.steps)
        same_minutes = [s.minute for s in steps] == [
            s.minute for s in record.steps[len(record.steps) - len(steps) :]
        ]
        unsafe = any(energized_in_error(snapshot, known, step) for step in steps)
        if (same, self.damage) != (known.record, damage) or unsafe or not same_minutes:
            raise RefusedError("It does not follow from the events before it.")

    def _changes(self, snapshot: Snapshot) -> tuple[Knowledge, tuple[Damage, ...]]:
        """The corrected knowledge but for its steps, and the faults that have changed."""
        before = snapshot.up_to_date.knowledge
        # A switch that is stuck now could be moved in the past.
        case = amended(snapshot.loaded.case, replace(before.choices, stuck={}))
        try:
            known = reconciled(case, before, self.corrected(snapshot, case, before))
        except ImpossibleReportError as error:
            raise RefusedError(str(error)) from None
        return known, tuple(each for each in known.damage if each not in before.damage)

    def apply(self, before: ReportedState) -> ReportedState:
        return before.updated(self.update).told((), self.damage)

    def alerts(self, case: Case) -> list[str]:
        if not self.energized:
            return []
        verb, each = ("were", "they") if self.energized[1:] else ("was", "it")
        said = f"Warning: {some(self.energized)} {verb} energized before {each} {verb} safe."
        orders = [f"{name} is {'open' if name in case.switch else 'off'}" for name in self.take_off]
        now = f" Make sure now that {' and '.join(orders)}." * bool(orders)
        return [f"{said}{now} Check that no crew is hurt. The record is corrected."]
