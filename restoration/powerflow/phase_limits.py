"""An island's limits where the case has phases, regulators or capacitors."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from restoration.case.model import Source
from restoration.network.arrays import Complexes, Floats, Ints
from restoration.network.phases import ALL
from restoration.network.trees import Tree
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.island_limits import (
    AC_SLACK_KVA,
    AC_SLACK_PU,
    NEAR,
    IslandLimits,
    Violation,
)
from restoration.powerflow.limits import (
    HALF_TAP_PU,
    SIDES,
    SLACK_KVA,
    SLACK_PU,
    IslandFlow,
    Tightening,
)
from restoration.powerflow.unbalanced import PhaseIsland, circuit_of

# Under AC the linear model only spares OpenDSS what is hopeless: this far past a limit.
HOPELESS_PU, HOPELESS_LOADING = 0.05, 1.2
RETRIED_BUSES = 3000  # dark loads are tried again one by one, for as many flows as hold so many


class PhaseLimits(IslandLimits):
    """The linear model credits capacitors and regulators with all that they could do."""

    def __init__(self, grid: ZoneGraph, tree: Tree, leader: int, *, ac: bool) -> None:
        super().__init__(grid, tree, leader)
        source = grid.units[leader]
        assert grid.phases and isinstance(source, Source)
        self._grid, self._tables, self._source, self._ac = grid, grid.phases, source, ac
        self._rating = self._tables.rating[tree.lines]
        self._live = self._reach()
        self.servable = (self._tables.needed[tree.buses] & ~self._live == 0) * 1.0
        self.retries = max(2, RETRIED_BUSES // len(tree.buses)) if ac else len(tree.buses)

    def _reach(self) -> Ints:
        tree, tables = self._tree, self._tables
        live = np.full(len(tree.buses), tables.phasing.of_unit(self._source))
        for phase, lacks in enumerate(tables.lacks):
            live &= ~((tree.above(lacks[tree.lines]) > 0.5) << phase)
        for n in np.flatnonzero(tables.delta[tree.lines]):
            if live[n] != ALL:
                live[n : tree.end[n]] = 0
        return live

    def can_run(self, unit: int, position: int) -> bool:
        return not self._tables.phasing.of_unit(self._grid.units[unit]) & ~self._live[position]

    def linear_violation(self, flow: Complexes) -> Violation | None:
        if violation := self._beyond_source(flow):
            return violation
        tree, tables = self._tree, self._tables
        banks = tree.below(tables.kvar[tree.buses])
        net = flow - 1j * np.clip(flow.imag, 0, banks)
        along = (net[:, None] * SIDES.conj()).real
        overload = along.max(axis=1) - self._rating * (HOPELESS_LOADING if self._ac else 1)
        if (n := self._worst_line(overload, SLACK_KVA)) is not None:
            return self._on_line(n, overload[n], SIDES[along[n].argmax()])
        volts = self._credited_voltages(flow - 1j * banks)
        if (excess := self._v_min - HOPELESS_PU * self._ac - volts.min()) > SLACK_PU:
            return Violation(excess, self._per_kva(int(volts.argmin())), rough=True)
        return None

    def _credited_voltages(self, flow: Complexes) -> Floats:
        tree, tables = self._tree, self._tables
        ratio, forward = tables.ratio[tree.lines], tables.to_bus[tree.lines] == tree.buses
        gain = tree.above(np.where(forward, ratio, 1 / ratio) - 1)
        volts = (self.setpoint or self._v_max) - self._drop(flow) + gain
        volts -= (self._own_impedance.conjugate() * flow[0]).real
        for n in np.flatnonzero(tables.regulated[tree.lines] == tree.buses):
            volts[n : tree.end[n]] += np.clip(
                self._v_max - volts[n], 0, tables.boost[tree.lines[n]]
            )
        return volts

    @cached_property
    def _own_impedance(self) -> complex:
        ohms = complex(self._source.r_ohm or 0, self._source.x_ohm or 0)
        return ohms / (1000 * self._grid.case.settings.base_kv**2)

    def _per_kva(self, position: int) -> Complexes:
        return self._drop_per_kva(position, 0) + self._own_impedance

    def ac_flow(
        self, load: Complexes, outputs: Mapping[int, complex], demand: Complexes, flow: Complexes
    ) -> IslandFlow | None:
        tree, units = self._tree, self._grid.units
        others = [(units[u], kva) for u, kva in outputs.items() if u != self._leader]
        island = PhaseIsland(self._source, tree.buses, tree.lines, self._live, load, others)
        return circuit_of(self._grid.case).flow(island)

    def ac_violation(self, flow: Complexes, ac: IslandFlow | None) -> Violation | None:
        """Loads count for as much as they draw from the phase at issue."""
        if ac is None or ac.phase_volts is None or ac.phase_kva is None:
            return super().ac_violation(flow, None)
        share = self._tables.share[self._tree.buses]
        if (n := self._worst_line(ac.kva - self._rating, AC_SLACK_KVA)) is not None:
            phase, kva = ac.phase_kva[n].argmax(), ac.phase_kva[n].max()
            side = flow[n] / abs(flow[n]) if flow[n] else 1
            per_kva = self._on_line(n, 0, side).per_kva * share[:, phase] * ac.kva[n] / kva
            return Violation(ac.kva[n] - self._rating[n], per_kva, rough=True)
        n = int(ac.volts.argmin())
        if (excess := self._v_min - ac.volts[n]) > AC_SLACK_PU:
            phase = np.abs(ac.phase_volts[n] - ac.volts[n]).argmin()
            # No shedding clears a voltage that is induced on a phase with no supply.
            weight = 3 * share[:, phase] * (self._live[n] >> phase & 1)
            return Violation(excess, self._per_kva(n) * weight, rough=True)
        n = int(ac.highest.argmax())
        if (excess := ac.highest[n] - self._v_max - HALF_TAP_PU + 20 * AC_SLACK_PU) > 0:
            # Load lowers its own phase, and through the neutral may raise the others.
            own = share[:, ac.phase_volts[n].argmax()]
            weight = 0.75 * (1 - own) - 3 * own
            return Violation(excess, self._per_kva(n) * weight, rough=True, doubtful=True)
        return None

    def tightening(self, ac: IslandFlow | None, flow: Complexes, lossless: complex) -> Tightening:
        """The solver's limits were eased. Near one, it is set to where AC puts it."""
        if ac is None:
            return Tightening()
        tree, head = self._tree, self.setpoint or self._v_max
        lines = {}
        for n in np.flatnonzero((ac.kva > NEAR * self._rating) & (flow != 0)):
            most = abs(flow[n]) * self._rating[n] / ac.kva[n]
            lines[int(tree.lines[n])] = (
                float(tree.rating[n] - most),
                complex(flow[n] / abs(flow[n])),
            )
        near = np.flatnonzero(ac.volts < self._v_min + (1 - NEAR) * (head - self._v_min))
        gap = head - self._drop(flow)[near] - ac.volts[near] + self._grid.credit_pu
        low = dict(zip(tree.buses[near].tolist(), gap.tolist(), strict=True))
        return Tightening(lines, low, {}, self._loss_allowance(ac, lossless))


def limits_of(grid: ZoneGraph, tree: Tree, leader: int, *, ac: bool) -> IslandLimits:
    return (
        PhaseLimits(grid, tree, leader, ac=ac) if grid.phases else IslandLimits(grid, tree, leader)
    )
