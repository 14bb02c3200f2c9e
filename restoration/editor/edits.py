"""Every kind of edit to a case."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from restoration.case.model import Case
from restoration.editor import damage, equipment
from restoration.editor.case_edit import CaseEdit
from restoration.exercise.refusal import RefusedError, clean_name
from restoration.studies.random_storm import uncounted


class Edited(NamedTuple):
    case: Case
    change: str
    chosen: tuple[str, str] | None  # the kind and id of what was placed


def rename(edit: CaseEdit) -> str:
    edit.data["name"] = clean_name(edit.command.get("name"))
    return "Renamed the case."


def set_margin(edit: CaseEdit) -> str:
    edit.data["settings"]["v_margin_pu"] = edit.command.get("margin")
    return "Changed the voltage margin."


_EDITS: tuple[Callable[[CaseEdit], str], ...] = (
    rename,
    set_margin,
    damage.seed_storm,
    damage.clear_storm,
    damage.add_fault,
    damage.set_fault,
    damage.remove_fault,
    damage.follow_faults,
    damage.patrol_lines,
    damage.unpatrol_lines,
    damage.set_patrol,
    damage.remove_patrol,
    equipment.add_switch,
    equipment.set_switch,
    equipment.remove_switch,
    equipment.add_generator,
    equipment.set_unit,
    equipment.remove_unit,
    equipment.set_load,
    equipment.toggle_critical,
    equipment.add_depot,
    equipment.move_depot,
    equipment.remove_depot,
    equipment.add_crew,
    equipment.set_crew,
    equipment.remove_crew,
    equipment.add_team,
    equipment.set_team,
    equipment.remove_team,
    equipment.name_materials,
)
KINDS = {edit.__name__: edit for edit in _EDITS}


def edited(case: Case, command: Mapping[str, Any]) -> Edited:
    """From `kind` and that kind's fields. Raises `RefusedError`."""
    if (kind := str(command.get("kind"))) not in KINDS:
        raise RefusedError(f"There is no kind of edit called {kind!r:.60}.")
    edit = CaseEdit(case, command)
    change = KINDS[kind](edit)
    if len(edit.data["faults"]) != len(case.faults):
        edit.data["name"] = uncounted(edit.data["name"])
    return Edited(edit.finish(), change, edit.chosen)
