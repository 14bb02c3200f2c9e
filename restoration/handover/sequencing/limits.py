"""Whether the network keeps its limits between two lines of a switching order."""

import numpy as np

from restoration.case.model import Source
from restoration.handover.sequencing.state import SwitchingState, leaders
from restoration.network.arrays import Complexes
from restoration.network.trees import Tree, TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.ac_sweep import AcSweep
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.limits import KVA, PU, SIDES
from restoration.powerflow.phase_limits import PhaseLimits

# With phases, a larger island's flow takes too long to solve for every line of an order.
MOST_AC_BUSES = 500


class LimitCheck:
    """For the loads and the sun of one step."""

    def __init__(self, grid: ZoneGraph, trees: TreeBuilder, conditions: Conditions) -> None:
        self._grid, self._trees, self.conditions = grid, trees, conditions

    def holds(self, state: SwitchingState, zones: int = -1) -> bool:
        """In each live island that touches these zones."""
        grid, load = self._grid, self.conditions.load.copy()
        load[[grid.bus_index[bus] for bus in state.shed]] = 0
        for leader, island in leaders(grid, state, zones).items():
            if (grid.switches_at(island) & state.closed).bit_count() >= island.bit_count():
                continue  # a case may start with a loop, which its first lines open
            running = (u for u in grid.units_in(island) if u != leader and state.running >> u & 1)
            outputs, demand = {unit: self.output(state, unit) for unit in running}, load.copy()
            for unit, kva in outputs.items():
                demand[grid.unit_bus[unit]] -= kva
            tree = self._trees.tree(grid.unit_bus[leader], state.closed)
            if grid.phases:
                holds = self._phases_hold(
                    leader, tree, load[tree.buses], outputs, demand[tree.buses]
                )
            else:
                holds = self._island_holds(leader, tree, demand[tree.buses])
            if not holds:
                return False
        return True

    def _phases_hold(
        self,
        leader: int,
        tree: Tree,
        load: Complexes,
        outputs: dict[int, complex],
        demand: Complexes,
    ) -> bool:
        source, flow = self._grid.case.sources[leader], tree.below(demand)
        ac = self.conditions.ac and len(load) <= MOST_AC_BUSES
        limits, given = (
            PhaseLimits(self._grid, tree, leader, ac=self.conditions.ac),
            complex(flow[0]),
        )
        if not _within(source, given) or np.any(load[limits.servable == 0]):
            return False
        flow[0] *= limits.setpoint is not None  # in a microgrid, the leader's output cancels it
        if limits.linear_violation(flow):
            return False
        return not (
            ac
            and load.any()
            and limits.ac_violation(flow, limits.ac_flow(load, outputs, demand, flow))
        )

    def output(self, state: SwitchingState, unit: int) -> complex:
        source, point = self._grid.units[unit], state.set_points.get(unit)
        if not (isinstance(source, Source) and source.kind == "pv"):
            return point or 0j
        kw = float(self.conditions.p_max[unit])
        return (kw if point is None else min(kw, point.real)) * complex(1, source.kvar_per_kw)

    def _island_holds(self, leader: int, tree: Tree, demand: Complexes) -> bool:
        source, settings = self._grid.case.sources[leader], self._grid.case.settings
        flow = tree.below(demand)
        drop = tree.above(tree.r * flow.real + tree.x * flow.imag)
        setpoint = source.v_pu if source.kind == "substation" else None
        volts = (setpoint or settings.v_max_pu + drop.min()) - drop
        found = [(volts, (flow[:, None] * SIDES).real.max(axis=1), flow[0])]
        if self.conditions.ac:
            if (ac := AcSweep(tree, setpoint, settings.v_max_pu).solve(demand, flow)) is None:
                return False
            found.append((ac.volts, ac.kva, flow[0] + ac.losses))
        return all(
            settings.v_min_pu - PU <= volts.min() <= volts.max() <= settings.v_max_pu + PU
            and np.all(kva <= tree.rating + KVA)
            and _within(source, given)
            for volts, kva, given in found
        )


def _within(source: Source, kva: complex) -> bool:
    return (
        -KVA <= kva.real <= source.p_max_kw + KVA
        and -KVA <= kva.imag <= (source.q_max_kvar or 0) + KVA
    )
