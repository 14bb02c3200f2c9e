"""Linearized DistFlow: the paper's (2) to (5).

Inside a block the tree is fixed, so flows and voltages are sums of injections and need no
variables. Only lines with a switch that may move get them. Limits that cannot bind, or that a
neighbour's limit implies, are left out.
"""

from collections.abc import Iterable, Mapping, Sequence

import mip
import numpy as np

from restoration.case.model import Source
from restoration.milp.injections import Term, constraint_live_only
from restoration.milp.solver import row
from restoration.network.arrays import Floats
from restoration.network.trees import Tree, TreeBuilder
from restoration.network.zone_graph import ZoneGraph, bits
from restoration.powerflow.limits import SIDES, Tightening

# Voltage rows are scaled to the size of kW rows, so that one solver tolerance suits both.
VOLT = 1000.0
# Tangents to a tightened rating's circle, around the direction of a flow and its reverse.
CUTS = np.exp(1j * np.radians([-12, 0, 12, 168, 180, 192]))


def add_distflow(
    model: mip.Model,
    grid: ZoneGraph,
    trees: TreeBuilder,
    blocks: Iterable[int],
    shut: int,
    joined: Mapping[int, mip.Var],
    terms: Sequence[Term],
    tightening: Tightening,
) -> None:
    """`shut` switches hold the blocks together, and `joined` ones may link them."""
    drawn = [(t.kva * t.low, t.kva * t.high) for t in terms]
    most = complex(
        sum(max(a.real, b.real, 0) for a, b in drawn), sum(max(a.imag, b.imag, 0) for a, b in drawn)
    )
    links = _links(model, grid, shut, joined, most, tightening)
    everything = [*terms, *(term for ends in links.values() for term in ends)]
    linked = {bus for line in links for bus in grid.ends[line]}
    volts: dict[int, mip.LinExpr] = {}
    for block in blocks:
        if own := [term for term in everything if block >> grid.bus_zone[term.bus] & 1]:
            volts |= _add_block(model, grid, trees, block, shut, own, linked, tightening)
    v_low, v_high = grid.case.planning_voltages
    window = VOLT * (v_high - v_low + grid.credit_pu)
    for line, (p, q, *_) in links.items():
        a, b = grid.ends[line]
        gap = (
            volts[a] - volts[b] - VOLT * (float(grid.r[line]) * p.var + float(grid.x[line]) * q.var)
        )
        parted = mip.xsum(1 - joined[s] for s in bits(grid.line_switches[line]) if s in joined)
        model.add_constr(gap <= window * parted)
        model.add_constr(gap >= -window * parted)


def _links(
    model: mip.Model,
    grid: ZoneGraph,
    shut: int,
    joined: Mapping[int, mip.Var],
    most: complex,
    tightening: Tightening,
) -> dict[int, list[Term]]:
    """Flow on each line that switching may make or break, as terms at its two ends."""
    links = {}
    for line in sorted({grid.switch_line[switch] for switch in joined}):
        movable = list(bits(grid.line_switches[line] & ~shut))
        if any(switch not in joined for switch in movable):
            continue
        rating = float(grid.rating[line])
        flows = []
        for kva, limit in ((1 + 0j, min(rating, most.real)), (1j, min(rating, most.imag))):
            var = model.add_var(lb=-limit, ub=limit)
            for switch in movable:
                constraint_live_only(model, var, -limit, limit, joined[switch])
            flows.append(Term(grid.ends[line][0], var, kva, -limit, limit))
        p, q = flows
        if p.high + q.high > rating * np.sqrt(2):
            for side in SIDES[1::2].tolist():
                model.add_constr(
                    side.real * p.var + side.imag * q.var <= rating * joined[movable[0]]
                )
        if line in tightening.lines:
            gap, direction = tightening.lines[line]
            for side in (direction * CUTS).tolist():
                model.add_constr(side.real * p.var + side.imag * q.var <= max(0, rating - gap))
        links[line] = flows + [t._replace(bus=grid.ends[line][1], kva=-t.kva) for t in flows]
    return links


