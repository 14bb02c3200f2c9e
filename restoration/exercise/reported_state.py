"""What the control room has been told so far: the log of events, folded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from restoration.case.choices import Choices
from restoration.case.knowledge import Damage, Knowledge, PatrolMode, Physics
from restoration.case.timeline import Record, RecordUpdate
from restoration.field.progress import damage_in_hand


@dataclass(frozen=True)
class ReportedState:
    """All that has been reported and chosen, up to one entry of the log."""

    minute: float = 0
    unchecked: frozenset[str] = frozenset()
    checked: Mapping[str, float] = field(default_factory=dict)  # when each left `unchecked`
    damage: Mapping[str, Damage] = field(default_factory=dict)  # by line
    trips: Mapping[str, str] = field(default_factory=dict)  # in this minute: line to breaker
    scripted: bool = True
    choices: Choices = field(default_factory=Choices)
    physics: Physics = "linear"
    patrols: PatrolMode = "scripted"
    record: Record = field(default_factory=Record)

    @property
    def knowledge(self) -> Knowledge:
        damage = tuple(self.damage[line] for line in sorted(self.damage))
        tripped = frozenset(b for b in self.trips.values() if not self.choices.stuck.get(b))
        return Knowledge(
            self.minute,
            self.unchecked,
            damage,
            tripped,
            self.choices,
            self.physics,
            self.patrols,
            self.record,
        )

    def updated(self, update: RecordUpdate | None) -> Self:
        """With this change to the record. An assignment is kept no longer once it is in hand."""
        if update is None:
            return self
        after = replace(self, record=self.record.updated(update))
        if not self.choices.kept:
            return after
        in_hand = (visit for visit in update.under_way if visit.repairing_at(update.minute))
        over = {(visit.action, visit.target) for visit in (*update.done, *in_hand)}
        return after.choosing(
            kept={c: job for c, job in self.choices.kept.items() if job not in over}
        )

    def delayed(self, crew: str, until: float | None, *, pauses: bool = True) -> Self:
        """With the crew's delay set, or with None lifted. It `pauses` a repair that is in hand."""
        delays = {each: at for each, at in self.choices.delays.items() if each != crew}
        after = self.choosing(delays=delays if until is None else {**delays, crew: until})
        damage = damage_in_hand(self.knowledge, self.record.current(crew))
        if not (pauses and damage):
            return after
        was, now = (
            max(0, (at or 0) - self.minute) for at in (self.choices.delays.get(crew), until)
        )
        return after.told((), [replace(damage, extra_minutes=damage.extra_minutes + now - was)])

    def choosing(self, **changes: Any) -> Self:
        return replace(self, choices=replace(self.choices, **changes))

    def unpinned(self, target: str) -> Self:
        """With any crew free to take this job, or to leave it."""
        return self.choosing(
            pins={job: crew for job, crew in self.choices.pins.items() if job != target},
            kept={crew: job for crew, job in self.choices.kept.items() if job[1] != target},
        )

    def at(self, minute: float) -> Self:
        return self if minute == self.minute else replace(self, minute=minute, trips={})

    def told(self, lines: Iterable[str], damage: Iterable[Damage] = ()) -> Self:
        """After a report that covers `lines` and finds this damage."""
        news = self.unchecked.intersection(lines)
        found = {report.line: report for report in damage}
        # What a report leaves as it was is shared, since the log keeps every reported state.
        return replace(
            self,
            unchecked=self.unchecked - news if news else self.unchecked,
            checked={**self.checked, **dict.fromkeys(news, self.minute)} if news else self.checked,
            damage={**self.damage, **found} if found else self.damage,
        )
