"""Works one exercise without a browser."""

from restoration.exercise.events.registry import parse_event
from tests.helpers import wait_for


class Dispatcher:
    """Works one storm, as a browser would."""

    def __init__(self, services, secret):
        self.services, self.secret = services, secret

    @property
    def exercise(self):
        return self.services.exercises.opened_by(self.secret)

    def send(self, kind, **fields):
        """The snapshot that acknowledges the command, before any plan for it can arrive."""
        with self.exercise.navigate():
            self.exercise.record(parse_event({"kind": kind, **fields}))
            return self.exercise.snapshot()

    def navigate(self, move, *where):
        with self.exercise.navigate() as history:
            getattr(history, move)(*where)
        return self.exercise.snapshot()

    def settled(self):
        wait_for(lambda: self.exercise.snapshot().status != "planning")
        return self.exercise.snapshot()

    def advance(self, steps=1):
        for _ in range(steps):
            self.settled()
            self.send("advance")
        return self.settled()
