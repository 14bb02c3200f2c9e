"""Each owner's draft of a case, kept with its earlier versions for undo."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from restoration.case.model import Case
from restoration.case.parse import parse_stored
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.database import Database
from restoration.formats.case_json import dump_case
from restoration.verify.case_notes import find_notes

VERSIONS_KEPT = 100  # for each owner
DRAFTS_CACHED = 8


@dataclass(frozen=True)
class Draft:
    case: Case
    assumed: tuple[str, ...]  # by its import

    @cached_property
    def oddities(self) -> list[str]:
        return [note.text for note in find_notes(self.case)]


class Drafts:
    def __init__(self, db: Database) -> None:
        self._db, self._read = db, lru_cache(DRAFTS_CACHED)(self._load)

    def current(self, owner: str) -> Draft | None:
        version, _ = self._nearest(owner, undone=False)
        return self._read(version) if version else None

    def add(self, owner: str, case: Case, assumed: Sequence[str], change: str) -> None:
        """A new version, in place of any that were undone."""
        rows, body = self._db.rows, zlib.compress(json.dumps(dump_case(case)).encode(), 3)
        with self._db.transaction():
            rows("DELETE FROM drafts WHERE owner = ? AND undone", owner)
            insert = "INSERT INTO drafts (owner, change, assumed, body) VALUES (?, ?, ?, ?)"
            rows(insert, owner, json.dumps(change), json.dumps(assumed), body)
            old = "SELECT id FROM drafts WHERE owner = ? ORDER BY id DESC LIMIT -1 OFFSET ?"
            rows(f"DELETE FROM drafts WHERE id IN ({old})", owner, VERSIONS_KEPT)

    def changes(self, owner: str) -> tuple[str, str]:
        """What undo and redo would take back and bring back, or "" if they cannot."""
        with self._db.transaction():
            [(count,)] = self._db.rows(
                "SELECT count(*) FROM drafts WHERE owner = ? AND NOT undone", owner
            )
            last = self._nearest(owner, undone=False)[1] if count > 1 else ""
            return last, self._nearest(owner, undone=True)[1]

    def travel(self, owner: str, *, back: bool) -> str:
        """Undo or redo. Returns that change. Raises `RefusedError`."""
        with self._db.transaction():
            if not self.changes(owner)[0 if back else 1]:
                raise RefusedError(f"There is nothing to {'undo' if back else 'redo'}.")
            version, change = self._nearest(owner, undone=not back)
            self._db.rows("UPDATE drafts SET undone = ? WHERE id = ?", back, version)
        return change

    def _nearest(self, owner: str, *, undone: bool) -> tuple[int, str]:
        query = "SELECT id, change FROM drafts WHERE owner = ? AND undone = ? ORDER BY id"
        rows = self._db.rows(f"{query} {'ASC' if undone else 'DESC'} LIMIT 1", owner, undone)
        return (rows[0][0], json.loads(rows[0][1])) if rows else (0, "")

    def _load(self, version: int) -> Draft:
        [(assumed, body)] = self._db.rows("SELECT assumed, body FROM drafts WHERE id = ?", version)
        case = parse_stored(json.loads(zlib.decompress(body)), str(self._db.path))
        return Draft(case, tuple(json.loads(assumed)))
