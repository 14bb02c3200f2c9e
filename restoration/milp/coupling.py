"""How crews' jobs change the network: the paper's (39) to (41)."""

from collections.abc import Sequence

import mip

from restoration.milp.routing import Task
from restoration.milp.topology import Topology
from restoration.network.zone_graph import ZoneGraph, bits


def constraint_manual_switching(
    model: mip.Model,
    grid: ZoneGraph,
    topology: Topology,
    shut: int,
    tasks: Sequence[Task],
    done: Sequence[mip.Var],
) -> None:
    """A manual switch stands as in `shut`, but for the visits that are done."""
    for switch in bits(grid.manual):
        moved = mip.xsum(
            (1 if task.action == "close" else -1) * var
            for task, var in zip(tasks, done, strict=True)
            if task.action != "repair" and task.where == switch
        )
        model.add_constr(topology.closed[switch] == (shut >> switch & 1) + moved)


def constraint_unsafe_dead(
    model: mip.Model, topology: Topology, dead: int, tasks: Sequence[Task], done: Sequence[mip.Var]
) -> None:
    """The `dead` zones are dead, and so is any zone with a repair still to do."""
    for zone in bits(dead):
        topology.live[zone].ub = 0
    for task, var in zip(tasks, done, strict=True):
        if task.action == "repair":
            model.add_constr(topology.live[task.where] <= var)
