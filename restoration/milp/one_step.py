"""The one-step model: the best switching and dispatch for one part of the network."""

from dataclasses import dataclass

import mip

from restoration.milp.distflow import add_distflow
from restoration.milp.injections import add_injections
from restoration.milp.solver import is_proved, new_model, solve, solve_linear
from restoration.milp.topology import Topology, add_topology
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph, bits
from restoration.powerflow.conditions import Conditions

NODES = 400
GAP = 1e-4  # of the part's load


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
    model, topology, weighted_kw = _one_step_model(
        grid, trees, part, conditions, whole=whole, all_live=not move_cost
    )
    moves = mip.xsum(1 - var if before >> s & 1 else var for s, var in topology.closed.items())
    model.objective = weighted_kw - move_cost * moves
    total = float(conditions.weighted_kw[grid.buses_in(part.zones)].sum())
    gap = min(GAP * total, move_cost / 2 or total)
    if not solve(model, nodes=NODES, gap=gap, tightened=bool(conditions.tightening)):
        return None
    closed = sum(1 << switch for switch, var in topology.closed.items() if var.x > 0.5)
    return Configuration(closed | part.shut, float(weighted_kw.x or 0))


def most_served(
    grid: ZoneGraph, trees: TreeBuilder, part: Part, conditions: Conditions, *, whole: bool
) -> float:
    """Weighted kW that no switching can beat. Unless `whole`, loads may be divided."""
    model, _, weighted_kw = _one_step_model(
        grid, trees, part, conditions, whole=whole, all_live=True
    )
    model.objective = weighted_kw
    total = float(conditions.weighted_kw[grid.buses_in(part.zones)].sum())
    if not solve_linear(model):
        return total
    relaxed = float(model.objective_value)
    if (part.free or whole) and solve(model, nodes=NODES, gap=GAP * total) and is_proved(model):
        return min(relaxed, float(model.objective_value) + GAP * total)
    return relaxed


def _one_step_model(
    grid: ZoneGraph,
    trees: TreeBuilder,
    part: Part,
    conditions: Conditions,
    *,
    whole: bool,
    all_live: bool,
) -> tuple[mip.Model, Topology, mip.LinExpr]:
    """With the weighted kW that it serves. Loads can be shed one by one, so with free switching
    nothing is lost by making all zones live."""
    model = new_model()
    blocks = [zones for zones, _ in grid.islands(part.zones, part.shut)]
    topology = add_topology(model, grid, blocks, bits(part.free))
    for zone in bits(part.zones if all_live else part.zones & grid.substations):
        topology.live[zone].lb = 1
    live = {} if all_live else topology.live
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
    return model, topology, injections.weighted_kw(conditions)
