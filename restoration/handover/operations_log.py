"""What has happened so far: trips, reports, what-ifs, switching and repairs."""

from collections.abc import Iterator
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.phrases import count, some
from restoration.exercise.events.clock import Advance, SetScript, Start
from restoration.exercise.events.crew_reports import (
    ConfirmJobs,
    ReportJob,
    ReportOutOfService,
    ReportStuck,
)
from restoration.exercise.events.field_reports import (
    ReportAreaClear,
    ReportClear,
    ReportDamage,
    ReportDueClear,
)
from restoration.exercise.events.what_if import WhatIf
from restoration.exercise.log import LoggedEvent
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import SWITCH_NOUNS
from restoration.handover.sequencing.operation import Operation, effect
from restoration.handover.switching_order import switching_order

_FROM_CREWS = (ReportJob, ConfirmJobs, ReportOutOfService, ReportStuck)
_REPORTS = (Start, Advance, SetScript, ReportClear, ReportAreaClear, ReportDueClear, ReportDamage)
_DONE = {
    "open": "opened",
    "close": "closed",
    "start": "started",
    "stop": "stopped",
    "energize": "energized",
}


class Happening(NamedTuple):
    minute: float
    kind: str
    by: str
    said: list[str]
    effect: str = ""
    things: tuple[str, ...] = ()  # lines and switches
    position: int | None = None  # in the exercise's log, if it is one of its events


def operations_log(snapshot: Snapshot) -> list[Happening]:
    """Oldest first. In one minute, repairs end, then come news and choices, then what was done."""
    case = snapshot.case
    found = [
        Happening(0, "Trip", "Protection", [f"Breaker {name} tripped."], things=(name,))
        for name in case.tripped
    ]
    found += _repairs(snapshot, ended=True)
    cleared = 0  # lines, by the reports in a row that have brought no other news
    for position, entry in enumerate(snapshot.log):
        if not (event := entry.event).silent:
            kind, by = "Note", "Control"
            if isinstance(event, WhatIf):
                kind = "What-if"
            elif isinstance(event, _REPORTS):
                kind, by = "Report", "Assessors"
            elif isinstance(event, _FROM_CREWS):
                kind, by = "Report", "Crews"
            said, clear = event.describe(case), _only_clear(event) * bool(case.assessors)
            if clear and cleared:
                found.pop()
            if cleared := clear and cleared + clear:
                said = [f"{count(cleared, 'more line')} reported clear."]
            found.append(Happening(entry.reported.minute, kind, by, said, position=position))
    for op in switching_order(snapshot):
        if op.minute <= snapshot.minute and not op.returning:
            found += _done(snapshot, op)
    found += _repairs(snapshot, ended=False)
    return sorted(found, key=lambda happening: happening.minute)


def _only_clear(event: LoggedEvent) -> int:
    """How many lines it reports, if it says nothing but that they are clear."""
    if isinstance(event, Advance) and not (event.confirmed or any(r.damage for r in event.reports)):
        return sum(len(report.lines) for report in event.reports)
    if isinstance(event, ReportAreaClear | ReportDueClear):
        return len(event.lines)
    return int(isinstance(event, ReportClear) and not event.withdraws)


def _done(snapshot: Snapshot, op: Operation) -> Iterator[Happening]:
    def happening(kind: str, text: str) -> Happening:
        things = op.targets if op.action in ("trip", "open", "close") else ()
        return Happening(op.minute, kind, op.by, [text], effect(op), things)

    names = some(op.targets, 8)
    match op.action:
        case "trip":
            yield happening("Trip", op.note or f"Breaker {names} opened on the fault.")
        case "open" | "close":
            yield happening("Switching", f"{_switch(snapshot.case, names)} {_DONE[op.action]}.")
        case "start" | "stop" | "energize":
            yield happening("Switching", f"{names} {_DONE[op.action]}. {op.note}".strip())
        case "shed" | "pick up":
            verb = "shed" if op.action == "shed" else "picked up"
            yield happening("Switching", f"Load {verb} at bus {names}.")


def _repairs(snapshot: Snapshot, *, ended: bool) -> Iterator[Happening]:
    repairs = (v for v in snapshot.plan.visits if "repair" in (v.action, v.abandoned))
    for visit in (v for v in repairs if v.start < v.end):
        damage, verb = snapshot.reported.damage.get(visit.target), "began to repair"
        if ended and not visit.abandoned and damage and damage.reported < visit.end:
            verb = "is taken to have repaired" if visit.key in snapshot.assumed else "repaired"
        elif ended:
            verb = "left"
        if (minute := visit.end if ended else visit.start) <= snapshot.minute:
            said = [f"{visit.crew} {verb} {visit.target}."]
            yield Happening(minute, "Repair", visit.crew, said, things=(visit.target,))


def _switch(case: Case, name: str) -> str:
    return f"{SWITCH_NOUNS[case.switch[name].kind].capitalize()} {name}"
