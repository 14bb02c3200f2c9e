"""How crews' jobs change the network: the paper's (39) to (41)."""

from collections.abc import Sequence
from itertools import pairwise

import mip

from restoration.milp.routing import Routing, Task
from restoration.milp.topology import Topology
from restoration.network.zone_graph import ZoneGraph, bits, mask_of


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


def constraint_substation_live(
    model: mip.Model,
    grid: ZoneGraph,
    topology: Topology,
    unsafe: int,
    tasks: Sequence[Task],
    done: Sequence[mip.Var],
) -> None:
    """A substation is dead only while closed manual switches join it to danger. A token must
    flow to it along them, from an `unsafe` zone or one with a repair still to do."""
    repairs = [(t.where, var) for t, var in zip(tasks, done, strict=True) if t.action == "repair"]
    danger = unsafe | mask_of(zone for zone, _ in repairs)
    for zones, switches in grid.islands(grid.substations, grid.manual):
        stations = list(bits(zones & grid.substations))
        if not zones & danger:
            for zone in stations:
                topology.live[zone].lb = 1
            continue
        most = len(stations)
        tokens: dict[int, list[mip.LinExpr]] = {zone: [] for zone in bits(zones)}
        for zone, var in repairs:
            if zones >> zone & 1:
                tokens[zone].append(most * (1 - var))
        for switch in bits(switches):
            flow, (a, b) = model.add_var(lb=-most, ub=most), grid.sides[switch]
            model.add_constr(flow <= most * topology.closed[switch])
            model.add_constr(flow >= -most * topology.closed[switch])
            if a != b:
                tokens[a].append(-1 * flow)
                tokens[b].append(1 * flow)
        for zone in stations:
            tokens[zone].append(topology.live[zone] - 1)
        for zone, terms in tokens.items():
            model.add_constr(mip.xsum(terms) + most * (unsafe >> zone & 1) >= 0)


def constraint_live_switching(
    model: mip.Model,
    grid: ZoneGraph,
    topologies: Sequence[Topology],
    tasks: Sequence[Task],
    routing: Routing,
    boundaries: range,
) -> None:
    """A switch with a live side moves only as a step ends, so its crew waits until then."""
    step, last = boundaries.step, boundaries[-1]
    for task, end, done in zip(tasks, routing.end, routing.done, strict=True):
        if task.action == "repair":
            continue
        waits = model.add_var(ub=1)
        model.add_constr(waits >= done[0])
        for before, (sooner, later) in zip(topologies, pairwise(done), strict=False):
            for zone in set(grid.sides[task.where]):
                model.add_constr(waits >= later - sooner + before.live[zone] - 1)
        model.add_constr(end >= last - step * mip.xsum(done[:-1]) - step * (1 - waits))
