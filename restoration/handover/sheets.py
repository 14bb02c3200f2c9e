"""The hand-over as tables, the same for the screen, the printer and the spreadsheet."""

from collections.abc import Callable, Sequence

from restoration.case.knowledge import PHYSICS_NAMES
from restoration.case.phrases import count, some
from restoration.case.run import left_dark, unserved_kwh
from restoration.case.timeline import SWITCHING
from restoration.exercise.customers import KW_PER_CUSTOMER
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.outlook import back_on_text, outlook_of
from restoration.exercise.text.wording import units_text
from restoration.formats.tables.spreadsheets import Cell, Table, to_csv
from restoration.handover.crew_sheet import RETURN, crew_rows, status, team_rows
from restoration.handover.operations_log import operations_log
from restoration.handover.outages import Outage, find_outages, indices, is_out
from restoration.handover.return_order import return_outages, return_visits
from restoration.handover.sequencing.operation import Operation, effect, instruction
from restoration.handover.switching_order import switching_order

NO_AUTHORITY = "For study and training: not switching authority."


def caveat(snapshot: Snapshot) -> str:
    """Why the sheets may yet change. Empty if nothing is outstanding."""
    if unchecked := len(snapshot.reported.unchecked):
        return f"PROVISIONAL: {count(unchecked, 'line')} not yet checked."
    return "PROVISIONAL: the plan is not settled." * (snapshot.status != "settled")


def heading(snapshot: Snapshot) -> str:
    when, physics = snapshot.case.settings.clock(snapshot.minute), snapshot.reported.physics
    return f"{snapshot.case.name}, as of {when}. Planned under {PHYSICS_NAMES[physics]} power flow."


def warned(table: Table, warning: str) -> Table:
    return table._replace(notes=(*table.notes, warning)) if warning else table


def work_sheets(snapshot: Snapshot) -> list[Table]:
    """The switching order, then a sheet for each crew."""
    case = snapshot.case
    lines = switching_order(snapshot)
    order, notes = list(enumerate(lines, 1)), (*_notes(snapshot), *_unworkable(snapshot, lines))
    back = return_visits(case, snapshot.plan, lines)
    rows: list[list[Cell]] = [
        [n, _time(snapshot, op), status(snapshot, op), op.by, instruction(case, op), effect(op)]
        for n, op in order
    ]
    head = ("No.", "Time", "Status", "By", "Operation", "Effect")
    sheets = [Table("Switching order", head, rows, (*notes, *_estimate(snapshot)))]
    for crew in case.crews:
        own = [(n, op) for n, op in order if op.crew == crew.id]
        jobs = list(crew_rows(snapshot, crew.id, own, [v for v in back if v.crew == crew.id]))
        if order[-1][1].action == "hold" and not snapshot.drill:
            jobs.append(["", RETURN, order[-1][1].note, len(order)])
        else:
            jobs.append(["", RETURN, "Report to Control, and stand down on its word.", len(order)])
        start = f"Starts from {crew.depot} with {units_text(snapshot.case, crew.stock)}."
        head_ = ("No.", "Time", "Status", "Instruction", "Order no.")
        numbered = [[n, *job] for n, job in enumerate(jobs, 1)]
        sheets.append(Table(f"Crew {crew.id}", head_, numbered, (*notes, start)))
    return sheets


def patrol_sheets(snapshot: Snapshot) -> list[Table]:
    """A sheet for each team of assessors."""
    sheets = []
    for team in snapshot.case.assessors:
        rows = [[n, *row] for n, row in enumerate(team_rows(snapshot, team.id), 1)]
        start = f"Starts from {team.depot}. Treat every line as live, and report on each."
        head = ("No.", "Time", "Status", "Instruction")
        sheets.append(Table(f"Team {team.id}", head, rows, (*_notes(snapshot), start)))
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
    if back := back_on_text(snapshot, case.bus):
        notes += (f"Full restoration: {back[0].lower()}{back[1:]}.",)
    rows = list(zip(labels, *columns, strict=True))
    return Table("Outage figures", ("Figure", "So far", "Whole event"), rows, notes)


