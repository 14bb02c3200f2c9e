"""Edits to the storm: faults, the breakers that they trip, and patrols. Each says what it did."""

import math
import random
from collections.abc import Collection, Sequence

import networkx as nx

from restoration.case.model import USUAL_REPAIR_MINUTES, Case
from restoration.case.phrases import count
from restoration.editor.case_edit import CaseEdit, Cells
from restoration.exercise.refusal import RefusedError
from restoration.formats.case_json import dump_case
from restoration.network.zones import wiring, zones_of
from restoration.planning.assessment.damage import usual_faults
from restoration.studies import random_storm as storms

SEEDS = 1_000_000


def seed_storm(edit: CaseEdit) -> str:
    """A blank seed gives a new storm each time, and blank sizes suit the feeder."""
    faults = _whole(edit, "faults", usual_faults(edit.case))
    crews = _whole(edit, "crews", storms.usual_crews(faults))
    seed = _whole(edit, "seed", random.randrange(SEEDS))
    teams = _whole(edit, "assessors", 0) if edit.command.get("assessors", "") != "" else None
    error = edit.command.get("estimate_error", "")
    try:
        error = None if error == "" else float(str(error).replace(",", "."))
    except ValueError:
        raise RefusedError(f"The estimate error should be a number, not {error!r:.40}.") from None
    try:
        stormy = storms.add_storm(
            edit.case, faults=faults, crews=crews, seed=seed, assessors=teams, estimate_error=error
        )
        edit.data = dump_case(stormy)
    except ValueError as error:
        raise RefusedError(f"Nothing changed: {error}.") from None
    return f"Made a storm of {count(faults, 'fault')} for {count(crews, 'crew')}, from seed {seed}."


def clear_storm(edit: CaseEdit) -> str:
    edit.data |= {"faults": [], "tripped": [], "patrols": []}
    return "Cleared the faults, tripped breakers and patrols."


def add_fault(edit: CaseEdit) -> str:
    """With all that follows: its breaker trips, patrols go out, and there is a crew to send."""
    case, line = edit.case, edit.row("lines", "line")["id"]
    hit, edit.chosen = [fault.line for fault in case.faults], ("line", line)
    if line in hit:
        return ""
    edit.data["faults"].append({"line": line, "repair_minutes": USUAL_REPAIR_MINUTES})
    said, (breakers, dark) = [f"Added a fault on {line}."], storms.outage(case, [line])
    if tripping := [name for name in breakers if name not in case.tripped]:
        edit.trip(tripping, tripped=True)
        said.append(f"{tripping[0]} trips.")
    said += _send_patrols(edit, [name for name in dark or [line] if name not in case.patrol_minute])
    if not case.crews:
        staffed = dump_case(storms.add_storm(case, faults=0, crews=storms.usual_crews(1)))
        edit.data |= {table: staffed[table] for table in ("depots", "resources", "crews")}
        said.append(f"There was no crew, so {count(len(staffed['crews']), 'crew')} now stand by.")
    return " ".join(said)


def set_fault(edit: CaseEdit) -> str:
    row = edit.row("faults")
    row |= edit.given("repair_minutes") | {"needs": edit.units("needs")}
    row["estimate_minutes"] = edit.command.get("estimate_minutes") or None
    return f"Changed the fault on {row['line']}."


def remove_fault(edit: CaseEdit) -> str:
    """With the trip and the patrols that no other fault calls for."""
    case, line = edit.case, edit.remove("faults")["line"]
    others = [row["line"] for row in edit.data["faults"]]
    (own, dark), (kept, still) = storms.outage(case, [line]), storms.outage(case, others)
    closing = [name for name in own if name in case.tripped and name not in kept]
    edit.trip(closing, tripped=False)
    _release(edit, set(dark or [line]).difference(still, others))
    edit.chosen = "line", line
    return " ".join([f"Removed the fault on {line}.", *(f"{b} stays closed." for b in closing)])


