"""The switching order of a whole storm: done, planned, and the return to normal."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.roads import Place, Roads
from restoration.case.run import Plan, Step
from restoration.exercise.customers import count_customers
from restoration.exercise.events.orders import GiveOrder
from restoration.exercise.snapshot import Snapshot
from restoration.handover.operation import Operation
from restoration.handover.return_to_normal import NotYetError, normal_step
from restoration.handover.sequencer import Sequencer
from restoration.network.islands import stopped_generators
from restoration.network.zone_graph import ZoneGraph

Unsafe = Callable[[float], Collection[str]]
ByMinute = Mapping[float, Collection[str]]


def switching_order(snapshot: Snapshot) -> list[Operation]:
    trips = {e.reported.minute: tuple(e.reported.trips.values()) for e in snapshot.log}
    lost = {e.reported.minute: e.reported.choices.lost for e in snapshot.log}
    starts = {
        e.event.target: e.reported.minute
        for e in snapshot.log
        if isinstance(e.event, GiveOrder) and e.event.action == "start" and not e.event.blocked
    }
    return sequence(snapshot.case, snapshot.plan, snapshot.unsafe, trips, lost, starts)


def sequence(
    case: Case,
    plan: Plan,
    unsafe: Unsafe,
    trips: ByMinute,
    lost: ByMinute,
    starts: Mapping[str, float] | None = None,
) -> list[Operation]:
    """By minute: the faulted or unchecked lines, tripped breakers, and generators lost so far.

    In a drill, `starts` has the minute at which each generator was last started.
    """
    sequencer = Sequencer(ZoneGraph(case), count_customers(case))
    # In one minute: clearances are released, the network is switched, clearances are issued.
    agenda: list[tuple[float, int, Callable[[], None]]] = []
    for visit in plan.visits:
        if visit.action == "repair" and visit.start < visit.end:
            agenda.append((round(visit.end, 6), 0, partial(sequencer.release, visit.target)))
            agenda.append((visit.start, 2, partial(sequencer.issue, visit.target, visit.crew)))
    by_hand = sorted((v for v in plan.visits if v.action in ("open", "close")), key=lambda v: v.end)
    last = None
    for step in plan.steps:
        lines = unsafe(step.minute)
        gone = lost.get(step.minute, plan.knowledge.choices.lost)
        if plan.stage == "ordered":
            gone = stopped_generators(case, step).union(gone)
        on = [g for g, at in (starts or {}).items() if at <= step.minute and g in plan.running]
        if (this := (step.open_switches, step.served, step.output, lines, gone, on)) != last:
            crews = {v.target: v.crew for v in by_hand if v.end <= step.minute + 1e-6}
            tripped = trips.get(step.minute, ())
            switch = partial(sequencer.go_to, step, lines, crews, tripped, gone, on)
            agenda.append((step.minute, 1, switch))
        last = this
    for sequencer.minute, _, work in sorted(agenda, key=lambda item: item[:2]):
        work()
    done = list(sequencer.operations)
    sequencer.minute = max(sequencer.minute, plan.steps[-1].minute) + case.settings.step_minutes
    ending = _return(case, plan, sequencer, unsafe(sequencer.minute))
    return done + [replace(operation, returning=True) for operation in ending]


def _return(
    case: Case, plan: Plan, sequencer: Sequencer, unsafe: Collection[str]
) -> list[Operation]:
    try:
        normal = normal_step(case, plan, unsafe)
    except NotYetError as cause:
        return [Operation(sequencer.minute, "hold", (), note=f"DO NOT return to normal: {cause}.")]
    first = len(sequencer.operations)
    sequencer.go_to(normal, (), {}, lost=plan.knowledge.choices.lost)
    ending = _staffed(case, plan, sequencer.operations[first:])
    minute = ending[-1].minute if ending else sequencer.minute
    return [*ending, Operation(minute, "confirm", (), note=_confirmation(case, normal))]


def _confirmation(case: Case, normal: Step) -> str:
    idle = {source.id for source in case.sources if source.kind != "generator"}
    needed = [u for u, out in normal.output.items() if u not in idle and (out.p_kw or out.q_kvar)]
    served = set(normal.served)
    dark = [bus.id for bus in case.buses if bus.p_kw and bus.id not in served]
    text = "CONFIRM that every switch is in its normal position and every clearance is released."
    if needed:
        text += f" The normal configuration needs {', '.join(needed)} to keep running."
    return text + (f" It cannot serve bus {some(dark)}." if dark else "")


def _staffed(case: Case, plan: Plan, operations: Sequence[Operation]) -> list[Operation]:
    """Give each manual switch to the crew that can be there first, and time the lines to suit."""
    if not operations:
        return []
    roads, begin = Roads(case), operations[0].minute
    free: dict[str, tuple[float, Place]] = {}
    for crew in case.crews:
        legs = roads.legs(crew, plan.visits)
        ready = max(begin, plan.knowledge.choices.delays.get(crew.id, 0))
        free[crew.id] = ready, legs[-1][2] if legs else crew.depot
    staffed: list[Operation] = []
    clock, sent = begin, set[str]()
    for op in operations:
        name = op.targets[0]
        if op.action in ("open", "close") and case.switch[name].kind == "manual" and free:
            arrivals = {c: at + roads.minutes(place, name) for c, (at, place) in free.items()}
            # A crew with no switch yet can be waiting there before anyone loses supply.
            who = min(arrivals, key=lambda c: (c in sent, arrivals[c]))
            due = arrivals[who] + case.settings.switch_minutes
            if who not in sent and due > clock:
                wait = due - clock
                staffed = [replace(o, minute=o.minute + wait) for o in staffed]
                free |= {c: (free[c][0] + wait, free[c][1]) for c in sent}
            clock = max(clock, due)
            free[who], op = (clock, name), replace(op, crew=who)
            sent.add(who)
        staffed.append(replace(op, minute=clock))
    return staffed
