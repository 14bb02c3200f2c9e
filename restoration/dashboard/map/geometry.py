"""All about a map that never changes in a storm. assets/js/api/types.js describes each field."""

import math
import statistics
from collections import Counter
from typing import Any

from restoration.case.model import Case
from restoration.dashboard.icons import SYMBOLS, outline
from restoration.dashboard.map.schematic import schematic
from restoration.exercise.loaded_case import LoadedCase

SPAN = 50  # a typical line's length, in map units


def geometry(loaded: LoadedCase) -> dict[str, Any]:
    """Rows refer to each other by position."""
    case, scale = loaded.case, _scale(loaded.case)
    bus = {row.id: n for n, row in enumerate(case.buses)}
    line = {row.id: n for n, row in enumerate(case.lines)}
    area = {name: patrol.id for patrol in case.patrols for name in patrol.lines}
    trees, regulated = loaded.trees, {unit.line for unit in case.regulators}
    banks: Counter[str] = Counter()
    for bank in case.capacitors:
        banks[bank.bus] += round(bank.kvar)
    slots, bands, runs = schematic(trees)

    def place(x: float, y: float) -> dict[str, float]:
        return {"x": round(x * scale, 2), "y": round(-y * scale, 2)}

    return {
        "case": loaded.public_id,
        "scale": scale,
        "span": SPAN,
        "icons": {kind: outline(name) for kind, name in SYMBOLS.items()},
        "buses": [
            {
                "id": row.id,
                **place(row.x, row.y),
                "slot": [round(each, 2) for each in slots[row.id]],
                "zone": loaded.zones.of_bus[row.id],
                "kw": row.p_kw,
                "priority": row.priority,
                "customers": loaded.customers.by_bus[row.id],
            }
            | ({"kvar": banks[row.id]} if row.id in banks else {})
            for row in case.buses
        ],
        "lines": [
            {
                "id": row.id,
                "ends": [bus[row.from_bus], bus[row.to_bus]],
                "zone": loaded.zones.of_line[row.id],
                "area": area.get(row.id),
            }
            | ({"phases": row.phases} if len(row.phases or "abc") < 3 else {})
            | ({"regulated": True} if row.id in regulated else {})
            for row in case.lines
        ],
        "switches": [
            {"id": s.id, "line": line[s.line], "bus": bus[s.at], "type": s.kind, "normal": s.closed}
            for s in case.switches
        ],
        "units": [
            {"id": u.id, "bus": bus[u.bus], "type": u.kind, "kw": u.p_max_kw} for u in case.units
        ],
        "leaders": [source.id for source in case.sources if source.kind != "pv"],
        "depots": [{"id": depot.id, **place(depot.x, depot.y)} for depot in case.depots],
        "runs": [
            {"from": bus[first], "lines": [line[trees.line_to[name]] for name in rest]}
            for first, *rest in runs
        ],
        "feeders": [
            {
                "name": feeder.name,
                "line": line[trees.line_to[feeder.head]],
                "buses": [bus[name] for name in trees.beyond(feeder.head)],
                "box": [round(each, 2) for each in box],
            }
            for feeder, box in bands
        ],
    }


def _scale(case: Case) -> float:
    ends = ((case.bus[line.from_bus], case.bus[line.to_bus]) for line in case.lines)
    lengths = [km for a, b in ends if (km := math.hypot(a.x - b.x, a.y - b.y)) > 1e-9]
    return SPAN / statistics.median(lengths or [1])
