"""Linearized DistFlow on a finished step, by a plain tree sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from restoration.case.cold_load import cold_buses
from restoration.case.model import Case
from restoration.case.run import Step
from restoration.network.islands import Node


@dataclass(frozen=True)
class PowerFlow:
    mismatch: complex  # demand less output, in kVA
    flows: dict[str, complex]  # by line, away from the root
    drops: dict[str, float]  # by bus, in pu below the root


def net_demand(case: Case, step: Step, before: Sequence[Step] = ()) -> dict[str, complex]:
    """Load served less output, by bus. `before` is every earlier step, to tell which are cold."""
    factors, cold = case.factors(step.minute), cold_buses(case, [s.served for s in before])
    demand = {}
    for bus in map(case.bus.__getitem__, step.served):
        pickup = case.settings.cold_load_factor if bus.id in cold else 1
        demand[bus.id] = complex(bus.p_kw, bus.q_kvar) * factors[bus.profile] * pickup
    for unit in case.units:
        if output := step.output.get(unit.id):
            demand[unit.bus] = demand.get(unit.bus, 0) - complex(output.p_kw, output.q_kvar)
    return demand


def power_flow(
    case: Case, graph: "nx.Graph[Node]", root: str, demand: Mapping[str, complex]
) -> PowerFlow:
    """Flows and drops in the radial island of bus `root`, in a graph from `wiring`."""
    start: Node = ("bus", root)
    edges = list(nx.bfs_edges(graph, start))
    carried = {start: demand.get(root, 0j)}
    carried |= {node: demand.get(node[1], 0j) if node[0] == "bus" else 0j for _, node in edges}
    for parent, node in reversed(edges):
        carried[parent] += carried[node]
    drop = {start: 0.0}
    for parent, node in edges:
        drop[node] = drop[parent]
        if node[0] == "line":
            line, flow = case.line[node[1]], carried[node]
            volts = line.r_ohm * flow.real + line.x_ohm * flow.imag
            drop[node] += volts / (1000 * case.settings.base_kv**2)
    return PowerFlow(
        carried[start],
        {name: flow for (kind, name), flow in carried.items() if kind == "line"},
        {name: pu for (kind, name), pu in drop.items() if kind == "bus"},
    )
