"""Every storm on this server, each reached only through its secret."""

import hashlib
import secrets
import threading
from collections import OrderedDict
from functools import lru_cache
from pathlib import Path
from typing import Self

from restoration.case.model import Case
from restoration.exercise.changes import describe_change
from restoration.exercise.feeder import Feeder
from restoration.exercise.pool import Pool
from restoration.exercise.script import Start
from restoration.exercise.situation import Situation
from restoration.exercise.store import Store
from restoration.exercise.storm import Storm
from restoration.exercise.studies import Studies
from restoration.planning.hold import hold_plan

STORMS_KEPT = 64
FEEDERS_KEPT = 8


class UnknownSecretError(LookupError):
    pass


class ControlRoom:
    def __init__(self, folder: Path, *, workers: int = 2) -> None:
        self._store = Store(folder)
        self.pool = Pool(workers)
        self.studies = Studies()
        self._lock = threading.Lock()
        self._storms: OrderedDict[int, Storm] = OrderedDict()
        self._feeder = lru_cache(FEEDERS_KEPT)(lambda d: Feeder(self._store.case(d), d))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.studies.close()
        self.pool.close()
        self._store.close()

    def add_case(self, case: Case) -> str:
        """Keep a case for storms to start on. Returns its digest."""
        return self._store.add_case(case)

    def admit(self, digest: str) -> str:
        """Start a storm for a newcomer. Returns its secret."""
        secret = secrets.token_urlsafe(24)
        self._store.set_key(_hash(secret), self._start(digest))
        return secret

    def restart(self, secret: str, digest: str) -> None:
        """Give this secret a fresh storm. The old one stays in the file."""
        old = self.storm(secret)
        self._store.set_key(_hash(secret), self._start(digest))
        self.studies.stop(old.id, old.feeder)
        self._forget(old.id)

    def storm(self, secret: object) -> Storm:
        """The storm that this secret opens. Raises `UnknownSecretError`."""
        id = self._store.storm_of(_hash(secret)) if isinstance(secret, str) else None
        if id is None:
            raise UnknownSecretError
        with self._lock:
            if id not in self._storms:
                digest, path = self._store.storm(id)
                self._storms[id] = Storm(id, self._feeder(digest), path, self._store, self.pool)
            self._storms.move_to_end(id)
            if len(self._storms) > STORMS_KEPT:
                self._storms.popitem(last=False)[1].rest()
            return self._storms[id]

    def _forget(self, id: int) -> None:
        with self._lock:
            if storm := self._storms.pop(id, None):
                storm.rest()

    def _start(self, digest: str) -> int:
        feeder = self._feeder(digest)
        start = Start.of(feeder)
        if plan := self._store.opening_plan(digest):
            change = describe_change(feeder.case, plan, None)
        else:
            plan, change = hold_plan(feeder.case, start.apply(Situation()).knowledge, None), ""
        return self._store.add_storm(digest, start, plan, change)


def _hash(secret: str) -> str:
    """Only this is stored, so that a copy of the file opens nobody's storm."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
