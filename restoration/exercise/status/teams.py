"""Readings of a snapshot: what the assessors' teams are doing."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.timeline import Inspection
from restoration.exercise.snapshot import Snapshot


class TeamStatus(NamedTuple):
    """What one team is doing at one minute."""

    doing: str
    until: float | None
    ahead: list[Inspection]  # with the one in hand


def team_status(snapshot: Snapshot, team: str, minute: float) -> TeamStatus:
    ahead = [i for i in snapshot.plan.inspections if i.assessor == team and i.end > minute]
    if ahead and ahead[0].start <= minute:
        return TeamStatus(f"Patrolling {ahead[0].line}", ahead[0].end, ahead)
    if (delay := snapshot.known_at(minute).choices.delays.get(team, 0)) > minute:
        return TeamStatus("Delayed", delay, ahead)
    if ahead:
        return TeamStatus(f"Driving to {ahead[0].line}", ahead[0].start, ahead)
    return TeamStatus("Standing by", None, ahead)


def exit_bus(case: Case, inspection: Inspection) -> str:
    line = case.line[inspection.line]
    return line.to_bus if inspection.entry == line.from_bus else line.from_bus


def stretches(
    case: Case, inspections: Iterable[Inspection], team: str
) -> Iterator[list[Inspection]]:
    """A team's inspections, in runs that have no drive or wait between them."""
    run: list[Inspection] = []
    for each in (each for each in inspections if each.assessor == team):
        if run and (each.entry != exit_bus(case, run[-1]) or each.start > run[-1].end + 0.01):
            yield run
            run = []
        run.append(each)
    if run:
        yield run


def patrol_text(snapshot: Snapshot, line: str) -> str:
    """Who patrols an unchecked line, and when. Empty if no team is to."""
    for each in (each for each in snapshot.plan.inspections if each.line == line):
        if each.end <= snapshot.minute:
            return f"{each.assessor} has patrolled it, so its report is due."
        due = snapshot.case.settings.clock(snapshot.report_minutes[line])
        return f"{each.assessor} reports on it at {due}."
    return ""
