"""Debriefs, worked out in the background and then kept. Scores come first, since they are quick."""

import threading
from collections.abc import Callable
from functools import partial

from pydantic import BaseModel

from restoration.exercise.events.drill import Finish, events_of
from restoration.exercise.refusal import RefusedError
from restoration.exercise.session import Exercise
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.database import Database
from restoration.planning.workers.background import BackgroundQueue
from restoration.training.decisions import Decision, costliest
from restoration.training.hint_planner import HintPlanner
from restoration.training.score import Score, score


class Debrief(BaseModel):
    """A part is None until it is ready."""

    score: Score | None = None
    decisions: list[Decision] | None = None
    failure: str = ""


class Debriefs:
    def __init__(self, db: Database, hint_planner: HintPlanner) -> None:
        self._db, self._hint_planner, self._lock = db, hint_planner, threading.Lock()
        self._scores, self._decisions = BackgroundQueue(), BackgroundQueue()
        self._busy: set[int] = set()
        self._failures: dict[int, str] = {}

    def of(self, exercise: Exercise, end: Snapshot, *, in_full: bool) -> Debrief:
        """What is ready for a finished drill. Asking starts on the next part, or tries again."""
        id = end.log[-1].id
        with self._lock:
            rows = self._db.rows("SELECT body FROM debriefs WHERE event = ?", id)
            found = Debrief.model_validate_json(rows[0][0]) if rows else Debrief()
            if failure := self._failures.pop(id, ""):
                return found.model_copy(update={"failure": failure})
            wanted = found.score is None or (in_full and found.decisions is None)
            if wanted and id not in self._busy:
                self._busy.add(id)
                work = partial(self._keep, id, partial(self._next_part, exercise, end, found))
                queue = self._decisions if found.score else self._scores
                queue.submit(work, partial(self._fail, id), threading.Event())
        return found

    def close(self) -> None:
        self._scores.close()
        self._decisions.close()

    def _next_part(self, exercise: Exercise, end: Snapshot, so_far: Debrief) -> Debrief:
        last = exercise.at(end.log[-2].id)
        if so_far.score is None:
            opening, graded = exercise.at(end.log[0].id), [*events_of(end.log, Finish)][-1].graded
            return Debrief(score=score(self._hint_planner, opening, last, graded))
        decisions = costliest(self._hint_planner, exercise.at, last, so_far.score)
        return Debrief(score=so_far.score, decisions=decisions)

    def _keep(self, id: int, work: Callable[[], Debrief]) -> None:
        try:
            body = work().model_dump_json()
        except RefusedError as error:
            return self._fail(id, str(error))
        with self._lock:
            keep = "INSERT OR REPLACE INTO debriefs SELECT id, ? FROM events WHERE id = ?"
            self._db.rows(keep, body, id)
            self._busy.discard(id)

    def _fail(self, id: int, cause: str) -> None:
        with self._lock:
            self._failures[id] = cause
            self._busy.discard(id)
