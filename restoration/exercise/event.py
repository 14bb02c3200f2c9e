"""What every kind of event has in common, and an event's place in the log."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan
from restoration.exercise.situation import Situation

if TYPE_CHECKING:
    from restoration.exercise.moment import Moment


class RefusedError(ValueError):
    """The request changed nothing. The message tells the user why."""


class Event(BaseModel):
    """Something that happened. Once accepted it holds all that is needed to replay it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: ClassVar[str]
    # False only if the plan on screen is sure to stay safe until the next one is ready.
    needs_hold: ClassVar[bool] = True
    in_drill: ClassVar[bool] = False  # a log holds only a drill's events, or none of them

    @property
    def priced(self) -> bool:
        """Whether the log should say what it costs, against the settled plan before it."""
        return False

    def accept(self, moment: "Moment") -> Self:
        """Check a request, and fill in what the server decides. Raises `RefusedError`."""
        raise NotImplementedError

    def replay(self, moment: "Moment") -> None:
        """Check an event from a file. Raises `RefusedError` unless it could have come here."""
        if self.accept(moment) != self:
            raise RefusedError("It does not follow from the events before it.")

    def apply(self, before: Situation) -> Situation:
        raise NotImplementedError

    def describe(self) -> list[str]:
        """Sentences for the log."""
        raise NotImplementedError

    def brings(self, moment: "Moment") -> Plan | None:
        """A settled plan that comes with the event, in place of a re-plan."""
        return None

    def replans(self, before: Situation) -> tuple[Knowledge, ...]:
        """What the planner is to be told, in order: nothing if the plan stands."""
        return (self.apply(before).knowledge,)


@dataclass(frozen=True)
class Entry:
    id: int
    event: Event
    situation: Situation  # after the event
    replans: tuple[Knowledge, ...]

    @classmethod
    def after(cls, before: Situation, id: int, event: Event) -> Self:
        return cls(id, event, event.apply(before), event.replans(before))
