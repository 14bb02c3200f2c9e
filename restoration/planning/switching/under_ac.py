"""Between the linear models and AC: tighten limits for the solver, and mend what it answers."""

from dataclasses import replace

import numpy as np

from restoration.milp.dispatch import Period
from restoration.network.arrays import Floats
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.limits import Tightening
from restoration.powerflow.load_shedding import IslandDispatcher

# A battery that the solver ran just hard enough may run this much harder, for the losses.
STORAGE_LEEWAY = 1.05


def served_by(
    grid: ZoneGraph,
    trees: TreeBuilder,
    part: Part,
    closed: int,
    conditions: Conditions,
    *,
    whole: bool,
) -> tuple[float, Tightening]:
    """The weighted kW that a radial configuration serves, and under AC the limits that it nears."""
    weighted_kw, tightening = 0.0, Tightening()
    for island in grid.islands(part.zones & grid.firm, closed):
        dispatcher = IslandDispatcher(grid, trees, *island, conditions)
        settle = dispatcher.settle_carefully if conditions.ac else dispatcher.settle
        dispatch = settle() if whole else dispatcher.estimate()
        weighted_kw += dispatch.weighted_kw
        if conditions.ac:
            tightening |= dispatcher.tightening(dispatch.share, dispatch.output)
    return weighted_kw, tightening


def tightened(
    grid: ZoneGraph, trees: TreeBuilder, period: Period, conditions: Conditions
) -> Conditions:
    """`conditions`, with the limits that this period's dispatch nears tightened as well."""
    tightening = conditions.tightening
    for zones in period.islands if conditions.ac else ():
        dispatcher = IslandDispatcher(grid, trees, zones, period.closed, period.conditions)
        tightening |= dispatcher.tightening(_share(dispatcher, period), period.output)
    return replace(conditions, tightening=tightening)


def mended(grid: ZoneGraph, trees: TreeBuilder, period: Period, energy: list[float]) -> Period:
    """A solver's period, dispatched afresh on each island where it does not hold under AC.

    What storage gives is taken from `energy`.
    """
    hours, first_store = period.steps * grid.case.settings.step_minutes / 60, len(grid.case.sources)
    p_max, out_of_bounds = period.conditions.p_max.copy(), 0
    for u, (unit, held) in enumerate(zip(grid.case.storage, energy, strict=True), first_store):
        kw = period.output.get(u, 0j).real
        if not unit.e_min_kwh - 1e-3 <= held - unit.drain(kw, hours) <= unit.e_max_kwh + 1e-3:
            out_of_bounds |= 1 << grid.unit_zone[u]  # an earlier period was mended
        spare = max(0, held - unit.e_min_kwh) * unit.discharge_efficiency / hours
        p_max[u] = min(unit.p_max_kw, spare, STORAGE_LEEWAY * max(0, kw))
    load = period.conditions.load * np.isin(np.arange(len(grid.bus_zone)), list(period.served))
    chosen = replace(period.conditions, load=load, p_max=p_max)
    served, output = set[int](), dict[int, complex]()
    for zones in period.islands:
        dispatcher = IslandDispatcher(grid, trees, zones, period.closed, chosen)
        dispatch = None
        if not zones & out_of_bounds:
            dispatch = dispatcher.as_given(_share(dispatcher, period), period.output)
        dispatch = dispatch or dispatcher.settle()
        served |= period.served.intersection(dispatch.buses[dispatch.share > 0.5].tolist())
        output |= dispatch.output
    for n, unit in enumerate(grid.case.storage):
        energy[n] -= unit.drain(output.get(first_store + n, 0j).real, hours)
    return replace(period, served=frozenset(served), output=output)


def _share(dispatcher: IslandDispatcher, period: Period) -> Floats:
    return np.array([bus in period.served for bus in dispatcher.tree.buses.tolist()], dtype=float)