def restoration_times(snapshot: Snapshot) -> Table:
    """One row for each bus with a load. Those that are out come first."""
    case, now = snapshot.case, snapshot.minute
    factors, rows = case.factors(now), list[list[Cell]]()
    outlook = outlook_of(snapshot)
    transfers = return_outages(snapshot.loaded.context.grid, switching_order(snapshot))
    for name, own in find_outages(case, snapshot.plan.steps).items():
        bus, minutes = case.bus[name], round(sum(outage.minutes(now) for outage in own))
        state = "Out" if is_out(own, now) else "On"
        size = snapshot.loaded.customers.by_bus[name], round(bus.p_kw * factors[bus.profile], 1)
        time, note = _restoration(snapshot, own)
        if transfer := transfers.get(name):
            again = f"Interrupted at {case.settings.clock(transfer.start)} for the return to normal"
            note = f"{note}. {again}" if note else again
        between = ["", ""]
        if (times := outlook and outlook.of([name])) and times.high > now:
            time, note = case.settings.clock(times.likely), note or "Estimated"
            between = [case.settings.clock(times.low), case.settings.clock(times.high)]
        rows.append([name, state, time, note, *size, minutes, *between])
    rows.sort(key=lambda row: row[1] == "On")
    head = ("Bus", "Supply", "Restoration", "Note", "Customers", "Load now, kW", "Minutes out")
    return Table(
        "Restoration times",
        (*head, "80% from", "80% to"),
        rows,
        (*_notes(snapshot), *_estimate(snapshot)),
    )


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


def _time(snapshot: Snapshot, op: Operation) -> str:
    return "" if op.action == "hold" else snapshot.case.settings.clock(op.minute)


def _unworkable(snapshot: Snapshot, order: Sequence[Operation]) -> tuple[str, ...]:
    """The first release let a crew leave a live switch before it could be moved."""
    listed = {(op.crew, op.targets, round(op.minute, 6)) for op in order}
    moves = (v for v in snapshot.plan.visits if v.action in SWITCHING)
    late = [v.target for v in moves if (v.crew, (v.target,), round(v.end, 6)) not in listed]
    text = (
        f"An earlier release planned the work at {some(late)}. It did not allow for the crew's "
        "wait at the switch, so the times that follow may be too early."
    )
    return (text,) * bool(late and snapshot.plan.stage != "hold" and not snapshot.drill)


def _notes(snapshot: Snapshot) -> tuple[str, ...]:
    return tuple(filter(None, (heading(snapshot), caveat(snapshot), NO_AUTHORITY)))


def _estimate(snapshot: Snapshot) -> tuple[str, ...]:
    text = (
        f"Customer counts are estimates: one for each {KW_PER_CUSTOMER:g} kW where none is given."
    )
    return (text,) * snapshot.loaded.customers.estimated


FILES: dict[str, Callable[[Snapshot], list[Table]]] = {
    "hand-over.xlsx": lambda m: [
        *work_sheets(m),
        *patrol_sheets(m),
        figures(m),
        restoration_times(m),
    ],
    "switching-order.csv": lambda m: work_sheets(m)[:1],
    "crew-sheets.csv": lambda m: work_sheets(m)[1:],
    "patrol-sheets.csv": patrol_sheets,
    "restoration-times.csv": lambda m: [restoration_times(m)],
    "outage-figures.csv": lambda m: [figures(m)],
    "operations-log.csv": lambda m: [log_table(m)],
}


def as_one_csv(*tables: Table) -> bytes:
    """Like tables as one. A CSV file has no place for a title or notes but in columns."""
    rows = [[t.title, *row, " ".join(t.notes)] for t in tables for row in t.rows]
    return to_csv(Table("", ["Sheet", *(tables[0].head if tables else ()), "Remarks"], rows))
