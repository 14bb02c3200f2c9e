"""The rules that assessors obey: a straight drive to each line, and its patrol from end to end."""

import math
from collections.abc import Iterator, Sequence

from restoration.case.model import Case
from restoration.case.timeline import Inspection

SLACK = 0.005  # minutes, for times that are rounded


def inspection_violations(case: Case, inspections: Sequence[Inspection]) -> Iterator[str]:
    teams, depots = {t.id: t for t in case.assessors}, {d.id: (d.x, d.y) for d in case.depots}
    stands = {name: (depots[team.depot], 0.0) for name, team in teams.items()}
    seen: set[str] = set()
    for each in sorted(inspections, key=lambda each: each.start):
        line, who = case.line.get(each.line), each.assessor
        if who not in teams or not line or each.entry not in (line.from_bus, line.to_bus):
            yield f"{who} patrols {each.line} from {each.entry}: no such team, line or end"
            continue
        near = case.bus[each.entry]
        far = case.bus[line.to_bus if near.id == line.from_bus else line.from_bus]
        place, free = stands[who]
        drive = 60 * math.dist(place, (near.x, near.y)) / case.settings.speed_kmh
        if each.start < free + drive - SLACK:
            yield f"{who} cannot reach {line.id} before minute {free + drive:.1f}"
        if each.end - each.start < 60 * case.line_km[line.id] / teams[who].patrol_kmh - SLACK:
            yield f"{who} patrols {line.id} too fast"
        if line.id in seen:
            yield f"{line.id} is patrolled twice"
        seen.add(line.id)
        stands[who] = (far.x, far.y), each.end
