"""The SQLite file and its schema."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs

FILE_NAME = "storms.sqlite3"
NOW = "strftime('%Y-%m-%dT%H:%M:%fZ')"
# One script a schema version: a file at version n has had the first n.
MIGRATIONS = (
    f"""
    CREATE TABLE cases (
        digest TEXT PRIMARY KEY, name TEXT NOT NULL, offered INTEGER NOT NULL, body BLOB NOT NULL);
    CREATE TABLE storms (
        id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL,
        digest TEXT NOT NULL REFERENCES cases, name TEXT, branch INTEGER, head INTEGER,
        imported INTEGER NOT NULL, claim TEXT, touched TEXT NOT NULL DEFAULT ({NOW}));
    CREATE INDEX storms_by_owner ON storms (owner);
    CREATE TABLE keys (
        hash TEXT PRIMARY KEY, owner TEXT NOT NULL, role TEXT NOT NULL,
        storm INTEGER REFERENCES storms ON DELETE SET NULL);
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        storm INTEGER NOT NULL REFERENCES storms ON DELETE CASCADE,
        parent INTEGER, kind TEXT NOT NULL, body TEXT NOT NULL,
        created TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP);
    CREATE INDEX events_by_storm ON events (storm);
    CREATE TABLE branches (
        storm INTEGER NOT NULL REFERENCES storms ON DELETE CASCADE, number INTEGER NOT NULL,
        name TEXT NOT NULL, tip INTEGER NOT NULL, PRIMARY KEY (storm, number));
    CREATE TABLE plans (
        event INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE, stage TEXT NOT NULL,
        notice TEXT NOT NULL, change TEXT NOT NULL, body BLOB NOT NULL);
    CREATE TABLE classes (
        id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL, code TEXT NOT NULL UNIQUE,
        digest TEXT NOT NULL REFERENCES cases, name TEXT NOT NULL, admits INTEGER NOT NULL,
        root TEXT NOT NULL);
    CREATE TABLE seats (
        storm INTEGER PRIMARY KEY REFERENCES storms ON DELETE CASCADE,
        class INTEGER NOT NULL REFERENCES classes ON DELETE CASCADE, name TEXT NOT NULL);
    CREATE TABLE surprises (
        class INTEGER NOT NULL REFERENCES classes ON DELETE CASCADE, number INTEGER NOT NULL,
        minute INTEGER NOT NULL, body TEXT NOT NULL, PRIMARY KEY (class, number));
    CREATE TABLE debriefs (
        event INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE, body TEXT NOT NULL);
    CREATE TABLE drafts (
        id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL,
        undone INTEGER NOT NULL DEFAULT 0, change TEXT NOT NULL, assumed TEXT NOT NULL,
        body BLOB NOT NULL);
    CREATE INDEX drafts_by_owner ON drafts (owner);
    """,
    "",  # the tables stay, but events and plans may name their physics
    "",  # and there are more kinds of event
    "",  # and assessors' routes, and estimated repair times
    "",  # and events hold the record, so that plans hold only the future
)


def default_folder() -> Path:
    return platformdirs.user_data_path("restoration", appauthor=False)


class Database:
    """Raises `OSError` if the file cannot be opened or written."""

    def __init__(self, folder: Path) -> None:
        self.path, self._lock, self._inside = folder / FILE_NAME, threading.RLock(), False
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self.path, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", error)
            raise OSError(f"cannot keep storms in {folder}: {cause}") from None
        with self.transaction():
            [(version,)] = self.rows("PRAGMA user_version")
            if version > len(MIGRATIONS):
                raise OSError(f"{self.path} was written by a newer release of restoration")
            self._db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
            )
            for n, script in enumerate(MIGRATIONS[version:], version + 1):
                self._db.executescript(f"BEGIN; {script} PRAGMA user_version = {n}; COMMIT;")

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def rows(self, query: str, *values: object) -> list[Any]:
        with self.transaction():
            return self._db.execute(query, values).fetchall()

    def insert(self, query: str, *values: object) -> int:
        """Returns the new row's id."""
        with self.transaction():
            id = self._db.execute(query, values).lastrowid
        assert id
        return id

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. One inside another is part of the outer one."""
        with self._lock:
            if self._inside:
                yield
                return
            self._inside = True
            try:
                with self._db:
                    yield
            except sqlite3.Error as error:
                raise OSError(f"cannot keep storms in {self.path}: {error}") from None
            finally:
                self._inside = False
