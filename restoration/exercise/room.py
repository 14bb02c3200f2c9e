"""Every storm on this server, each reached only through a key."""

import threading
from collections import OrderedDict
from functools import lru_cache
from pathlib import Path
from typing import Self

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.archive import keep_archive, read_archive, write_archive
from restoration.exercise.authoring.drafts import Drafts
from restoration.exercise.changes import describe_change
from restoration.exercise.database import Database
from restoration.exercise.event import Event
from restoration.exercise.feeder import Feeder
from restoration.exercise.keys import OWNER, Key, Keys, UnknownSecretError, new_secret
from restoration.exercise.pool import Pool
from restoration.exercise.script import Start
from restoration.exercise.shelf import Exercise, Shelf
from restoration.exercise.situation import Situation
from restoration.exercise.store import Store
from restoration.exercise.storm import Storm
from restoration.exercise.studies import Studies
from restoration.exercise.training.adviser import Adviser
from restoration.exercise.training.classes import Classes
from restoration.exercise.training.debrief import Debriefs
from restoration.exercise.tree import FIRST_BRANCH, Branch

__all__ = ["ControlRoom", "UnknownSecretError"]

STORMS_KEPT = 256
FEEDERS_KEPT = 8


class ControlRoom:
    def __init__(self, folder: Path, *, workers: int = 2) -> None:
        self._db = Database(folder)
        self._store, self.keys, self.shelf = Store(self._db), Keys(self._db), Shelf(self._db)
        self.pool = Pool(workers)
        self.studies, self.drafts = Studies(), Drafts(self._db)
        self.classes, self.transaction = Classes(self._db), self._db.transaction
        self.adviser = Adviser(self.pool)
        self.debriefs = Debriefs(self._db, self.adviser)
        self._lock = threading.Lock()
        self._storms: OrderedDict[int, Storm] = OrderedDict()
        self.feeder = lru_cache(FEEDERS_KEPT)(lambda d: Feeder(self._store.case(d), d))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.studies.close()
        self.adviser.close()
        self.debriefs.close()
        self.pool.close()
        self._db.close()

    def add_case(self, case: Case, *, offered: bool = True) -> str:
        """Keep a case for storms to start on. Returns its digest."""
        return self._store.add_case(case, offered=offered)

    def admit(self, digest: str, kin: object = None) -> str:
        """Start a storm and return a new secret for it. It shares the exercises of `kin`, another
        secret that the same browser holds."""
        owner = self.keys.owner_of(kin) or new_secret()
        return self.keys.issue(owner, OWNER, self.start(owner, digest))

    def start(self, owner: str, digest: str) -> int:
        """A new storm on this case, for the planner to plan."""
        feeder = self.feeder(digest)
        start = Start.of(feeder)
        if plan := self._store.opening_plan(digest):
            return self.begin(owner, digest, start, plan, describe_change(feeder.case, plan, None))
        hold = feeder.desk.open(start.apply(Situation()).knowledge, None).hold()
        return self.begin(owner, digest, start, hold, "")

    def begin(self, owner: str, digest: str, root: Event, plan: Plan, change: str) -> int:
        """A new storm from any first event. The pool leaves it alone while its plans are final."""
        with self._db.transaction():
            storm = self._store.add_storm(owner, digest)
            id = self._store.add_event(storm, None, root)
            self._store.set_plan(id, plan, change)
            self._store.set_branch(storm, Branch(0, FIRST_BRANCH, id))
            self._store.set_head(storm, 0, id)
        return storm

    def storm(self, secret: object) -> Storm:
        """The storm that this secret has open. Raises `UnknownSecretError`."""
        return self.load(self.keys.find(secret).storm)

    def load(self, id: int) -> Storm:
        with self._lock:
            if id not in self._storms:
                stored = self._store.storm(id)
                feeder = self.feeder(stored.digest)
                self._storms[id] = Storm(id, feeder, stored, self._store, self.pool)
            self._storms.move_to_end(id)
            if len(self._storms) > STORMS_KEPT:
                self._storms.popitem(last=False)[1].rest()
            return self._storms[id]

    def open(self, key: Key, id: int) -> None:
        """Have this key show another storm. The one that it leaves is kept."""
        self.keys.point(key, id)
        if id != key.storm and (left := self._storms.get(key.storm)):
            self.studies.stop(left.id, left.feeder)
            left.end_check()

    def delete(self, id: int) -> None:
        with self._lock:
            if storm := self._storms.pop(id, None):
                self.studies.stop(id, storm.feeder)
                storm.rest()
            self.shelf.delete(id)

    def export(self, exercise: Exercise) -> bytes:
        return write_archive(self._store, exercise.id, exercise.name)

    def import_file(self, owner: str, content: bytes) -> int:
        """Keep an exercise file as a new storm. Raises `RefusedError`."""
        archive = read_archive(content)
        with self._db.transaction():
            id = keep_archive(self._store, owner, archive)
            self.shelf.rename(id, archive.name)
        return id
