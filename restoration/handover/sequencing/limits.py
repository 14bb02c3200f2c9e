"""Whether the network keeps its limits between two lines of a switching order."""

import numpy as np

from restoration.case.model import Source
from restoration.handover.sequencing.state import SwitchingState, leaders
from restoration.network.arrays import Complexes
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.ac_sweep import AcSweep
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.limits import KVA, PU, SIDES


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
            for unit in grid.units_in(island):
                if unit != leader and state.running >> unit & 1:
                    load[grid.unit_bus[unit]] -= self.output(state, unit)
            if not self._island_holds(leader, state.closed, load):
                return False
        return True

    def output(self, state: SwitchingState, unit: int) -> complex:
        source, point = self._grid.units[unit], state.set_points.get(unit)
        if not (isinstance(source, Source) and source.kind == "pv"):
            return point or 0j
        kw = float(self.conditions.p_max[unit])
        return (kw if point is None else min(kw, point.real)) * complex(1, source.kvar_per_kw)

    def _island_holds(self, leader: int, closed: int, load: Complexes) -> bool:
        source, settings = self._grid.case.sources[leader], self._grid.case.settings
        tree = self._trees.tree(self._grid.unit_bus[leader], closed)
        flow = tree.below(demand := load[tree.buses])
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
            and -KVA <= given.real <= source.p_max_kw + KVA
            and -KVA <= given.imag <= (source.q_max_kvar or 0) + KVA
            for volts, kva, given in found
        )
