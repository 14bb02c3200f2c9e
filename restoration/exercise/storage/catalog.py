"""The list of stored exercises, each with an owner and a name."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from restoration.exercise.events.base import Event
from restoration.exercise.events.registry import KINDS
from restoration.exercise.refusal import RefusedError, clean_name
from restoration.exercise.storage.database import Database
from restoration.exercise.storage.keys import TRAINEE, hashed, new_secret


class CatalogEntry(NamedTuple):
    """A stored exercise as its list shows it."""

    id: int
    given_name: str | None
    case: str
    digest: str
    events: int
    branches: int
    touched: datetime
    started: datetime

    @property
    def name(self) -> str:
        return self.given_name or self.case

    @property
    def blank(self) -> bool:
        """Only looked at, so not worth listing."""
        return self.events == 1 and self.given_name is None


class ExerciseCatalog:
    """Lists, names, deletes and hands over stored exercises."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def exercises(self, owner: str | None) -> list[CatalogEntry]:
        """One owner's, or with None everybody's. The last one worked on comes first."""
        rows = self._db.rows(
            """SELECT id, storms.name, cases.name, digest,
                (SELECT count(*) FROM events WHERE storm = storms.id),
                (SELECT count(*) FROM branches WHERE storm = storms.id), touched,
                (SELECT min(created) || 'Z' FROM events WHERE storm = storms.id)
            FROM storms JOIN cases USING (digest)
            WHERE owner = coalesce(?, owner) ORDER BY touched DESC, id DESC""",
            owner,
        )
        return [
            CatalogEntry._make((*row[:-2], *map(datetime.fromisoformat, row[-2:]))) for row in rows
        ]

    def last_events(self, id: int, most: int) -> list[Event]:
        """The newest first, on whichever branch."""
        query = "SELECT kind, body FROM events WHERE storm = ? ORDER BY id DESC LIMIT ?"
        return [KINDS[k].model_validate_json(body) for k, body in self._db.rows(query, id, most)]

    def find(self, owner: str | None, id: object) -> CatalogEntry:
        """Raises `RefusedError`, alike for somebody else's exercise and for none."""
        for exercise in self.exercises(owner):
            if type(id) is int and exercise.id == id:
                return exercise
        raise RefusedError(f"There is no exercise {id!r:.20}.")

    def rename(self, id: int, name: object) -> None:
        self._db.rows("UPDATE storms SET name = ? WHERE id = ?", clean_name(name), id)

    def delete(self, id: int) -> None:
        with self._db.transaction():
            self._db.rows("DELETE FROM storms WHERE id = ?", id)
            self._db.rows(
                """DELETE FROM cases WHERE NOT offered
                AND digest NOT IN (SELECT digest FROM storms UNION SELECT digest FROM classes)"""
            )

    def offer(self, ids: Iterable[int]) -> str:
        """A code that gives these exercises to the first who presents it."""
        code = new_secret()
        with self._db.transaction():
            for id in ids:
                self._db.rows("UPDATE storms SET claim = ? WHERE id = ?", hashed(code), id)
        return code

    def claim(self, owner: str, code: object) -> int:
        """Take the exercises on offer. Returns the last one worked on. Raises `RefusedError`."""
        rows, claim = self._db.rows, hashed(code)
        with self._db.transaction():
            found = rows("SELECT id FROM storms WHERE claim = ? ORDER BY touched DESC", claim)
            if not found:
                raise RefusedError("That link has been used, or is not for this server.")
            for (id,) in found:
                evict = "UPDATE keys SET storm = NULL WHERE storm = ? AND owner != ? AND role != ?"
                rows(evict, id, owner, TRAINEE)
                taught = "SELECT class FROM seats WHERE storm = ?"
                rows(f"UPDATE classes SET owner = ? WHERE id IN ({taught})", owner, id)
                rows("UPDATE storms SET owner = ?, claim = NULL WHERE id = ?", owner, id)
        return int(found[0][0])
