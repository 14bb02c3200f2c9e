"""What the control room has been told so far: the log of events, folded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from restoration.case.knowledge import Damage, Knowledge


@dataclass(frozen=True)
class Situation:
    minute: float = 0
    unchecked: frozenset[str] = frozenset()
    checked: Mapping[str, float] = field(default_factory=dict)  # when each left `unchecked`
    damage: Mapping[str, Damage] = field(default_factory=dict)  # by line
    trips: Mapping[str, str] = field(default_factory=dict)  # line to breaker, in this minute
    scripted: bool = True

    @property
    def knowledge(self) -> Knowledge:
        damage = tuple(self.damage[line] for line in sorted(self.damage))
        return Knowledge(self.minute, self.unchecked, damage, frozenset(self.trips.values()))

    def at(self, minute: float) -> Self:
        return self if minute == self.minute else replace(self, minute=minute, trips={})

    def told(self, lines: Iterable[str], damage: Iterable[Damage] = ()) -> Self:
        """After a report that covers `lines` and finds this damage."""
        news = self.unchecked.intersection(lines)
        return replace(
            self,
            unchecked=self.unchecked - news,
            checked={**self.checked, **dict.fromkeys(news, self.minute)},
            damage={**self.damage, **{report.line: report for report in damage}},
        )
