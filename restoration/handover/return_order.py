"""The lines of the return to normal: in which stages, by which crews, and whom they interrupt."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

from restoration.case.choices import in_service
from restoration.case.model import Case
from restoration.case.phrases import count, some, whole_minute
from restoration.case.roads import Place, Roads
from restoration.case.run import Plan
from restoration.case.timeline import Action, Step, Visit
from restoration.exercise.customers import count_customers
from restoration.handover.outages import Outage
from restoration.handover.return_to_normal import NotYetError, normal_step, verified_step
from restoration.handover.sequencing.limits import LimitCheck
from restoration.handover.sequencing.operation import Operation
from restoration.handover.sequencing.order_writer import OrderWriter
from restoration.handover.sequencing.sequencer import Sequencer
from restoration.handover.sequencing.state import SwitchingState, live_zones
from restoration.network.zone_graph import ZoneGraph, bits, mask_of
from restoration.powerflow.conditions import conditions_at

STAGES_TRIED = 6  # for each that is taken
CONFIRM = "CONFIRM that every switch is in its normal position and every clearance is released."


def return_lines(writer: OrderWriter, plan: Plan, unsafe: Collection[str]) -> list[Operation]:
    grid, case, lost = writer.grid, writer.grid.case, plan.knowledge.choices.lost
    try:
        normal = normal_step(case, plan, unsafe)
    except NotYetError as cause:
        return [_last_line(writer, f"DO NOT return to normal: {cause}.", normal=False)]
    check = LimitCheck(
        grid, writer.trees, conditions_at(grid, normal.minute, plan.knowledge.physics)
    )
    roster, before, lines = _Roster(case, plan, writer.minute), writer.state, list[Operation]()
    for step in _stages(writer, plan, normal):
        first = len(writer.operations)
        Sequencer(writer, check, step, lost=lost).write()
        lines += roster.staffed(writer.operations[first:])
    for n, op in enumerate(lines):
        dropped = _served(grid, before) - _served(grid, before := op.after or before)
        lines[n] = replace(op, returning=True, interrupts=tuple(writer.in_order(dropped)))
    writer.minute = lines[-1].minute if lines else writer.minute
    note = _confirmation(case, normal) + _summary(case, return_outages(grid, lines))
    return [*lines, _last_line(writer, note, normal=True)]


def as_left(writer: OrderWriter, plan: Plan, unsafe: Collection[str]) -> Operation:
    """A drill's last line. The return is the trainee's to order."""
    grid, controls = writer.grid, plan.controls
    astray = [grid.case.switches[s].id for s in bits(writer.state.closed ^ grid.normal)]
    left = {
        "Not in the normal position": astray,
        "Unchecked or faulted": sorted(unsafe),
        "Still tagged or locked out": [*controls.tags, *controls.lockouts],
        "Shed": [f"bus {bus}" for bus in writer.in_order(writer.state.shed)],
        "Clearances held": [f"{each.crew} on {each.line}" for each in controls.clearances],
        "Waiting": [f"{job.crew} to {job.action} {job.target}" for job in controls.held],
    }
    writer.minute = max([plan.knowledge.minute, *(op.minute for op in writer.operations[-1:])])
    running = f" Running: {', '.join(plan.running)}." * bool(plan.running)
    if not (said := [f"{what}: {some(names)}." for what, names in left.items() if names]):
        return _last_line(writer, CONFIRM + running, normal=True)
    return _last_line(
        writer, " ".join(["The network is not back to normal.", *said]) + running, normal=False
    )


def return_outages(grid: ZoneGraph, order: Sequence[Operation]) -> dict[str, Outage]:
    """By bus: from the line of the return that first drops it to the last that picks it up."""
    found: dict[str, Outage] = {}
    out: set[str] = set()
    for op in (op for op in order if op.returning and op.after):
        assert op.after
        found |= {
            bus: Outage(found[bus].start if bus in found else op.minute, None)
            for bus in op.interrupts
        }
        back = out & _served(grid, op.after) if out else set()
        found |= {bus: Outage(found[bus].start, op.minute) for bus in back}
        out = out - back | set(op.interrupts)
    return found


def return_visits(case: Case, plan: Plan, order: Sequence[Operation]) -> list[Visit]:
    """Each crew sets out in time to move its switch at the minute of the order."""
    roads, work, visits = Roads(case), case.settings.switch_minutes, []
    for crew in case.crews:
        here = roads.route_end(crew, plan.visits)[1]
        for op in (op for op in order if op.returning and op.crew == crew.id):
            name, start = op.targets[0], op.minute - work
            action: Action = "open" if op.action == "open" else "close"
            depart = start - roads.minutes(here, name)
            visits.append(Visit(crew.id, action, name, depart, start, start, op.minute))
            here = name
    return visits


def _stages(writer: OrderWriter, plan: Plan, normal: Step) -> Iterator[Step]:
    """With a crew for each manual switch, all move in one minute, and nobody is cut off twice.
    Otherwise one transfer is finished at a time, so that few wait in the dark while crews drive."""
    grid, case = writer.grid, in_service(writer.grid.case, plan.knowledge.choices)
    served = tuple(b for b in plan.steps[-1].served if case.bus[b].p_kw or case.bus[b].q_kvar)
    while ((writer.state.closed ^ grid.normal) & grid.manual).bit_count() > len(case.crews) > 0:
        ways = _transfers(writer)[:STAGES_TRIED]
        tried = (verified_step(case, plan, grid.open_names(closed), served) for closed in ways)
        if (step := next((each for each in tried if isinstance(each, Step)), None)) is None:
            break
        yield step
    yield normal


def _transfers(writer: OrderWriter) -> list[int]:
    """The closed switches after each single move or exchange towards normal that leaves the grid
    feeding all that it does. Those that interrupt the fewest come first."""
    grid, closed = writer.grid, writer.state.closed
    fed, found = grid.spread(grid.substations, closed), []
    to_open, to_close = closed & ~grid.normal, grid.normal & ~closed
    for opening, closing in product([None, *bits(to_open)], [None, *bits(to_close)]):
        moved = mask_of(switch for switch in (opening, closing) if switch is not None)
        parted = closed & ~moved
        if not moved or (closing is not None and grid.would_loop(closing, parted)):
            continue
        if not fed & ~grid.spread(grid.substations, closed ^ moved):
            cut_off = fed & ~grid.spread(grid.substations, parted)
            rank = moved.bit_count(), not moved & grid.manual, writer.customers_in(cut_off)
            found.append((*rank, closed ^ moved))
    return [each[-1] for each in sorted(found)]


class _Roster:
    """Gives each manual switch to the crew that can be there first, and times the lines to suit."""

    def __init__(self, case: Case, plan: Plan, begin: float) -> None:
        self._case, self._roads, self._clock = case, Roads(case), begin
        self._free: dict[str, tuple[float, Place]] = {}
        choices = plan.knowledge.choices
        for crew in in_service(case, choices).crews:
            ready = max(begin, choices.delays.get(crew.id, 0))
            self._free[crew.id] = self._roads.route_end(crew, plan.visits, ready)

    def staffed(self, stage: Sequence[Operation]) -> list[Operation]:
        case, free = self._case, self._free
        staffed: list[Operation] = []
        sent: set[str] = set()
        for op in stage:
            name = op.targets[0]
            if op.action in ("open", "close") and case.switch[name].hand_operated and free:
                arrivals = {
                    c: at + self._roads.minutes(place, name) for c, (at, place) in free.items()
                }
                # A crew with no switch yet can be waiting there before anyone loses supply.
                who = min(arrivals, key=lambda c: (c in sent, arrivals[c]))
                due = arrivals[who] + case.settings.switch_minutes
                if who not in sent and due > self._clock:
                    wait = due - self._clock
                    staffed = [replace(o, minute=o.minute + wait) for o in staffed]
                    free |= {c: (free[c][0] + wait, free[c][1]) for c in sent}
                self._clock = max(self._clock, due)
                free[who], op = (self._clock, name), replace(op, crew=who)
                sent.add(who)
            staffed.append(replace(op, minute=self._clock))
        return staffed


def _served(grid: ZoneGraph, state: SwitchingState) -> set[str]:
    buses = (
        grid.case.buses[n] for n in grid.buses_in(live_zones(grid, state.running, state.closed))
    )
    return {bus.id for bus in buses if bus.p_kw or bus.q_kvar} - state.shed


def _last_line(writer: OrderWriter, note: str, *, normal: bool) -> Operation:
    return Operation(writer.minute, "confirm" if normal else "hold", (), note=note, returning=True)


def _confirmation(case: Case, normal: Step) -> str:
    idle = {source.id for source in case.sources if source.kind != "generator"}
    needed = [u for u, out in normal.output.items() if u not in idle and (out.p_kw or out.q_kvar)]
    served = set(normal.served)
    dark = [bus.id for bus in case.buses if bus.p_kw and bus.id not in served]
    text = CONFIRM
    if needed:
        text += f" The normal configuration needs {', '.join(needed)} to keep running."
    return text + (f" It cannot serve bus {some(dark)}." if dark else "")


def _summary(case: Case, outages: dict[str, Outage]) -> str:
    if not outages:
        return ""
    customers = count(sum(map(count_customers(case).by_bus.__getitem__, outages)), "customer")
    longest = max(whole_minute(o.end - o.start) if o.end else 0 for o in outages.values())
    lasting = f"for up to {longest} min" if longest else "each for a moment"
    return f" The return interrupts {customers}, {lasting}."
