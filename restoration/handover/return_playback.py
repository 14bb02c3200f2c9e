"""The return to normal as steps and visits, for the map and the charts to play."""

import threading
from typing import NamedTuple

from cachetools import LRUCache, cached

from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.case.timeline import Output, Step, Visit
from restoration.exercise.snapshot import Snapshot
from restoration.handover.return_order import return_visits
from restoration.handover.sequencing.operation import Operation, effect, instruction
from restoration.handover.sequencing.state import live_zones
from restoration.handover.switching_order import switching_order
from restoration.network.zone_graph import ZoneGraph, bits

PLANS_KEPT = 8
APART_MINUTES = 0.001  # between the lines of one minute, so that each has a moment of its own


class ReturnLine(NamedTuple):
    minute: float
    text: str
    step: Step  # its outputs say only which units run


class ReturnPlayback(NamedTuple):
    lines: list[ReturnLine]
    visits: list[Visit]


def return_playback(snapshot: Snapshot) -> ReturnPlayback:
    """Empty until the storm is over, and if the network is normal already or cannot go back."""
    if snapshot.drill or not snapshot.finished:
        return ReturnPlayback([], [])
    return _played(snapshot)[1]


# By the plan's identity. Holding the plan keeps its id from being used again.
@cached(LRUCache(PLANS_KEPT), key=lambda snapshot: id(snapshot.plan), lock=threading.Lock())
def _played(snapshot: Snapshot) -> tuple[Plan, ReturnPlayback]:
    case, grid = snapshot.case, snapshot.loaded.context.grid
    moves = [op for op in switching_order(snapshot) if op.returning and op.after]
    lines = [
        ReturnLine(op.minute + n * APART_MINUTES, _text(case, op), _step_after(grid, op))
        for n, op in enumerate(moves)
    ]
    return snapshot.plan, ReturnPlayback(lines, return_visits(case, snapshot.plan, moves))


def _text(case: Case, op: Operation) -> str:
    text = f"{op.crew} is to " * bool(op.crew) + instruction(case, op)
    return f"{text} {effect(op)}." if op.customers else text


def _step_after(grid: ZoneGraph, op: Operation) -> Step:
    assert op.after
    closed, running, shed, _ = op.after
    live = (grid.case.buses[n].id for n in grid.buses_in(live_zones(grid, running, closed)))
    output = {grid.units[unit].id: Output(1, 0) for unit in bits(running)}
    served = tuple(bus for bus in live if bus not in shed)
    return Step(int(op.minute), grid.open_names(closed), served, output)
