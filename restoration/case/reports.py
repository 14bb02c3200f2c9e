"""When the reports on the lines that assessors patrol come in."""

from collections import defaultdict
from collections.abc import Iterable

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case, Patrol
from restoration.case.timeline import Inspection


def report_minutes(
    case: Case, known: Knowledge, inspections: Iterable[Inspection]
) -> dict[str, float]:
    """When each unchecked line's report is due. One that no team is to patrol is left out."""
    if known.patrols == "scripted":
        return {line: case.patrol_minute.get(line, 0) for line in known.unchecked}
    boundary = case.settings.boundary
    return {each.line: boundary(each.end) for each in inspections if each.line in known.unchecked}


def timetabled(case: Case, inspections: Iterable[Inspection]) -> Case:
    """The case with scripted patrols that report when these inspections do."""
    heard = defaultdict(list)
    for each in inspections:
        heard[case.settings.boundary(each.end)].append(each.line)
    patrols = [Patrol(id=f"R{at}", minute=at, lines=tuple(heard[at])) for at in sorted(heard)]
    return case.replace(patrols=patrols)
