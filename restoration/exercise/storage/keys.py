"""Secrets. Each is a key with an owner and a role, and it has one exercise open."""

import hashlib
import secrets
from typing import NamedTuple

from restoration.exercise.storage.database import Database

OWNER, TRAINEE = "owner", "trainee"


class UnknownSecretError(LookupError):
    """The secret was never issued, or its exercise is gone."""


class AccessKey(NamedTuple):
    """What one secret stands for: an owner, a role and the open exercise."""

    hash: str
    owner: str
    role: str
    exercise: int


class AccessKeys:
    """Issues secrets and looks them up."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def issue(self, owner: str, role: str, exercise: int) -> str:
        secret = new_secret()
        self._db.rows("INSERT INTO keys VALUES (?, ?, ?, ?)", hashed(secret), owner, role, exercise)
        return secret

    def find(self, secret: object) -> AccessKey:
        """Raises `UnknownSecretError`."""
        query = "SELECT hash, owner, role, storm FROM keys WHERE hash = ? AND storm IS NOT NULL"
        if rows := self._db.rows(query, hashed(secret)):
            return AccessKey(*rows[0])
        raise UnknownSecretError

    def owner_of(self, secret: object) -> str | None:
        """Whose exercises this secret may keep, even if the one that it had open is gone."""
        rows = self._db.rows("SELECT owner, role FROM keys WHERE hash = ?", hashed(secret))
        return next((owner for owner, role in rows if role == OWNER), None)

    def point(self, key: AccessKey, exercise: int) -> None:
        self._db.rows("UPDATE keys SET storm = ? WHERE hash = ?", exercise, key.hash)


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def hashed(secret: object) -> str:
    """Only this is stored, so that a copy of the file opens nobody's exercise."""
    text = secret if isinstance(secret, str) else ""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
