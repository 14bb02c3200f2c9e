"""Every exercise on this server, each reached only through a key."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import lru_cache

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.events.clock import Start
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import FIRST_BRANCH, Branch
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.session import Exercise
from restoration.exercise.storage.archive import keep_archive, read_archive, write_archive
from restoration.exercise.storage.catalog import CatalogEntry, ExerciseCatalog
from restoration.exercise.storage.database import Database
from restoration.exercise.storage.keys import OWNER, AccessKey, AccessKeys, new_secret
from restoration.exercise.storage.store import ExerciseStore, public_id
from restoration.exercise.storage.stored_plan import StoredPlan
from restoration.exercise.text.changes import describe_change
from restoration.planning.replan import Replan
from restoration.planning.workers.pool import WorkerPool

EXERCISES_KEPT = 256
CASES_KEPT = 8


class ExerciseManager:
    """Starts, loads, exports and deletes the exercises on this server."""

    def __init__(
        self, db: Database, pool: WorkerPool, on_leave: Callable[[Exercise], None], physics: Physics
    ) -> None:
        """`on_leave` is told of an exercise that its user has left or deleted. New exercises
        are planned under `physics`."""
        self.physics = physics
        self._store, self.keys, self.catalog = (
            ExerciseStore(db),
            AccessKeys(db),
            ExerciseCatalog(db),
        )
        self.transaction, self._pool, self._on_leave = db.transaction, pool, on_leave
        self._lock = threading.Lock()
        self._exercises: OrderedDict[int, Exercise] = OrderedDict()
        self.loaded_case = lru_cache(CASES_KEPT)(self._load_case)

    def _load_case(self, digest: str) -> LoadedCase:
        """A user's own copy of an offered case may differ from it only in its faults."""
        case = self._store.case(digest)
        return LoadedCase(
            case, digest, public_id(case) + "-own" * (not self._store.offered(digest))
        )

    def add_case(self, case: Case, *, offered: bool = True) -> str:
        """Keep a case for exercises to start on. Returns its digest."""
        return self._store.add_case(case, offered=offered)

    def admit(self, digest: str, kin: object = None) -> str:
        """Start an exercise and return a new secret for it. It shares the exercises of `kin`,
        another secret that the same browser holds."""
        owner = self.keys.owner_of(kin) or new_secret()
        return self.keys.issue(owner, OWNER, self.start(owner, digest))

    def start(self, owner: str, digest: str) -> int:
        """A new exercise on this case, for the planner to plan."""
        loaded = self.loaded_case(digest)
        start = Start.of(loaded, self.physics)
        if plan := self._store.opening_plan(digest, start):
            return self.begin(owner, digest, start, plan, describe_change(loaded.case, plan, None))
        hold = Replan(loaded.context, start.apply(ReportedState()).knowledge, None).hold()
        return self.begin(owner, digest, start, hold, "")

    def begin(self, owner: str, digest: str, root: Event, plan: Plan, change: str) -> int:
        """A new exercise from any first event. Nothing re-plans it while its plans are final."""
        with self.transaction():
            exercise = self._store.add_exercise(owner, digest)
            id = self._store.add_event(exercise, None, root)
            self._store.set_plan(id, StoredPlan.of(plan), change)
            self._store.set_branch(exercise, Branch(0, FIRST_BRANCH, id))
            self._store.set_head(exercise, 0, id)
        return exercise

    def opened_by(self, secret: object) -> Exercise:
        """The exercise that this secret has open. Raises `UnknownSecretError`."""
        return self.load(self.keys.find(secret).exercise)

    def load(self, id: int) -> Exercise:
        with self._lock:
            if id not in self._exercises:
                stored = self._store.exercise(id)
                loaded = self.loaded_case(stored.digest)
                self._exercises[id] = Exercise(id, loaded, stored, self._store, self._pool)
            self._exercises.move_to_end(id)
            if len(self._exercises) > EXERCISES_KEPT:
                self._exercises.popitem(last=False)[1].stop_planning()
            return self._exercises[id]

    def open(self, key: AccessKey, id: int) -> None:
        """Have this key show another exercise. The one that it leaves is kept."""
        self.keys.point(key, id)
        if id != key.exercise and (left := self._exercises.get(key.exercise)):
            self._on_leave(left)
            left.leave()

    def delete(self, id: int) -> None:
        with self._lock:
            if exercise := self._exercises.pop(id, None):
                self._on_leave(exercise)
                exercise.stop_planning()
            self.catalog.delete(id)

    def export(self, exercise: CatalogEntry) -> bytes:
        return write_archive(self._store, exercise.id, exercise.name)

    def import_file(self, owner: str, content: bytes) -> int:
        """Keep an exercise file as a new exercise. Raises `RefusedError`."""
        archive = read_archive(content)
        with self.transaction():
            id = keep_archive(self._store, owner, archive)
            self.catalog.rename(id, archive.name)
        return id
