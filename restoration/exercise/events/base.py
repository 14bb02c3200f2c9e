"""What every kind of event has in common."""

from typing import Self

from restoration.case.run import Plan
from restoration.case.timeline import RecordUpdate
from restoration.exercise.log import LoggedEvent
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot


class Event(LoggedEvent):
    """An event as it is asked for, to be judged against the snapshot that it follows."""

    def accept(self, snapshot: Snapshot) -> Self:
        """Check a request, and fill in what the server decides. Raises `RefusedError`."""
        raise NotImplementedError

    def accepted(self, snapshot: Snapshot) -> "Event":
        """The event for the log, with the field's progress. Raises `RefusedError`."""
        event = self.accept(snapshot)
        return event.model_copy(update={"progress": event.progress_in(snapshot)})

    def progress_in(self, snapshot: Snapshot) -> RecordUpdate | None:
        """What following the plan on screen adds to the record, until this event happens."""
        return snapshot.progress_to(snapshot.minute)

    def replay(self, snapshot: Snapshot) -> None:
        """Check an event from a file. Raises `RefusedError` unless it could have come here."""
        if self.accept(snapshot).model_copy(update={"progress": self.progress}) != self:
            raise RefusedError("It does not follow from the events before it.")

    def brings(self, snapshot: Snapshot) -> Plan | None:
        """A settled plan that comes with the event, in place of a re-plan."""
        return None
