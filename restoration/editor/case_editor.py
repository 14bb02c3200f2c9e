"""What one owner does with their draft: open a case, edit it, and use it."""

import threading
from collections.abc import Mapping
from typing import Any

from restoration.case.model import Case
from restoration.editor.drafts import Draft, Drafts
from restoration.editor.edits import Edited, edited
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.manager import ExerciseManager
from restoration.exercise.refusal import NAME_LENGTH, RefusedError
from restoration.formats.importers.feeder_file import import_feeder
from restoration.planning.replan import UnsafePlanError

_EDITING = threading.Lock()  # or two tabs could each edit the same version


class CaseEditor:
    """Opens, edits and saves one owner's draft. A `RefusedError` means nothing changed."""

    def __init__(self, manager: ExerciseManager, drafts: Drafts, owner: str) -> None:
        self._manager, self._drafts, self._owner = manager, drafts, owner

    @property
    def draft(self) -> Draft | None:
        return self._drafts.current(self._owner)

    @property
    def changes(self) -> tuple[str, str]:
        """What undo and redo would do."""
        return self._drafts.changes(self._owner)

    def needed(self) -> Draft:
        if (draft := self.draft) is None:
            raise RefusedError("Upload or open a case first.")
        return draft

    def upload(self, name: str, content: bytes) -> str:
        """Raises `CaseError`, with every mistake in the file."""
        imported, change = import_feeder(name, content), f"Read {name}."
        self._drafts.add(self._owner, imported.case, imported.notes, change)
        return change

    def open(self, case: Case) -> str:
        self._drafts.add(self._owner, case, (), change := f"Opened a copy of {case.name}.")
        return change

    def edit(self, command: Mapping[str, Any]) -> Edited:
        with _EDITING:
            draft = self.needed()
            result = edited(draft.case, command)
            if result.case == draft.case:
                return result._replace(change="")
            self._drafts.add(self._owner, result.case, draft.assumed, result.change)
        return result

    def travel(self, *, back: bool) -> str:
        return f"{'Undone' if back else 'Redone'}: {self._drafts.travel(self._owner, back=back)}"

    def save(self) -> int:
        """The draft as a new exercise."""
        case = self.needed().case
        return self._start(case, case.name)

    def with_margin(self, loaded: LoadedCase, margin: object) -> int:
        """A new exercise, since an exercise's plans and its past all rest on one set of limits."""
        case = edited(loaded.whole_case, {"kind": "set_margin", "margin": margin}).case
        return self._start(case, f"Margin {case.settings.v_margin_pu:g} pu: {case.name}")

    def _start(self, case: Case, name: str) -> int:
        manager = self._manager
        try:
            exercise = manager.start(self._owner, manager.add_case(case, offered=False))
        except UnsafePlanError as error:
            raise RefusedError(f"This case has no safe state to start from: {error}.") from None
        # With a name, it is listed before anything has happened in it.
        printable = "".join(filter(str.isprintable, name)).strip()
        manager.catalog.rename(exercise, printable[:NAME_LENGTH] or "Unnamed case")
        return exercise
