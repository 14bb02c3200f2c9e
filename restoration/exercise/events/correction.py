"""What the reports that can change the record have in common."""

from dataclasses import replace
from typing import Any, Self

from restoration.case.choices import amended
from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.timeline import RecordUpdate
from restoration.exercise.events.base import Event
from restoration.exercise.events.corrected_steps import corrected_steps, energized_in_error
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.field.corrections import ImpossibleReportError, reconciled
from restoration.planning.replan import UnsafePlanError


class Correction(Event):
    """A report that holds all that it changes, so that the log alone gives what is known."""

    update: RecordUpdate | None = None
    damage: tuple[Damage, ...] = ()  # the faults whose repair times it changes
    # The lines that were energized on the plan's word, before their repairs were over.
    energized: tuple[str, ...] = ()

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
        known, changes = event._changes(snapshot)
        try:
            steps = corrected_steps(snapshot, known, event.since(snapshot))
        except UnsafePlanError as error:
            raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None
        update = replace(known.record, steps=steps).since(snapshot.up_to_date.record)
        return event.model_copy(update={**changes, "update": update})

    def replay(self, snapshot: Snapshot) -> None:
        """The steps that it corrects are judged for safety, and not worked out again."""
        known, changes = self.checked(snapshot)._changes(snapshot)
        record, steps = snapshot.up_to_date.record, self.update.steps if self.update else ()
        same = replace(record.updated(self.update) if self.update else record, steps=record.steps)
        same_minutes = [s.minute for s in steps] == [
            s.minute for s in record.steps[len(record.steps) - len(steps) :]
        ]
        unsafe = any(energized_in_error(snapshot, known, step) for step in steps)
        if (same, self.damage) != (known.record, changes["damage"]) or unsafe or not same_minutes:
            raise RefusedError("It does not follow from the events before it.")

    def _changes(self, snapshot: Snapshot) -> tuple[Knowledge, dict[str, Any]]:
        """The corrected knowledge but for its steps, and the fields that tell of it."""
        before = snapshot.up_to_date.knowledge
        # A switch that is stuck now could be moved in the past.
        case = amended(snapshot.loaded.case, replace(before.choices, stuck={}))
        try:
            known = reconciled(case, before, self.corrected(snapshot, case, before))
        except ImpossibleReportError as error:
            raise RefusedError(str(error)) from None
        lost = [
            v.end for v in before.record.done if v.action == "repair" and v not in known.record.done
        ]
        steps = (s for s in (*before.record.steps, snapshot.step) if lost and s.minute >= min(lost))
        energized = {line for step in steps for line in energized_in_error(snapshot, known, step)}
        damage = tuple(each for each in known.damage if each not in before.damage)
        return known, {"damage": damage, "energized": tuple(sorted(energized))}

    def apply(self, before: ReportedState) -> ReportedState:
        return before.updated(self.update).told((), self.damage)

    def alerts(self, case: Case) -> list[str]:
        if not self.energized:
            return []
        return [
            f"Warning: {some(self.energized)} was energized on the plan's word, before its repair "
            "was over. It is dead again, and the record is corrected. Check that the crew is safe."
        ]