def follow_faults(edit: CaseEdit) -> str:
    """Trips and patrols afresh, as after switches have changed."""
    tripped, dark = storms.outage(edit.case, [fault.line for fault in edit.case.faults])
    edit.data |= {"tripped": tripped, "patrols": []}
    return " ".join(
        [f"The faults trip {count(len(tripped), 'breaker')}.", *_send_patrols(edit, dark)]
    )


def patrol_lines(edit: CaseEdit) -> str:
    """Give the lines within `reach` of `line` to `area`, or with no area to a new one."""
    lines = _reach(edit)
    area = edit.row("patrols", "area") if edit.command.get("area") else _new_area(edit)
    own = set(area["lines"])
    added = [line for line in lines if line not in own]
    area["lines"] = [*area["lines"], *added]
    _release(edit, set(added), but=area)
    edit.chosen = "patrol", area["id"]
    return f"Gave {count(len(added), 'line')} to patrol area {area['id']}."


def unpatrol_lines(edit: CaseEdit) -> str:
    lines = edit.case.patrol_minute.keys() & _reach(edit)
    _release(edit, lines)
    return f"Took {count(len(lines), 'line')} off patrol."


def set_patrol(edit: CaseEdit) -> str:
    row = edit.row("patrols")
    row |= edit.given("minute")
    return f"Changed when patrol area {row['id']} reports."


def remove_patrol(edit: CaseEdit) -> str:
    return f"Removed patrol area {edit.remove('patrols')['id']}. Its lines are known at the start."


def _send_patrols(edit: CaseEdit, lines: Sequence[str]) -> list[str]:
    if not lines:
        return []
    areas = min(storms.FEW_PATROLS, math.ceil(len(lines) / storms.LINES_PER_PATROL))
    size, names = math.ceil(len(lines) / areas), []
    for at in range(0, len(lines), size):
        area = _new_area(edit)
        area["lines"] = list(lines[at : at + size])
        names.append(area["id"])
    return [f"{', '.join(names)} will patrol {count(len(lines), 'dark line')}."]


def _new_area(edit: CaseEdit) -> Cells:
    last = max((row["minute"] for row in edit.data["patrols"]), default=0)
    area: Cells = {"id": edit.new_id("A"), "minute": last + storms.PATROL_MINUTES, "lines": []}
    edit.data["patrols"].append(area)
    return area


def _release(edit: CaseEdit, lines: Collection[str], but: Cells | None = None) -> None:
    for area in edit.data["patrols"]:
        if area is not but:
            area["lines"] = [line for line in area["lines"] if line not in lines]
    edit.data["patrols"] = [area for area in edit.data["patrols"] if area["lines"]]


def _reach(edit: CaseEdit) -> list[str]:
    case, line = edit.case, edit.row("lines", "line")["id"]
    match edit.command.get("reach"):
        case "line":
            return [line]
        case "section":
            zones = zones_of(case)
            return sorted(zones.zones[zones.of_line[line]].lines)
        case "downstream":
            return _downstream(case, line)
    raise RefusedError("A click takes a line, a section or all downstream.")


def _downstream(case: Case, line: str) -> list[str]:
    """In the normal configuration. A line that nothing feeds stands alone."""
    graph = wiring(case, [switch.id for switch in case.switches if not switch.closed])
    firm = (source for source in case.sources if source.kind != "pv")
    for source in sorted(firm, key=lambda source: source.kind != "substation"):
        if ("line", line) in (tree := nx.bfs_tree(graph, ("bus", source.bus))):
            beyond = nx.dfs_preorder_nodes(tree, ("line", line))
            return [name for kind, name in beyond if kind == "line"]
    return [line]


def _whole(edit: CaseEdit, field: str, if_blank: int) -> int:
    if edit.command.get(field) == "":
        return if_blank
    try:
        return int(text := str(edit.command.get(field)))
    except ValueError:
        raise RefusedError(f"The {field} should be a whole number, not {text!r:.40}.") from None
