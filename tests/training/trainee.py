"""Works one drill without a browser."""

import time

from restoration.training.lessons import lessons, on_terms
from restoration.training.progress import all_back
from restoration.training.verdict import verdict

FIRST, SECOND, THIRD, CLEARANCE, WEAK_TIE, ASSESSMENT = lessons().values()


class Trainee:
    def __init__(self, services, lesson=FIRST, exercise=None, **terms):
        lesson = on_terms(lesson, terms)
        self.drills = services.drills
        self.exercise = exercise or services.exercises.load(self.drills.start("me", lesson))

    def do(self, kind, **fields):
        return self.drills.move(self.exercise, {"kind": kind, **fields})

    def order(self, action, target="", **fields):
        """Why it was blocked, or None."""
        self.do("order", action=action, target=target, **fields)
        block = self.exercise.snapshot().log[-1].event.blocked
        return block and block.reason

    def hint(self, **fields):
        self.do("hint", **fields)
        return self.exercise.snapshot().log[-1].event

    def verdict(self):
        score = self.debrief().score
        return verdict(self.exercise.snapshot(), score)

    def wait(self, steps=1):
        for _ in range(steps):
            self.do("advance")
        return self

    def follow_hints(self, until=0):
        while not all_back(snapshot := self.exercise.snapshot()) or snapshot.minute < until:
            assert snapshot.minute < 600 and len(snapshot.log) < 400
            move = self.hint().move
            self.do("order", **move.model_dump()) if move else self.wait()
        return self

    def debrief(self, *, in_full=False):
        deadline = time.monotonic() + 120
        while True:
            found = self.drills.debrief(self.exercise, in_full=in_full)[1]
            assert not found.failure and time.monotonic() < deadline
            if (found.decisions if in_full else found.score) is not None:
                return found
            time.sleep(0.02)

    def finish(self, **options):
        self.do("finish")
        return self.debrief(**options)
