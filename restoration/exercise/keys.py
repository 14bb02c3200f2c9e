"""Secrets. Each is a key with an owner and a role, and it has one storm open."""

import hashlib
import secrets
from typing import Literal, NamedTuple, get_args

from restoration.exercise.database import Database

Right = Literal[
    "look",  # at the open storm, if it is a drill
    "plan",  # to look at any other storm, and so at what the planner plans
    "dispatch",  # in a drill: the clock, orders, hints, and replays once it is over
    "report",  # events: reports, what-ifs and the clock
    "branch",  # undo, redo, go back, and all that is done with branches
    "check",
    "compare",  # strategies, which shows the hidden faults
    "keep",  # start, list, open, delete, import and export the owner's exercises
    "teach",  # start lessons and classes, watch them, and spring surprises
    "author",  # upload, edit and download the owner's draft of a case
    "reveal",  # copy the open storm's case, with its hidden faults, to the draft or an exercise
]
OWNER, TRAINEE = "owner", "trainee"
RIGHTS: dict[str, set[Right]] = {OWNER: set(get_args(Right)), TRAINEE: {"look", "dispatch"}}
# These would let a person peek ahead, so while a drill is open nobody has them.
NOT_IN_A_DRILL: set[Right] = {"report", "branch", "check", "compare", "reveal"}


class UnknownSecretError(LookupError):
    """The secret was never issued, or its storm is gone."""


class Key(NamedTuple):
    hash: str
    owner: str
    role: str
    storm: int


class Keys:
    def __init__(self, db: Database) -> None:
        self._db = db

    def issue(self, owner: str, role: str, storm: int) -> str:
        secret = new_secret()
        self._db.rows("INSERT INTO keys VALUES (?, ?, ?, ?)", hashed(secret), owner, role, storm)
        return secret

    def find(self, secret: object) -> Key:
        """Raises `UnknownSecretError`."""
        query = "SELECT hash, owner, role, storm FROM keys WHERE hash = ? AND storm IS NOT NULL"
        if rows := self._db.rows(query, hashed(secret)):
            return Key(*rows[0])
        raise UnknownSecretError

    def owner_of(self, secret: object) -> str | None:
        """Whose exercises this secret may keep, even if the one that it had open is gone."""
        rows = self._db.rows("SELECT owner, role FROM keys WHERE hash = ?", hashed(secret))
        return next((owner for owner, role in rows if "keep" in RIGHTS[role]), None)

    def point(self, key: Key, storm: int) -> None:
        self._db.rows("UPDATE keys SET storm = ? WHERE hash = ?", storm, key.hash)


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def hashed(secret: object) -> str:
    """Only this is stored, so that a copy of the file opens nobody's storm."""
    text = secret if isinstance(secret, str) else ""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
