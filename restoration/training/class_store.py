"""Classes as they are kept: a drill, a link to join it by, its trainees and its surprises."""

from typing import NamedTuple

from restoration.exercise.events.drill import StartDrill, Surprise
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.database import Database
from restoration.exercise.storage.keys import new_secret


class TrainingClass(NamedTuple):
    """A drill that several trainees join by one link."""

    id: int
    owner: str
    code: str  # in its link. It lets one join, and opens nothing else
    digest: str
    name: str  # for the instructor alone
    admits: bool
    root: StartDrill


class ClassStore:
    """Reads and writes classes, enrolments and surprises in SQLite."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, owner: str, digest: str, name: str, root: StartDrill) -> None:
        insert = "INSERT INTO classes VALUES (NULL, ?, ?, ?, ?, 1, ?)"
        self._db.insert(insert, owner, new_secret(), digest, name, root.model_dump_json())

    def of(self, owner: str) -> list[TrainingClass]:
        """The newest first."""
        return self._where("owner = ?", owner)

    def find(self, owner: str, id: object) -> TrainingClass:
        """Raises `RefusedError`, alike for somebody else's class and for none."""
        for each in self.of(owner):
            if type(id) is int and each.id == id:
                return each
        raise RefusedError(f"There is no class {id!r:.20}.")

    def by_code(self, code: object) -> TrainingClass | None:
        usable = isinstance(code, str) and code.isascii()
        return next(iter(self._where("code = ?", code)), None) if usable else None

    def set_admits(self, id: int, admits: bool) -> None:
        self._db.rows("UPDATE classes SET admits = ? WHERE id = ?", admits, id)

    def delete(self, id: int) -> None:
        self._db.rows("DELETE FROM classes WHERE id = ?", id)

    def enrol(self, id: int, exercise: int, name: str) -> None:
        self._db.rows("INSERT INTO seats VALUES (?, ?, ?)", exercise, id, name)

    def trainees(self, id: int) -> dict[int, str]:
        """Each trainee's exercise and name, in the order of joining."""
        return dict(self._db.rows("SELECT storm, name FROM seats WHERE class = ? ORDER BY 1", id))

    def enrolment_of(self, exercise: int) -> tuple[int, str] | None:
        """The class and the name of the trainee whose exercise this is."""
        rows = self._db.rows("SELECT class, name FROM seats WHERE storm = ?", exercise)
        return rows[0] if rows else None

    def add_surprise(self, id: int, minute: float, surprise: Surprise) -> None:
        row = id, surprise.number, minute, surprise.model_dump_json()
        self._db.rows("INSERT INTO surprises VALUES (?, ?, ?, ?)", *row)

    def delete_surprise(self, id: int, number: int) -> None:
        self._db.rows("DELETE FROM surprises WHERE class = ? AND number = ?", id, number)

    def surprises(self, id: int) -> list[tuple[float, Surprise]]:
        query = "SELECT minute, body FROM surprises WHERE class = ? ORDER BY minute, number"
        return [(at, Surprise.model_validate_json(body)) for at, body in self._db.rows(query, id)]

    def _where(self, condition: str, value: object) -> list[TrainingClass]:
        rows = self._db.rows(f"SELECT * FROM classes WHERE {condition} ORDER BY id DESC", value)
        return [
            TrainingClass._make((*row, StartDrill.model_validate_json(root))) for *row, root in rows
        ]
