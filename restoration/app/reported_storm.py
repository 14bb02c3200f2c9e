"""The storm as the user has reported it, made into a case that can be played in other ways."""

from collections import defaultdict

from restoration.case.model import Case, Fault, Patrol
from restoration.exercise.events.field_reports import (
    ReportAreaClear,
    ReportClear,
    ReportDamage,
    ReportDueClear,
)
from restoration.exercise.snapshot import Snapshot
from restoration.studies.random_storm import uncounted


def entered_by_hand(snapshot: Snapshot) -> bool:
    by_hand = ReportClear, ReportAreaClear, ReportDueClear, ReportDamage
    return any(isinstance(entry.event, by_hand) for entry in snapshot.log)


def reported_storm(snapshot: Snapshot) -> Case:
    """Each report becomes a patrol at its minute. What-ifs are left out.

    A case's faults are all there from the start, so one reported on a live line is too. Lines
    still unchecked keep their patrols, which find the case's faults only if the script is on.
    """
    case, known = snapshot.loaded.case, snapshot.reported
    heard = {
        line: max(snapshot.report_minutes.get(line, case.patrol_minute[line]), known.minute)
        for line in known.unchecked
    }
    heard |= {**known.checked, **{line: d.reported for line, d in known.damage.items()}}
    groups = defaultdict(list)
    for line in case.line:
        if minute := heard.get(line):
            groups[minute].append(line)
    faults = [
        Fault(line=d.line, repair_minutes=d.repair_minutes, needs=dict(d.needs))
        for d in known.damage.values()
    ]
    if known.scripted:
        faults += [f for f in snapshot.loaded.hidden_faults if f.line in known.unchecked]
    trips = {line: b for entry in snapshot.log for line, b in entry.reported.trips.items()}
    tripped = [breaker for line, breaker in trips.items() if line in known.damage]
    return case.replace(
        name=f"{uncounted(case.name)}, as reported by {case.settings.clock(known.minute)}",
        faults=faults,
        assessors=(),
        tripped=list(
            dict.fromkeys([*case.tripped, *(b for b in tripped if case.switch[b].closed)])
        ),
        patrols=[
            Patrol(id=f"R{n}", minute=minute, lines=tuple(groups[minute]))
            for n, minute in enumerate(sorted(groups), 1)
        ],
    )
