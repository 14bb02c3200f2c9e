"""The hand-over as tables, the same for the screen, the printer and the spreadsheet."""

from collections.abc import Callable, Iterator, Sequence

from restoration.case.knowledge import PHYSICS_NAMES
from restoration.case.phrases import count
from restoration.case.run import Visit, left_dark, unserved_kwh
from restoration.exercise.customers import KW_PER_CUSTOMER
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import units_text
from restoration.formats.tables.spreadsheets import Cell, Table
from restoration.handover.operation import Operation, effect, instruction
from restoration.handover.operations_log import operations_log
from restoration.handover.outages import Outage, find_outages, indices, is_out
from restoration.handover.switching_order import switching_order

RETURN = "Return to normal"
NO_AUTHORITY = "For study and training: not switching authority."
Numbered = Sequence[tuple[int, Operation]]


def caveat(snapshot: Snapshot) -> str:
    """Why the sheets may yet change. Empty if nothing is outstanding."""
    if unchecked := len(snapshot.reported.unchecked):
        return f"PROVISIONAL: {count(unchecked, 'line')} not yet checked."
    return "PROVISIONAL: the plan is not settled." * (snapshot.status != "settled")


def heading(snapshot: Snapshot) -> str:
    when, physics = snapshot.case.settings.clock(snapshot.minute), snapshot.reported.physics
    return f"{snapshot.case.name}, as of {when}. Planned under {PHYSICS_NAMES[physics]} power flow."


def status(snapshot: Snapshot, op: Operation) -> str:
    return RETURN if op.returning else _status(snapshot, op.minute)


def warned(table: Table, warning: str) -> Table:
    return table._replace(notes=(*table.notes, warning)) if warning else table


def work_sheets(snapshot: Snapshot) -> list[Table]:
    """The switching order, then a sheet for each crew."""
    case = snapshot.case
    order, notes = list(enumerate(switching_order(snapshot), 1)), _notes(snapshot)
    rows: list[list[Cell]] = [
        [n, _time(snapshot, op), status(snapshot, op), op.by, instruction(case, op), effect(op)]
        for n, op in order
    ]
    head = ("No.", "Time", "Status", "By", "Operation", "Effect")
    sheets = [Table("Switching order", head, rows, (*notes, *_estimate(snapshot)))]
    for crew in case.crews:
        own = [(n, op) for n, op in order if op.crew == crew.id]
        jobs = list(_crew_rows(snapshot, crew.id, own))
        if order[-1][1].action == "hold":
            jobs.append(["", RETURN, order[-1][1].note, len(order)])
        else:
            jobs.append(["", RETURN, "Report to Control, and stand down on its word.", len(order)])
        start = f"Starts from {crew.depot} with {units_text(snapshot.case, crew.stock)}."
        head_ = ("No.", "Time", "Status", "Instruction", "Order no.")
        numbered = [[n, *job] for n, job in enumerate(jobs, 1)]
        sheets.append(Table(f"Crew {crew.id}", head_, numbered, (*notes, start)))
    return sheets


def figures(snapshot: Snapshot) -> Table:
    """So far, and by the end of the plan if it brings everyone back."""
    case, steps = snapshot.case, snapshot.plan.steps
    outages, customers = find_outages(case, steps), snapshot.loaded.customers.by_bus
    columns: list[list[Cell]] = []
    for until in (snapshot.minute, max(snapshot.minute, steps[-1].minute)):
        found = indices(outages, customers, until)
        energy = unserved_kwh(case, [step for step in steps if step.minute <= until])
        totals = (found.out, found.interruptions, round(found.customer_minutes))
        ratios = (round(found.saidi, 1), round(found.saifi, 2), round(found.caidi, 1))
        columns.append([*totals, *ratios, round(energy)])
    if snapshot.reported.unchecked or found.out:
        unknown = _unknown(snapshot)
        columns[1] = [unknown if snapshot.reported.unchecked else found.out, *[unknown] * 6]
    names = ("Customers out", "Customer interruptions", "Customer-minutes")
    labels = (*names, "SAIDI, min", "SAIFI", "CAIDI, min", "Unserved, kWh")
    notes = (
        *_notes(snapshot),
        f"{count(found.customers, 'customer')} in all.",
        *_estimate(snapshot),
    )
    if not snapshot.reported.unchecked and (dark := left_dark(case, steps)):
        notes += (f"At the plan's end {dark}, so the whole event has no totals.",)
    rows = list(zip(labels, *columns, strict=True))
    return Table("Outage figures", ("Figure", "So far", "Whole event"), rows, notes)


def restoration_times(snapshot: Snapshot) -> Table:
    """One row for each bus with a load. Those that are out come first."""
    case, now = snapshot.case, snapshot.minute
    factors, rows = case.factors(now), list[list[Cell]]()
    for name, own in find_outages(case, snapshot.plan.steps).items():
        bus, minutes = case.bus[name], round(sum(outage.minutes(now) for outage in own))
        state = "Out" if is_out(own, now) else "On"
        size = snapshot.loaded.customers.by_bus[name], round(bus.p_kw * factors[bus.profile], 1)
        rows.append([name, state, *_restoration(snapshot, own), *size, minutes])
    rows.sort(key=lambda row: row[1] == "On")
    head = ("Bus", "Supply", "Restoration", "Note", "Customers", "Load now, kW", "Minutes out")
    return Table("Restoration times", head, rows, (*_notes(snapshot), *_estimate(snapshot)))


