"""Works one exercise without a browser."""

import time

from restoration.exercise.events.registry import parse_event


class Dispatcher:
    """Works one storm, as a browser would."""

    def __init__(self, services, secret):
        self.services, self.secret = services, secret

    @property
    def exercise(self):
        return self.services.exercises.opened_by(self.secret)

    def send(self, kind, **fields):
        """The moment that acknowledges the command."""
        self.exercise.record(parse_event({"kind": kind, **fields}))
        return self.exercise.snapshot()

    def navigate(self, move, *where):
        with self.exercise.navigate() as history:
            getattr(history, move)(*where)
        return self.exercise.snapshot()

    def settled(self):
        deadline = time.monotonic() + 120
        while (snapshot := self.exercise.snapshot()).status == "planning":
            assert time.monotonic() < deadline, "the plan never settled"
            time.sleep(0.01)
        return snapshot

    def advance(self, steps=1):
        for _ in range(steps):
            self.settled()
            self.send("advance")
        return self.settled()
