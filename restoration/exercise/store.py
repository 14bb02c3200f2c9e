"""The SQLite file. Events are only ever added, each pointing to its parent."""

import hashlib
import json
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.event import Event
from restoration.exercise.kinds import KINDS
from restoration.formats.case_json import dump_case, parse_case

FILE_NAME = "storms.sqlite3"
# One script a schema version: a file at version n has had the first n.
MIGRATIONS = (
    """
    CREATE TABLE cases (digest TEXT PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE storms (
        id INTEGER PRIMARY KEY, digest TEXT NOT NULL REFERENCES cases, head INTEGER);
    CREATE TABLE keys (hash TEXT PRIMARY KEY, storm INTEGER NOT NULL REFERENCES storms);
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT, storm INTEGER NOT NULL REFERENCES storms,
        parent INTEGER REFERENCES events, kind TEXT NOT NULL, body TEXT NOT NULL,
        created TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP);
    CREATE INDEX events_by_parent ON events (storm, parent);
    CREATE TABLE plans (
        event INTEGER PRIMARY KEY REFERENCES events, stage TEXT NOT NULL, notice TEXT NOT NULL,
        change TEXT NOT NULL, body BLOB NOT NULL);
    """,
)
_PLAN = TypeAdapter(Plan)


class Store:
    """Raises `OSError` if the file cannot be opened or written."""

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder / FILE_NAME, threading.RLock()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self._path, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", error)
            raise OSError(f"cannot keep storms in {folder}: {cause}") from None
        with self._transaction() as db:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > len(MIGRATIONS):
                raise OSError(f"{self._path} was written by a newer release of restoration")
            db.executescript("PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON;")
            for n, script in enumerate(MIGRATIONS[version:], version + 1):
                db.executescript(f"BEGIN; {script} PRAGMA user_version = {n}; COMMIT;")

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def add_case(self, case: Case) -> str:
        body = json.dumps(dump_case(case)).encode()
        digest = hashlib.sha256(body).hexdigest()
        self._rows("INSERT OR IGNORE INTO cases VALUES (?, ?)", digest, zlib.compress(body))
        return digest

    def case(self, digest: str) -> Case:
        [(body,)] = self._rows("SELECT body FROM cases WHERE digest = ?", digest)
        return parse_case(json.loads(zlib.decompress(body)), str(self._path))

    def add_storm(self, digest: str, start: Event, plan: Plan, change: str) -> int:
        with self._transaction() as db:
            storm = db.execute("INSERT INTO storms (digest) VALUES (?)", [digest]).lastrowid
            assert storm
            self._append(db, storm, None, start, plan, change)
        return storm

    def storm(self, storm: int) -> tuple[str, list[tuple[int, Event]]]:
        """Its case's digest, and its events from the root to the head."""
        [(digest, head)] = self._rows("SELECT digest, head FROM storms WHERE id = ?", storm)
        rows = self._rows(
            """WITH RECURSIVE path AS (
                SELECT * FROM events WHERE id = ?
                UNION ALL SELECT events.* FROM events JOIN path ON events.id = path.parent)
            SELECT id, kind, body FROM path ORDER BY id""",
            head,
        )
        return digest, [(id, KINDS[kind].model_validate_json(body)) for id, kind, body in rows]

    def set_key(self, key_hash: str, storm: int) -> None:
        self._rows("INSERT OR REPLACE INTO keys VALUES (?, ?)", key_hash, storm)

    def storm_of(self, key_hash: str) -> int | None:
        rows = self._rows("SELECT storm FROM keys WHERE hash = ?", key_hash)
        return rows[0][0] if rows else None

    def append(
        self, storm: int, parent: int, event: Event, plan: Plan | None, change: str = ""
    ) -> int:
        """Commit the event with its plan, and make it the head."""
        with self._transaction() as db:
            return self._append(db, storm, parent, event, plan, change)

    def child(self, storm: int, parent: int, event: Event) -> int | None:
        """The same event, if it has followed `parent` before."""
        query = "SELECT id FROM events WHERE storm = ? AND parent = ? AND kind = ? AND body = ?"
        rows = self._rows(query, storm, parent, event.kind, event.model_dump_json())
        return rows[0][0] if rows else None

    def set_head(self, storm: int, event: int) -> None:
        self._rows("UPDATE storms SET head = ? WHERE id = ?", event, storm)

    def set_plan(self, event: int, plan: Plan, change: str) -> None:
        with self._transaction() as db:
            self._set_plan(db, event, plan, change)

    def plan(self, event: int) -> Plan:
        [(body,)] = self._rows("SELECT body FROM plans WHERE event = ?", event)
        return _PLAN.validate_json(zlib.decompress(body))

    def planned(self, storm: int) -> list[tuple[int, str, str]]:
        """The event, stage and change of each of the storm's plans."""
        query = "SELECT event, stage, change FROM plans JOIN events ON id = event WHERE storm = ?"
        return self._rows(query, storm)

    def opening_plan(self, digest: str) -> Plan | None:
        """The plan that an earlier storm on this case settled on at its start."""
        rows = self._rows(
            """SELECT event FROM storms JOIN events ON storm = storms.id AND parent IS NULL
            JOIN plans ON event = events.id
            WHERE digest = ? AND stage = 'settled' AND notice = '' LIMIT 1""",
            digest,
        )
        return self.plan(rows[0][0]) if rows else None

    def _append(
        self,
        db: sqlite3.Connection,
        storm: int,
        parent: int | None,
        event: Event,
        plan: Plan | None,
        change: str,
    ) -> int:
        insert = "INSERT INTO events (storm, parent, kind, body) VALUES (?, ?, ?, ?)"
        id = db.execute(insert, (storm, parent, event.kind, event.model_dump_json())).lastrowid
        assert id
        db.execute("UPDATE storms SET head = ? WHERE id = ?", (id, storm))
        if plan:
            self._set_plan(db, id, plan, change)
        return id

    def _set_plan(self, db: sqlite3.Connection, event: int, plan: Plan, change: str) -> None:
        row = (event, plan.stage, plan.notice, change, zlib.compress(_PLAN.dump_json(plan), 3))
        db.execute("INSERT OR REPLACE INTO plans VALUES (?, ?, ?, ?, ?)", row)

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._transaction() as db:
            return db.execute(query, values).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.Error as error:
            raise OSError(f"cannot keep storms in {self._path}: {error}") from None