def log_table(snapshot: Snapshot) -> Table:
    clock = snapshot.case.settings.clock
    rows: list[list[Cell]] = [
        [clock(each.minute), each.kind, each.by, " ".join(each.said), each.effect]
        for each in operations_log(snapshot)
    ]
    return Table(
        "Operations log", ("Time", "Kind", "By", "Event", "Effect"), rows, (heading(snapshot),)
    )


def _restoration(snapshot: Snapshot, outages: Sequence[Outage]) -> tuple[str, str]:
    """The time from which the bus stays on, and what that time does not tell."""
    if not outages:
        return "Not interrupted", ""
    clock, last = snapshot.case.settings.clock, outages[-1]
    time = _unknown(snapshot) if last.end is None else clock(last.end)
    if last.start > snapshot.minute:
        back = next((o.end for o in outages if is_out([o], snapshot.minute)), None)
        first = f"On at {clock(back)}. " if back else ""
        return time, f"{first}Planned outage from {clock(last.start)}"
    if last.end is None:
        return time, ""
    return time, "Estimated" if last.end > snapshot.minute else "Restored"


def _unknown(snapshot: Snapshot) -> str:
    return "Assessing" if caveat(snapshot) else "Not in plan"


def _crew_rows(snapshot: Snapshot, crew: str, own: Numbered) -> Iterator[list[Cell]]:
    """The crew's trips, with its lines of the switching order in their places."""
    clock, left, latest = snapshot.case.settings.clock, list(own), 0.0

    def row(minute: float, text: str, number: Cell = "", until: float = 0) -> list[Cell]:
        nonlocal latest
        latest = max(latest, minute)  # a crew waits at a switch until its line comes up
        state = "Under way" if latest < snapshot.minute < until else _status(snapshot, latest)
        return [clock(latest), state, text, number]

    for visit in sorted(
        (v for v in snapshot.plan.visits if v.crew == crew), key=lambda v: v.depart
    ):
        if visit.action == "divert":
            yield row(visit.depart, f"Drive towards {visit.target}, until called off.")
            continue
        if visit.arrive > visit.depart:
            trip = f"Drive to {visit.target}. Due at {clock(visit.arrive)}."
            yield row(visit.depart, trip, until=visit.arrive)
        if visit.action == "restock":
            yield row(
                visit.start, f"RESTOCK. Leave with {units_text(snapshot.case, visit.stock or {})}."
            )
        for n, op in [each for each in left if _part_of(snapshot, each[1], visit)]:
            left.remove((n, op))
            yield row(op.minute, _crew_wording(snapshot, op), n)
            if op.action == "issue":
                yield row(op.minute, _repair(snapshot, visit), until=visit.end)
    for n, op in left:
        text = f"Be at {op.targets[0]}. {_crew_wording(snapshot, op)}"
        yield [clock(op.minute), status(snapshot, op), text, n]


def _part_of(snapshot: Snapshot, op: Operation, visit: Visit) -> bool:
    in_time = visit.start <= op.minute <= snapshot.case.settings.boundary(visit.end)
    return in_time and op.targets == (visit.target,) and not op.returning


def _crew_wording(snapshot: Snapshot, op: Operation) -> str:
    line, limits = op.targets[0], ", ".join(op.tags + op.lockouts) or "no source can reach it"
    return {
        "issue": f"TAKE clearance on {line} from Control (limits: {limits}). Test dead and ground.",
        "amend": f"ACCEPT new limits of the clearance on {line}: {limits}.",
        "release": f"Remove grounds, stand clear, and RELEASE the clearance on {line} to Control.",
    }.get(op.action) or f"On Control's word, {instruction(snapshot.case, op)}"


def _repair(snapshot: Snapshot, visit: Visit) -> str:
    damage = snapshot.reported.damage.get(visit.target)
    needs = (
        f", with {units_text(snapshot.case, damage.needs)}"
        if damage and damage.reported <= visit.start
        else ""
    )
    return f"REPAIR {visit.target}: {visit.end - visit.start:g} min{needs}."


def _status(snapshot: Snapshot, minute: float) -> str:
    return "Done" if minute < snapshot.minute else "Now" if minute == snapshot.minute else "Planned"


def _time(snapshot: Snapshot, op: Operation) -> str:
    return "" if op.action == "hold" else snapshot.case.settings.clock(op.minute)


def _notes(snapshot: Snapshot) -> tuple[str, ...]:
    return tuple(filter(None, (heading(snapshot), caveat(snapshot), NO_AUTHORITY)))


def _estimate(snapshot: Snapshot) -> tuple[str, ...]:
    text = (
        f"Customer counts are estimates: one for each {KW_PER_CUSTOMER:g} kW where none is given."
    )
    return (text,) * snapshot.loaded.customers.estimated


FILES: dict[str, Callable[[Snapshot], list[Table]]] = {
    "hand-over.xlsx": lambda m: [*work_sheets(m), figures(m), restoration_times(m)],
    "switching-order.csv": lambda m: work_sheets(m)[:1],
    "crew-sheets.csv": lambda m: work_sheets(m)[1:],
    "restoration-times.csv": lambda m: [restoration_times(m)],
    "outage-figures.csv": lambda m: [figures(m)],
    "operations-log.csv": lambda m: [log_table(m)],
}
