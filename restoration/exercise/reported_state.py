"""What the control room has been told so far: the log of events, folded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from restoration.case.choices import Choices
from restoration.case.knowledge import Damage, Knowledge, PatrolMode, Physics


@dataclass(frozen=True)
class ReportedState:
    """All that has been reported and chosen, up to one entry of the log."""

    minute: float = 0
    unchecked: frozenset[str] = frozenset()
    checked: Mapping[str, float] = field(default_factory=dict)  # when each left `unchecked`
    damage: Mapping[str, Damage] = field(default_factory=dict)  # by line
    trips: Mapping[str, str] = field(default_factory=dict)  # line to breaker, in this minute
    scripted: bool = True
    choices: Choices = field(default_factory=Choices)
    physics: Physics = "linear"
    patrols: PatrolMode = "scripted"

    @property
    def knowledge(self) -> Knowledge:
        damage = tuple(self.damage[line] for line in sorted(self.damage))
        tripped = frozenset(self.trips.values())
        return Knowledge(
            self.minute, self.unchecked, damage, tripped, self.choices, self.physics, self.patrols
        )

    def choosing(self, **changes: Any) -> Self:
        return replace(self, choices=replace(self.choices, **changes))

    def unpinned(self, target: str) -> Self:
        return self.choosing(pins={job: c for job, c in self.choices.pins.items() if job != target})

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