def _add_block(
    model: mip.Model,
    grid: ZoneGraph,
    trees: TreeBuilder,
    block: int,
    shut: int,
    terms: list[Term],
    linked: set[int],
    tightening: Tightening,
) -> dict[int, mip.LinExpr]:
    """One block's balance and limits. Returns the voltage at each of its `linked` buses."""
    v_min, v_max = (VOLT * pu for pu in grid.case.planning_voltages)
    v_min -= VOLT * grid.credit_pu
    root, head_range = terms[-1].bus, (v_min, v_max)
    for u in grid.units_in(block):
        if isinstance(unit := grid.units[u], Source) and unit.kind == "substation":
            root, head_range = grid.unit_bus[u], (VOLT * unit.v_pu, VOLT * unit.v_pu)
    tree = trees.tree(root, shut)
    position = {bus: n for n, bus in enumerate(tree.buses.tolist())}
    # A line with both ends in this block has one variable in two terms.
    distinct = list({term.var.idx: term for term in terms}.values())
    column = {term.var.idx: n for n, term in enumerate(distinct)}
    variables = [term.var for term in distinct] + [
        model.add_var(lb=head_range[0], ub=head_range[1])
    ]
    bounds = np.array([(term.low, term.high) for term in distinct] + [head_range])
    demand = np.zeros((len(position), len(variables)), dtype=complex)
    for term in terms:
        demand[position[term.bus], column[term.var.idx]] += term.kva
    flow = tree.below(demand).round(9)

    parents = tree.parents()
    volts = -VOLT * (tree.r[:, None] * flow.real + tree.x[:, None] * flow.imag)
    volts[0, -1] = 1
    for n in range(1, len(parents)):
        volts[n] += volts[parents[n]]

    constraint_power_balance(model, variables, flow[0])
    limits = _Limits(model, variables, bounds, parents)
    constraint_line_rating(limits, tree, flow)
    constraint_tightened_rating(limits, tree, flow, tightening)
    low, high = (
        VOLT * np.array([gaps.get(bus, 0) for bus in position])
        for gaps in (tightening.low, tightening.high)
    )
    # With no load every bus is at the head's voltage, which must stay within the limits.
    floor = np.minimum(v_min + low, head_range[1])
    constraint_voltage_limits(limits, volts, floor, np.maximum(v_max - high, head_range[0]))
    return {bus: row(variables, volts[n]) for bus, n in position.items() if bus in linked}


class _Limits:
    """Adds rows of the form `matrix @ variables <= limit`, one a bus, less the needless ones."""

    def __init__(
        self, model: mip.Model, variables: list[mip.Var], bounds: Floats, parents: list[int]
    ) -> None:
        self._model, self._variables, self._parents = model, variables, np.array(parents)
        self._middle, self._reach = bounds.mean(axis=1), (bounds[:, 1] - bounds[:, 0]) / 2

    def _highest(self, matrix: Floats) -> Floats:
        return matrix @ self._middle + np.abs(matrix) @ self._reach

    def add(self, matrix: Floats, limit: Floats) -> None:
        needed = self._highest(matrix) > limit + 1e-9
        if not needed.any():
            return
        parents = self._parents
        pairs = np.flatnonzero(needed & needed[parents])
        pairs = pairs[pairs > 0]
        extra = matrix[pairs] - matrix[parents[pairs]]
        room = limit[pairs] - limit[parents[pairs]]
        implied = self._highest(extra) <= room + 1e-9
        implies = ~implied & (self._highest(-extra) <= -room + 1e-9)
        needed[pairs[implied]] = needed[parents[pairs[implies]]] = False
        for n in np.flatnonzero(needed):
            self._model.add_constr(row(self._variables, matrix[n]) <= float(limit[n]))


def constraint_power_balance(model: mip.Model, variables: list[mip.Var], net: Floats) -> None:
    for coefficients in (net.real, net.imag):
        if coefficients.any():  # CBC can crash on an empty constraint
            model.add_constr(row(variables, coefficients) == 0)


def constraint_line_rating(limits: _Limits, tree: Tree, flow: Floats) -> None:
    for side in SIDES.round(12):
        limits.add((side.conjugate() * flow).real, tree.rating)


def constraint_tightened_rating(
    limits: _Limits, tree: Tree, flow: Floats, tightening: Tightening
) -> None:
    """AC holds a flow to the rating's circle, and adds the losses beyond the line to it."""
    direction, rating = np.zeros(len(flow), dtype=complex), np.full(len(flow), np.inf)
    for n, line in enumerate(tree.lines.tolist()):
        if n and line in tightening.lines:
            gap, direction[n] = tightening.lines[line]
            rating[n] = max(0, tree.rating[n] - gap)
    for cut in CUTS if direction.any() else ():
        limits.add(((direction * cut).conj()[:, None] * flow).real, rating)


def constraint_voltage_limits(limits: _Limits, volts: Floats, v_min: Floats, v_max: Floats) -> None:
    limits.add(volts, v_max)
    limits.add(-volts, -v_min)
