"""Which blocks are live, and that live ones form trees: the paper's (10) to (18).

A block is a set of zones that switches which cannot move hold together.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import mip

from restoration.network.zone_graph import ZoneGraph, bits


@dataclass(frozen=True)
class Topology:
    blocks: list[int]
    block_of: dict[int, int]  # by zone
    live: dict[int, mip.Var]  # by zone; the zones of a block share one variable
    closed: dict[int, mip.Var]  # by switch
    joined: dict[int, mip.Var]  # by switch: closed and live
    roots: list[mip.Var] = field(default_factory=list)  # whether each generator leads an island


def add_topology(
    model: mip.Model, grid: ZoneGraph, blocks: list[int], free: Iterable[int]
) -> Topology:
    block_of = {zone: n for n, block in enumerate(blocks) for zone in bits(block)}
    live = [model.add_var(var_type=mip.BINARY) for _ in blocks]
    closed = {switch: model.add_var(var_type=mip.BINARY) for switch in free}
    joined = {switch: model.add_var(ub=1) for switch in closed}
    topology = Topology(blocks, block_of, {z: live[n] for z, n in block_of.items()}, closed, joined)
    constraint_outage_spread(model, grid, topology)
    constraint_radial_topology(model, grid, topology)
    return topology


def constraint_outage_spread(model: mip.Model, grid: ZoneGraph, topology: Topology) -> None:
    """A closed switch has both sides live or both dead, so an outage reaches the next open one."""
    for switch, closed in topology.closed.items():
        joined = topology.joined[switch]
        model.add_constr(joined <= closed)
        for zone in grid.sides[switch]:
            model.add_constr(joined <= topology.live[zone])
            model.add_constr(joined >= closed + topology.live[zone] - 1)


def constraint_radial_topology(model: mip.Model, grid: ZoneGraph, topology: Topology) -> None:
    """Each live block is a root or has one parent, and a token flow from the roots rules out
    rings. Only a substation or a generator is a root, and a substation always is."""
    count = len(topology.blocks)
    parents: list[list[mip.Var]] = [[] for _ in range(count)]
    tokens: list[list[mip.LinExpr]] = [[] for _ in range(count)]
    for switch, joined in topology.joined.items():
        a, b = (topology.block_of[zone] for zone in grid.sides[switch])
        ways = []
        for parent, child in ((a, b), (b, a)):
            if a != b and not topology.blocks[child] & grid.substations:
                feeds, flow = model.add_var(ub=1), model.add_var()
                model.add_constr(flow <= count * feeds)
                ways.append(feeds)
                parents[child].append(feeds)
                tokens[child].append(1 * flow)
                tokens[parent].append(-1 * flow)
        model.add_constr(joined == mip.xsum(ways))
    for n, block in enumerate(topology.blocks):
        if block & grid.substations:
            continue
        live = topology.live[next(bits(block))]
        root: mip.Var | int = 0
        if block & grid.firm:
            topology.roots.append(root := model.add_var(var_type=mip.BINARY))
        model.add_constr(live - root - mip.xsum(parents[n]) == 0)
        model.add_constr(live - count * root - mip.xsum(tokens[n]) <= 0)
