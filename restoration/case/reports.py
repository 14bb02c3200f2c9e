"""When reports come in: on the lines that assessors patrol, and the repairs that crews begin."""

from collections import defaultdict
from collections.abc import Iterable

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case, Fault, Patrol
from restoration.case.run import Inspection, Visit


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


def true_times(
    faults: Iterable[Fault], damage: Iterable[Damage], visits: Iterable[Visit], minute: float
) -> tuple[Damage, ...]:
    """The estimated repairs that have begun before this step boundary, with their true times."""
    truth = {fault.line: fault.repair_minutes for fault in faults}
    begun = {v.target for v in visits if v.action == "repair" and v.start < minute}
    return tuple(
        Damage(each.line, truth[each.line], each.needs, each.reported)
        for each in damage
        if each.estimated and each.line in begun
    )
