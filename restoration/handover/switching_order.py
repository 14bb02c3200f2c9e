"""The switching order of a whole storm: done, planned, and the return to normal."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial

from cachetools import LRUCache, cached

from restoration.case.cold_load import cold_buses
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.exercise.customers import count_customers
from restoration.exercise.snapshot import Snapshot
from restoration.handover.return_order import as_left, return_lines
from restoration.handover.sequencing.drill_order import DrillRecorder
from restoration.handover.sequencing.limits import LimitCheck
from restoration.handover.sequencing.operation import Operation
from restoration.handover.sequencing.order_writer import (
    ISSUES,
    RELEASES,
    SWITCHING,
    Item,
    OrderWriter,
    crews_at,
)
from restoration.handover.sequencing.sequencer import Sequencer
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import conditions_at

Unsafe = Callable[[float], Collection[str]]
ByMinute = Mapping[float, Collection[str]]
Keys = Collection[tuple[object, ...]]  # of visits
ORDERS_KEPT = 8
ASSUMED = "This is taken from the plan: no such report has come in."
UNFINISHED = "Get that report first. The repair is NOT finished, and the line must stay dead."


def switching_order(snapshot: Snapshot) -> list[Operation]:
    return list(_written(snapshot)[1])


# By the plan's identity. Holding the plan keeps its id from being used again.
@cached(LRUCache(ORDERS_KEPT), key=lambda s: (id(s.plan), s.log[-1].id), lock=threading.Lock())
def _written(snapshot: Snapshot) -> tuple[Plan, list[Operation]]:
    case, plan = snapshot.case, snapshot.plan
    if snapshot.drill:
        writer = OrderWriter(ZoneGraph(case), count_customers(case))
        _work_through(writer, plan, DrillRecorder(writer, snapshot).agenda())
        return plan, [*writer.operations, as_left(writer, plan, snapshot.unsafe(writer.minute))]
    trips = {e.reported.minute: tuple(e.reported.trips.values()) for e in snapshot.log}
    lost = {e.reported.minute: e.reported.choices.lost for e in snapshot.log}
    return plan, sequence(case, plan, snapshot.unsafe, trips, lost, snapshot.assumed)


def sequence(
    case: Case, plan: Plan, unsafe: Unsafe, trips: ByMinute, lost: ByMinute, assumed: Keys = ()
) -> list[Operation]:
    """By minute: the faulted or unchecked lines, tripped breakers, and units lost so far.

    `assumed` are the visits whose ends nobody has reported.
    """
    writer = OrderWriter(grid := ZoneGraph(case), count_customers(case))

    def write(n: int, lines: Collection[str], gone: Collection[str]) -> None:
        step, cold = plan.steps[n], cold_buses(case, [s.served for s in plan.steps[:n]])
        check = LimitCheck(
            grid, writer.trees, conditions_at(grid, step.minute, plan.knowledge.physics, cold)
        )
        crews = crews_at(plan, step.minute)
        Sequencer(writer, check, step, lines, gone, crews).write(trips.get(step.minute, ()))

    def steps() -> Iterator[Item]:
        last = None
        for n, step in enumerate(plan.steps):
            lines, gone = unsafe(step.minute), lost.get(step.minute, plan.knowledge.choices.lost)
            if (this := (step.open_switches, step.served, step.output, lines, gone)) != last:
                yield step.minute, SWITCHING, partial(write, n, lines, gone)
            last = this

    _work_through(writer, plan, steps(), assumed)
    done = list(writer.operations)
    writer.minute = max(writer.minute, plan.steps[-1].minute) + case.settings.step_minutes
    return done + return_lines(writer, plan, unsafe(writer.minute))


def _work_through(
    writer: OrderWriter, plan: Plan, steps: Iterable[Item], assumed: Keys = ()
) -> None:
    """Write the steps, with the crews' own lines among them."""
    agenda, boundary = list(steps), writer.grid.case.settings.boundary
    automatic = not plan.knowledge.choices.by_procedure
    for visit in sorted(plan.visits, key=lambda visit: visit.action == "close"):
        end = round(visit.end, 6)
        if "repair" in (visit.action, visit.abandoned) and visit.start < visit.end and automatic:
            remark = UNFINISHED if visit.abandoned else ASSUMED if visit.key in assumed else ""
            agenda.append((end, RELEASES, partial(writer.release, visit.target, remark)))
            agenda.append(
                (round(visit.start, 6), ISSUES, partial(writer.issue, visit.target, visit.crew))
            )
        elif visit.action in ("open", "close") and end < boundary(end):
            agenda.append((end, SWITCHING, partial(writer.in_mid_step, visit)))
    for writer.minute, _, write in sorted(agenda, key=lambda item: item[:2]):
        write()
