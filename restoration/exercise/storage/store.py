"""Cases, and each exercise's events, branches and plans, as they are kept."""

import hashlib
import json
import zlib
from typing import NamedTuple

from restoration.case.model import CASE_FORMAT, Case
from restoration.case.parse import parse_stored
from restoration.case.run import Plan
from restoration.case.timeline import Record
from restoration.exercise.events.base import Event
from restoration.exercise.events.registry import KINDS
from restoration.exercise.log import Branch
from restoration.exercise.storage.database import NOW, Database
from restoration.exercise.storage.stored_plan import StoredPlan
from restoration.formats.case_json import dump_case


def digest_of(case: Case) -> str:
    return hashlib.sha256(json.dumps(dump_case(case)).encode()).hexdigest()


def public_id(case: Case) -> str:
    """What a browser knows a case by. Its digest would tell of the hidden faults."""
    return digest_of(case.replace(faults=(), format=CASE_FORMAT))


class StoredExercise(NamedTuple):
    """An exercise as it is read from the database."""

    digest: str
    events: list[tuple[int, int | None, Event]]  # id, parent and event, parents first
    branches: list[Branch]
    branch: int  # the open one
    head: int  # the event on screen


class ExerciseStore:
    """Reads and writes cases, events, branches and plans in SQLite."""

    def __init__(self, db: Database) -> None:
        self._db, self.transaction = db, db.transaction

    def add_case(self, case: Case, *, offered: bool) -> str:
        """A case that no server has `offered` goes when its last exercise does."""
        body, digest = json.dumps(dump_case(case)).encode(), digest_of(case)
        self._db.rows(
            """INSERT INTO cases VALUES (?, ?, ?, ?)
            ON CONFLICT (digest) DO UPDATE SET offered = max(offered, excluded.offered)""",
            *(digest, case.name, offered, zlib.compress(body)),
        )
        return digest

    def case(self, digest: str) -> Case:
        [(body,)] = self._db.rows("SELECT body FROM cases WHERE digest = ?", digest)
        return parse_stored(json.loads(zlib.decompress(body)), str(self._db.path))

    def offered(self, digest: str) -> bool:
        return bool(self._db.rows("SELECT 1 FROM cases WHERE digest = ? AND offered", digest))

    def add_exercise(self, owner: str, digest: str, *, imported: bool = False) -> int:
        """In the same transaction, give it a first event, a branch and a head."""
        insert = "INSERT INTO storms (owner, digest, imported) VALUES (?, ?, ?)"
        return self._db.insert(insert, owner, digest, imported)

    def exercise(self, exercise: int) -> StoredExercise:
        rows = self._db.rows
        with self.transaction():
            [(digest, *place)] = rows(
                "SELECT digest, branch, head FROM storms WHERE id = ?", exercise
            )
            log = rows(
                "SELECT id, parent, kind, body FROM events WHERE storm = ? ORDER BY 1", exercise
            )
            tips = rows(
                "SELECT number, name, tip FROM branches WHERE storm = ? ORDER BY 1", exercise
            )
        events = [(id, up, KINDS[kind].model_validate_json(body)) for id, up, kind, body in log]
        return StoredExercise(digest, events, [Branch(*row) for row in tips], *place)

    def add_event(self, exercise: int, parent: int | None, event: Event) -> int:
        insert = "INSERT INTO events (storm, parent, kind, body) VALUES (?, ?, ?, ?)"
        return self._db.insert(insert, exercise, parent, event.kind, event.model_dump_json())

    def set_branch(self, exercise: int, branch: Branch) -> None:
        self._db.rows("INSERT OR REPLACE INTO branches VALUES (?, ?, ?, ?)", exercise, *branch)

    def delete_branch(self, exercise: int, number: int, events: list[int]) -> None:
        with self.transaction():
            self._db.rows("DELETE FROM branches WHERE storm = ? AND number = ?", exercise, number)
            for event in events:
                self._db.rows("DELETE FROM events WHERE id = ?", event)

    def set_head(self, exercise: int, branch: int, event: int) -> None:
        update = f"UPDATE storms SET branch = ?, head = ?, touched = {NOW} WHERE id = ?"
        self._db.rows(update, branch, event, exercise)

    def set_plan(self, event: int, plan: StoredPlan, change: str) -> None:
        body = zlib.compress(plan.model_dump_json().encode(), 3)
        row = (event, plan.stage, plan.notice, change, body)
        self._db.rows("INSERT OR REPLACE INTO plans VALUES (?, ?, ?, ?, ?)", *row)

    def plan(self, event: int) -> StoredPlan:
        [(body,)] = self._db.rows("SELECT body FROM plans WHERE event = ?", event)
        return StoredPlan.model_validate_json(zlib.decompress(body))

    def planned(self, exercise: int) -> list[tuple[int, str, str]]:
        """The event, stage and change of each of the exercise's plans."""
        query = "SELECT event, stage, change FROM plans JOIN events ON id = event WHERE storm = ?"
        return self._db.rows(query, exercise)

    def opening_plan(self, digest: str, start: Event) -> Plan | None:
        """The plan that this server settled on when an earlier exercise had the same start."""
        with self.transaction():
            rows = self._db.rows(
                """SELECT event FROM storms JOIN events ON storm = storms.id AND parent IS NULL
                JOIN plans ON event = events.id
                WHERE digest = ? AND events.body = ? AND stage = 'settled' AND notice = ''
                AND NOT imported LIMIT 1""",
                digest,
                start.model_dump_json(),
            )
            return self.plan(rows[0][0]).after(Record()) if rows else None
