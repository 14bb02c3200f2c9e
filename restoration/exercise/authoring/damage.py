"""Edits to the storm: faults, the breakers that they trip, and patrols. Each says what it did."""

import math
from collections.abc import Collection, Sequence

import networkx as nx

from restoration.case.model import Case
from restoration.exercise.authoring.bench import Bench, Cells
from restoration.exercise.event import RefusedError
from restoration.exercise.wording import count
from restoration.formats.case_json import dump_case
from restoration.network import storms
from restoration.network.zones import wiring, zones_of

REPAIR_MINUTES = 60


def seed_storm(bench: Bench) -> str:
    faults, crews, seed = (_whole(bench, name) for name in ("faults", "crews", "seed"))
    try:
        bench.data = dump_case(storms.add_storm(bench.case, faults=faults, crews=crews, seed=seed))
    except ValueError as error:
        raise RefusedError(f"Nothing changed: {error}.") from None
    return f"Made a storm of {count(faults, 'fault')} for {count(crews, 'crew')}, from seed {seed}."


def clear_storm(bench: Bench) -> str:
    bench.data |= {"faults": [], "tripped": [], "patrols": []}
    return "Cleared the faults, tripped breakers and patrols."


def add_fault(bench: Bench) -> str:
    """With all that follows: its breaker trips, patrols go out, and there is a crew to send."""
    case, line = bench.case, bench.row("lines", "line")["id"]
    hit, bench.chosen = [fault.line for fault in case.faults], ("line", line)
    if line in hit:
        return ""
    bench.data["faults"].append({"line": line, "repair_minutes": REPAIR_MINUTES})
    said, (breakers, dark) = [f"Added a fault on {line}."], storms.outage(case, [line])
    if tripping := [name for name in breakers if name not in case.tripped]:
        bench.trip(tripping, tripped=True)
        said.append(f"{tripping[0]} trips.")
    said += _send_patrols(
        bench, [name for name in dark or [line] if name not in case.patrol_minute]
    )
    if not case.crews:
        staffed = dump_case(storms.add_storm(case, faults=0, crews=storms.usual_crews(1)))
        bench.data |= {table: staffed[table] for table in ("depots", "resources", "crews")}
        said.append(f"There was no crew, so {count(len(staffed['crews']), 'crew')} now stand by.")
    return " ".join(said)


def set_fault(bench: Bench) -> str:
    row = bench.row("faults")
    row |= bench.given("repair_minutes") | {"needs": bench.units("needs")}
    return f"Changed the fault on {row['line']}."


def remove_fault(bench: Bench) -> str:
    """With the trip and the patrols that no other fault calls for."""
    case, line = bench.case, bench.remove("faults")["line"]
    others = [row["line"] for row in bench.data["faults"]]
    (own, dark), (kept, still) = storms.outage(case, [line]), storms.outage(case, others)
    closing = [name for name in own if name in case.tripped and name not in kept]
    bench.trip(closing, tripped=False)
    _release(bench, set(dark or [line]).difference(still, others))
    bench.chosen = "line", line
    return " ".join([f"Removed the fault on {line}.", *(f"{b} stays closed." for b in closing)])


def follow_faults(bench: Bench) -> str:
    """Trips and patrols afresh, as after switches have changed."""
    tripped, dark = storms.outage(bench.case, [fault.line for fault in bench.case.faults])
    bench.data |= {"tripped": tripped, "patrols": []}
    return " ".join(
        [f"The faults trip {count(len(tripped), 'breaker')}.", *_send_patrols(bench, dark)]
    )


def patrol_lines(bench: Bench) -> str:
    """Give the lines within `reach` of `line` to `area`, or with no area to a new one."""
    lines = _reach(bench)
    area = bench.row("patrols", "area") if bench.command.get("area") else _new_area(bench)
    own = set(area["lines"])
    added = [line for line in lines if line not in own]
    area["lines"] = [*area["lines"], *added]
    _release(bench, set(added), but=area)
    bench.chosen = "patrol", area["id"]
    return f"Gave {count(len(added), 'line')} to patrol area {area['id']}."


def unpatrol_lines(bench: Bench) -> str:
    lines = bench.case.patrol_minute.keys() & _reach(bench)
    _release(bench, lines)
    return f"Took {count(len(lines), 'line')} off patrol."


def set_patrol(bench: Bench) -> str:
    row = bench.row("patrols")
    row |= bench.given("minute")
    return f"Changed when patrol area {row['id']} reports."


def remove_patrol(bench: Bench) -> str:
    return f"Removed patrol area {bench.remove('patrols')['id']}. Its lines are known at the start."


def _send_patrols(bench: Bench, lines: Sequence[str]) -> list[str]:
    if not lines:
        return []
    areas = min(storms.FEW_PATROLS, math.ceil(len(lines) / storms.LINES_PER_PATROL))
    size, names = math.ceil(len(lines) / areas), []
    for at in range(0, len(lines), size):
        area = _new_area(bench)
        area["lines"] = list(lines[at : at + size])
        names.append(area["id"])
    return [f"{', '.join(names)} will patrol {count(len(lines), 'dark line')}."]


def _new_area(bench: Bench) -> Cells:
    last = max((row["minute"] for row in bench.data["patrols"]), default=0)
    area: Cells = {"id": bench.new_id("A"), "minute": last + storms.PATROL_MINUTES, "lines": []}
    bench.data["patrols"].append(area)
    return area


def _release(bench: Bench, lines: Collection[str], but: Cells | None = None) -> None:
    for area in bench.data["patrols"]:
        if area is not but:
            area["lines"] = [line for line in area["lines"] if line not in lines]
    bench.data["patrols"] = [area for area in bench.data["patrols"] if area["lines"]]


def _reach(bench: Bench) -> list[str]:
    case, line = bench.case, bench.row("lines", "line")["id"]
    match bench.command.get("reach"):
        case "line":
            return [line]
        case "section":
            zones = zones_of(case)
            return sorted(zones.zones[zones.of["line", line]].lines)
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


def _whole(bench: Bench, field: str) -> int:
    try:
        return int(text := str(bench.command.get(field)))
    except ValueError:
        raise RefusedError(f"The {field} should be a whole number, not {text!r:.40}.") from None
