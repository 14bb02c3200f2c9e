"""The one-step model: the best switching and dispatch for one part of the network."""

from dataclasses import dataclass

import mip

from restoration.milp.distflow import add_distflow
from restoration.milp.injections import add_injections
from restoration.milp.solver import new_model, solve
from restoration.milp.topology import add_topology
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph, bits
from restoration.powerflow.conditions import Conditions

NODES = 400


@dataclass(frozen=True)
class Configuration:
    closed: int  # the part's switches that are closed
    weighted_kw: float  # of the load that it serves


def solve_one_step(
    grid: ZoneGraph,
    trees: TreeBuilder,
    part: Part,
    conditions: Conditions,
    *,
    whole: bool,
    before: int = 0,
    move_cost: float = 0,
) -> Configuration | None:
    """Each switch that differs from the `before` mask costs `move_cost`, in weighted kW."""
    model = new_model()
    blocks = [zones for zones, _ in grid.islands(part.zones, part.shut)]
    topology = add_topology(model, grid, blocks, bits(part.free))
    # Loads can be shed one by one, so with free switching nothing is lost by making all live.
    for zone in bits(part.zones & grid.substations if move_cost else part.zones):
        topology.live[zone].lb = 1
    live = topology.live if move_cost else {}
    injections = add_injections(model, grid, part.zones, conditions, live, whole=whole)
    add_distflow(
        model,
        grid,
        trees,
        blocks,
        part.shut,
        topology.joined,
        injections.terms,
        conditions.tightening,
    )
    moves = mip.xsum(1 - var if before >> s & 1 else var for s, var in topology.closed.items())
    weighted_kw = injections.weighted_kw(conditions)
    model.objective = weighted_kw - move_cost * moves
    total = float(conditions.weighted_kw[grid.buses_in(part.zones)].sum())
    gap = min(1e-4 * total, move_cost / 2 or total)
    if not solve(model, nodes=NODES, gap=gap, tightened=bool(conditions.tightening)):
        return None
    closed = sum(1 << switch for switch, var in topology.closed.items() if var.x > 0.5)
    return Configuration(closed | part.shut, float(weighted_kw.x or 0))
