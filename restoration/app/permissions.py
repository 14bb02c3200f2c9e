"""The one place where a browser's secret becomes what that browser may see and do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from restoration.app.services import Services
from restoration.editor.case_editor import CaseEditor
from restoration.exercise.refusal import RefusedError
from restoration.exercise.session import Exercise
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.keys import OWNER, TRAINEE, AccessKey
from restoration.training.progress import without_look_ahead

# What a browser sends with every request: its `secret`, and perhaps the `entry` that it shows.
Ticket = Mapping[str, Any]

Right = Literal[
    "look",  # at the open exercise, if it is a drill
    "plan",  # to look at any other exercise, and so at what the planner plans
    "dispatch",  # in a drill: the clock, orders, hints, and replays once it is over
    "report",  # events: reports, what-ifs and the clock
    "branch",  # undo, redo, go back, and all that is done with branches
    "check",
    "compare",  # strategies, which shows the hidden faults
    "keep",  # start, list, open, delete, import and export the owner's exercises
    "teach",  # start lessons and classes, watch them, and spring surprises
    "author",  # upload, edit and download the owner's draft of a case
    "reveal",  # copy the open exercise's case, with its hidden faults, to the draft or an exercise
]
RIGHTS: dict[str, set[Right]] = {OWNER: set(get_args(Right)), TRAINEE: {"look", "dispatch"}}
# These would let a person peek ahead, so while a drill is open nobody has them.
NOT_IN_A_DRILL: set[Right] = {"report", "branch", "check", "compare", "reveal"}


class Viewer(NamedTuple):
    """How a user stands towards the open exercise."""

    name: str  # of the trainee whose exercise it is, if it is one's
    watching: bool  # as their instructor, who can do nothing in it


class OfferedCase(NamedTuple):
    name: str
    digest: str


@dataclass(frozen=True)
class User:
    """The sender of one request. Methods raise `UnknownSecretError` or `RefusedError`."""

    services: Services
    offered: Mapping[str, OfferedCase]  # by public id. Newcomers get the first
    ticket: Ticket
    guest: bool  # got in by a class's link, with no access token

    @property
    def cases(self) -> dict[str, str]:
        """The names of those on offer."""
        return {id: case.name for id, case in self.offered.items()}

    @property
    def first_case(self) -> str:
        return next(iter(self.offered.values())).digest

    def case_named(self, right: Right, id: object) -> tuple[str, bool]:
        """The digest of the open exercise's case or an offered one, and whether it is the former.
        Either may be named by its digest too."""
        own = self.services.exercises.load(self.key(right).exercise).loaded
        if id in (None, own.public_id, own.digest):
            return own.digest, True
        for public_id, case in self.offered.items():
            if id in (public_id, case.digest):
                return case.digest, False
        raise RefusedError("This server does not offer that case.")

    def key(self, right: Right) -> AccessKey:
        """Every request passes here."""
        key = self.services.exercises.keys.find(self.ticket.get("secret"))
        if right not in RIGHTS[key.role] or (self.guest and key.role != TRAINEE):
            raise RefusedError("Your link does not allow that.")
        return key

    def exercise(self, right: Right) -> Exercise:
        """The one that is open."""
        exercise = self.services.exercises.load(self.key(right).exercise)
        if not exercise.root.in_drill:
            self.key("plan")
        elif right in NOT_IN_A_DRILL:
            raise RefusedError("A training exercise does not allow that.")
        elif right == "dispatch" and self.viewer().watching:
            raise RefusedError("You are watching. Only the trainee gives orders here.")
        return exercise

    def snapshot(self) -> Snapshot:
        return without_look_ahead(self.exercise("look").snapshot(self.ticket.get("entry")))

    def viewer(self) -> Viewer:
        key = self.key("look")
        enrolment = self.services.classes.store.enrolment_of(key.exercise)
        return Viewer(enrolment[1], key.role != TRAINEE) if enrolment else Viewer("", False)

    def editor(self) -> CaseEditor:
        """Of the user's own draft."""
        return CaseEditor(self.services.exercises, self.services.drafts, self.key("author").owner)
