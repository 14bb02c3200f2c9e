"""Where one exercise stands among its branches. Each move is committed before it is made."""

from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.log import Branch, Entry, EventTree
from restoration.exercise.refusal import NAME_LENGTH, RefusedError, clean_name
from restoration.exercise.storage.store import ExerciseStore, StoredExercise
from restoration.exercise.storage.stored_plan import StoredPlan


class History:
    """Not thread-safe: its exercise holds the lock."""

    def __init__(self, exercise: int, stored: StoredExercise, store: ExerciseStore) -> None:
        self._exercise, self._store, self.tree = exercise, store, EventTree()
        for row in stored.events:
            self.tree.add(*row)
        self.branches = {branch.number: branch for branch in stored.branches}
        self._stand(stored.branch, stored.head)

    @property
    def branch(self) -> Branch:
        return self.branches[self._open]

    def append(self, event: Event, plan: Plan | None, change: str, fork_name: str) -> int:
        """Add an event after the head. If others follow the head, that starts a branch."""
        head = self.log[-1].id
        with self._store.transaction():
            id = self._store.add_event(self._exercise, head, event)
            branch = self.branch._replace(tip=id)
            if self.ahead or event.forks:
                branch = Branch(max(self.branches) + 1, self._free_name(fork_name), id)
            self._store.set_branch(self._exercise, branch)
            self._store.set_head(self._exercise, branch.number, id)
            if plan:
                self._store.set_plan(id, StoredPlan.of(plan), change)
        self.tree.add(id, head, event)
        self.branches[branch.number] = branch
        self._stand(branch.number, id)
        return id

    def retrace(self, event: Event) -> bool:
        """Move on to this event if it has followed the head before, on whichever branch."""
        id = None if event.forks else self.tree.child(self.log[-1].id, event)
        if id is not None:
            branches = (self.branch, *self.branches.values())
            self._move(next(b for b in branches if self.tree.holds(b, id)).number, id)
        return id is not None

    def undo(self) -> None:
        if len(self.log) == 1:
            raise RefusedError("There is nothing to undo.")
        self._move(self._open, self.log[-2].id)

    def redo(self) -> None:
        if not self.ahead:
            raise RefusedError("There is nothing to redo.")
        self._move(self._open, self.ahead[0].id)

    def go_to(self, position: object) -> None:
        """To an entry of the open branch, counted from 0."""
        line = self.log + self.ahead
        if type(position) is not int or not 0 <= position < len(line):
            raise RefusedError("This branch has no such entry.")
        self._move(self._open, line[position].id)

    def go_back(self, minute: object) -> None:
        """To the last entry at or before this minute."""
        if not isinstance(minute, int | float) or not minute >= 0:
            raise RefusedError("This branch has no such minute.")
        self.go_to(sum(entry.reported.minute <= minute for entry in self.log) - 1)

    def open(self, number: object) -> None:
        branch = self._find(number)
        self._move(branch.number, branch.tip)

    def rename(self, number: object, name: object) -> None:
        branch = self._find(number)._replace(name=clean_name(name))
        self._store.set_branch(self._exercise, branch)
        self.branches[branch.number] = branch

    def delete(self, number: object) -> None:
        branch = self._find(number)
        if branch == self.branch:
            raise RefusedError("Open another branch before you delete this one.")
        others = (other for other in self.branches.values() if other != branch)
        shared = {entry.id for other in others for entry in self.tree.path(other.tip)}
        own = [entry.id for entry in self.tree.path(branch.tip) if entry.id not in shared]
        self._store.delete_branch(self._exercise, branch.number, own)
        self.tree.remove(own)
        del self.branches[branch.number]

    def _free_name(self, wish: str) -> str:
        """With a number after it, if another branch has it."""
        taken = {branch.name for branch in self.branches.values()}
        endings = ("", *(f" ({n})" for n in range(2, len(taken) + 2)))
        names = (clean_name(wish[: NAME_LENGTH - len(end)] + end) for end in endings)
        return next(name for name in names if name not in taken)

    def _find(self, number: object) -> Branch:
        if type(number) is not int or number not in self.branches:
            raise RefusedError("This exercise has no such branch.")
        return self.branches[number]

    def _move(self, number: int, head: int) -> None:
        self._store.set_head(self._exercise, number, head)
        self._stand(number, head)

    def _stand(self, number: int, head: int) -> None:
        self._open = number
        self.log: tuple[Entry, ...] = self.tree.path(head)
        self.ahead = self.tree.path(self.branch.tip)[len(self.log) :]
