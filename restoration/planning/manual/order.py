"""What a dispatcher can order, and why an order may be turned down."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from restoration.verify.hazards import Hazard

Verb = Literal[
    "open", "close", "start", "stop", "repair", "restock", "stand down", "shed", "pick up",
    "tag", "untag", "lock out", "unlock", "ground", "issue", "amend", "release", "patrol",
]  # fmt: skip
# The steps of a clearance, with the kind of thing that each acts on.
PROCEDURE = {
    **dict.fromkeys(("tag", "untag"), "switch"),
    **dict.fromkeys(("lock out", "unlock"), "unit"),
    **dict.fromkeys(("ground", "issue", "amend", "release"), "line"),
}
_WORDING = {
    "shed": "Shed the load at bus {}",
    "pick up": "Pick up the load at bus {}",
    "untag": "Take the tag off {}",
    "unlock": "Take the lock off {}",
    "ground": "Have the crew test and ground {}",
    "issue": "Issue the clearance on {}",
    "amend": "Amend the clearance on {}",
    "release": "Take the release of the clearance on {}",
}


@dataclass(frozen=True)
class Order:
    """`open` and `close` need a crew at a manual switch. A crew does its jobs in the order given,
    and `stand down` cancels those that it has not started."""

    action: Verb
    target: str = ""
    crew: str | None = None
    stock: Mapping[str, int] | None = None  # to leave a depot with; by default, for known faults
    # Accept load shedding, or remote switches opened as a crew closes, to make the order safe.
    managed: bool = False
    # A crew waits to close until both sides are safe, or from this minute until they are alike.
    not_before: float | None = None

    def __str__(self) -> str:
        if self.action == "stand down":
            return f"Stand {self.crew} down"
        if self.action == "patrol":
            return f"Send {self.crew} to patrol the section of {self.target}"
        if self.action in _WORDING:
            return _WORDING[self.action].format(self.target)
        what = f"{self.action} {'at ' * (self.action == 'restock')}{self.target}"
        return f"Send {self.crew} to {what}" if self.crew else what[0].upper() + what[1:]


class OrderError(ValueError):
    """The order makes no sense as things stand. The message tells the user why."""


class UnsafeOrderError(OrderError):
    def __init__(self, reason: str, path: tuple[str, ...], remedy: str = "") -> None:
        """`path` is the lines at issue. A `remedy` says what `managed` would do about it."""
        super().__init__(reason)
        self.path, self.remedy = path, remedy


def blocked(hazard: Hazard, remedy: str = "") -> UnsafeOrderError:
    return UnsafeOrderError(f"That would {hazard.reason}.", hazard.path, remedy)


class Hint(NamedTuple):
    order: Order | None  # None when the best move is to let the clock run
    why: str
