"""With every switch settled: whole loads, generators, PV and storage across the steps."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import mip

from restoration.milp.cold_load import constraint_cold_load
from restoration.milp.continuity import dropped_weighted_kw
from restoration.milp.distflow import add_distflow
from restoration.milp.injections import Injections, add_injections
from restoration.milp.solver import new_model, solve
from restoration.milp.storage import constraint_storage_energy
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import Conditions

NODES, COLD_NODES = 200, 1500
OPEN_LOADS = 12
# Per kWh, far below any load's weight: enough that no unit runs, or cycles, for nothing.
RUNNING_COST = {"substation": 0, "pv": -1e-5, "generator": 1e-5, "storage": 3e-5}


@dataclass(frozen=True)
class Period:
    """Steps in a row in which nothing changes."""

    steps: int
    closed: int
    conditions: Conditions
    islands: tuple[int, ...]  # the zones of each live one
    served: frozenset[int]  # buses with load
    output: dict[int, complex]  # by unit


def solve_dispatch(
    grid: ZoneGraph,
    trees: TreeBuilder,
    periods: Sequence[Period],
    undecided: Sequence[Sequence[int]],
    served_before: frozenset[int],
    energy: Sequence[float],
    *,
    drop_hours: float,
    gap: float,
    history: Sequence[Collection[int]] | None = None,
) -> list[Period] | None:
    """Dispatch afresh the `undecided` islands of each period. Given the `history` of who was
    served in each step, the periods are single steps with warm loads, which the model makes cold.
    """
    cold = history is not None  # its relaxation is weak, so the tree alone may find no answer
    model = new_model(presolve=not cold, heuristics=cold)
    step_hours = grid.case.settings.step_minutes / 60
    modelled: list[tuple[float, list[Injections]]] = []
    objective = []
    loads: dict[int, list[mip.Var]] = {}
    before: dict[int, mip.Var | int] = dict.fromkeys(sorted(served_before), 1)
    past: list[Mapping[int, mip.Var | int]] = [dict.fromkeys(step, 1) for step in history or ()]
    for period, islands in zip(periods, undecided, strict=True):
        hours, conditions = period.steps * step_hours, period.conditions
        served: dict[int, mip.Var | int] = dict.fromkeys(sorted(period.served), 1)
        modelled.append((hours, []))
        for zones in islands:
            made = add_injections(model, grid, zones, conditions, {}, whole=True)
            if cold:
                constraint_cold_load(model, grid, conditions, made, past)
            add_distflow(
                model, grid, trees, [zones], period.closed, {}, made.terms, conditions.tightening
            )
            modelled[-1][1].append(made)
            served |= made.served
            for bus, var in made.served.items():
                loads.setdefault(bus, []).append(var)
            objective.append(hours * (made.weighted_kw(conditions) - running_cost(grid, made)))
        objective.append(
            -drop_hours * dropped_weighted_kw(model, conditions.weighted_kw, before, served)
        )
        past.append(before := served)
    constraint_storage_energy(model, grid, energy, modelled)
    model.objective = mip.xsum(objective)
    _fix_settled_loads(model, loads)
    tightened = not cold and any(period.conditions.tightening for period in periods)
    if not solve(model, nodes=COLD_NODES if cold else NODES, gap=gap, tightened=tightened):
        return None
    solved = []
    for period, (_, parts) in zip(periods, modelled, strict=True):
        on, output = set(period.served), dict(period.output)
        for made in parts:
            on -= made.served.keys()
            on |= {bus for bus, var in made.served.items() if var.x > 0.5}
            output |= made.solved_output()
        solved.append(replace(period, served=frozenset(on), output=output))
    return solved


def _fix_settled_loads(model: mip.Model, loads: dict[int, list[mip.Var]]) -> None:
    """Leave open only the buses that the relaxation splits or finds nearest the margin.

    Proving the best of many near-equal loads takes CBC seconds and gains next to nothing.
    """
    if len(loads) <= OPEN_LOADS or model.optimize(relax=True) != mip.OptimizationStatus.OPTIMAL:
        return
    settled = [
        (
            sum(abs(var.rc) for var in over_time) / len(over_time),
            bus,
            [round(var.x) for var in over_time],
        )
        for bus, over_time in loads.items()
        if all(abs(var.x - round(var.x)) < 1e-6 for var in over_time)
    ]
    for _, bus, values in sorted(settled)[max(0, OPEN_LOADS - len(loads) + len(settled)) :]:
        for var, value in zip(loads[bus], values, strict=True):
            var.lb = var.ub = value


def running_cost(grid: ZoneGraph, made: Injections) -> mip.LinExpr:
    cost = [RUNNING_COST[grid.unit_kind[unit]] * var for unit, var in made.p.items()]
    return mip.xsum(cost + [RUNNING_COST["storage"] * var for var in made.charge.values()])
