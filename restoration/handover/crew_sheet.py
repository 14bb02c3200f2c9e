"""The rows of one crew's sheet: its trips, with its lines of the switching order among them."""

import math
from collections.abc import Iterator, Sequence

from restoration.case.timeline import SWITCHING, Visit
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.teams import exit_bus, stretches
from restoration.exercise.text.wording import damage_text, hold_text, units_text
from restoration.formats.tables.spreadsheets import Cell
from restoration.handover.sequencing.operation import Operation, instruction

RETURN = "Return to normal"
Numbered = Sequence[tuple[int, Operation]]


def status(snapshot: Snapshot, op: Operation) -> str:
    return RETURN if op.returning else _status(snapshot, op.minute)


def crew_rows(
    snapshot: Snapshot, crew: str, own: Numbered, returning: Sequence[Visit]
) -> Iterator[list[Cell]]:
    """Each is a time, a status, an instruction, and its number in the order if it has one."""
    clock, left = snapshot.case.settings.clock, list(own)
    visits = sorted(
        (v for v in snapshot.plan.visits if v.crew == crew), key=lambda v: (v.depart, v.end)
    )
    held = snapshot.plan.controls.waiting().get(crew)

    def row(minute: float, text: str, until: float = 0, state: str = "") -> list[Cell]:
        if (now := _status(snapshot, minute)) == "Done" and snapshot.minute < until:
            now = "Under way"
        return [clock(minute), state or now, text, ""]

    def lines_to(last: int) -> Iterator[list[Cell]]:
        while left and left[0][0] <= last:
            n, op = left.pop(0)
            yield [clock(op.minute), status(snapshot, op), _wording(snapshot, op), n]

    def last_of(visit: Visit, actions: Sequence[str], until: float) -> int:
        """The last line that belongs to the visit, by that minute."""
        mine = (
            n
            for n, op in left
            if op.targets == (visit.target,) and op.action in actions and op.minute <= until + 1e-6
        )
        return max(mine, default=0)

    for visit in (*visits, *returning):
        state = RETURN * (visit in returning)
        earlier = (n for n, op in left if op.minute < visit.depart - 1e-6)
        yield from lines_to(max(earlier, default=0))
        if visit.action == "divert" and not (visit.abandoned or (held and visit is visits[-1])):
            wait = " Wait there for orders, clear of the line." * visit.standby
            yield row(visit.depart, f"Drive towards {visit.target}, until called off.{wait}")
        elif visit.arrive > visit.depart:
            trip = f"Drive to {visit.target}. Due at {clock(visit.arrive)}."
            yield row(visit.depart, trip, visit.arrive, state)
        if visit.action == "restock":
            stock = units_text(snapshot.case, visit.stock or {})
            yield row(visit.start, f"RESTOCK. Leave with {stock}.")
        elif visit.abandoned in SWITCHING:
            yield row(visit.end, f"{visit.target} was NOT moved.")
        elif "repair" in (visit.action, visit.abandoned):
            yield from lines_to(last_of(visit, ("ground", "issue"), visit.start))
            yield row(visit.start, _repair(snapshot, visit), visit.end)
            yield from lines_to(last_of(visit, ("amend",), visit.end))
            if snapshot.reported.choices.by_procedure:
                yield row(visit.end, f"Remove grounds, stand clear of {visit.target}, and report.")
            yield from lines_to(last_of(visit, ("release",), visit.end))
        elif visit.action != "divert":
            until = snapshot.case.settings.boundary(visit.end)
            own_line = (
                n
                for n, op in left
                if op.targets == (visit.target,)
                and op.action == visit.action
                and op.minute <= until
            )
            yield from lines_to(next(own_line, 0))
    yield from lines_to(own[-1][0] if own else 0)
    if held:
        yield row(
            visits[-1].end,
            f"To {held.action} {held.target}, WAIT there {hold_text(held)}.",
            math.inf,
        )


def team_rows(snapshot: Snapshot, team: str) -> Iterator[list[Cell]]:
    """Each is a time, a status and an instruction."""
    case, now, place = snapshot.case, snapshot.minute, None

    def row(start: float, end: float, text: str) -> list[Cell]:
        state = "Under way" if start < now < end else _status(snapshot, start)
        return [case.settings.clock(start), state, f"{text} Due at {case.settings.clock(end)}."]

    for run in stretches(case, snapshot.plan.inspections, team):
        first, last = run[0], run[-1]
        if first.entry != place and first.start > first.depart:
            yield row(first.depart, first.start, f"Drive to bus {first.entry}.")
        lines, place = ", ".join(each.line for each in run), exit_bus(case, last)
        yield row(first.start, last.end, f"PATROL {lines}, from bus {first.entry} to bus {place}.")


def _wording(snapshot: Snapshot, op: Operation) -> str:
    line, limits = op.targets[0], ", ".join(op.tags + op.lockouts) or "no source can reach it"
    grounding, clear = " Test dead and ground.", "Remove grounds, stand clear, and "
    if snapshot.reported.choices.by_procedure:  # each is a row of its own
        grounding = clear = ""
    return {
        "issue": f"TAKE clearance on {line} from Control (limits: {limits}).{grounding}",
        "amend": f"ACCEPT new limits of the clearance on {line}: {limits}.",
        "release": f"{clear}RELEASE the clearance on {line} to Control.",
    }.get(op.action) or f"On Control's word, {instruction(snapshot.case, op)}"


def _repair(snapshot: Snapshot, visit: Visit) -> str:
    damage, needs = snapshot.reported.damage.get(visit.target), ""
    if visit.abandoned:
        return f"REPAIR {visit.target}: {visit.end - visit.start:g} min, and left unfinished."
    if damage and damage.estimated:
        return f"REPAIR {visit.target}: {damage_text(snapshot.case, damage)}. Report the true time."
    if damage and damage.reported <= visit.start:
        needs = f", with {units_text(snapshot.case, damage.needs)}"
    return f"REPAIR {visit.target}: {visit.end - visit.start:g} min{needs}."


def _status(snapshot: Snapshot, minute: float) -> str:
    done = minute < snapshot.minute or (snapshot.drill and minute == snapshot.minute)
    return "Done" if done else "Now" if minute == snapshot.minute else "Planned"
