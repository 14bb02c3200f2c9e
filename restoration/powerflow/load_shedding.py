"""Dispatch one radial island with no solver: run the units, and shed until every limit holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from restoration.case.model import Source
from restoration.network.arrays import Complexes, Floats, Ints
from restoration.network.trees import Tree, TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.island_limits import AC_SLACK_KVA, Violation
from restoration.powerflow.limits import SLACK_KVA, IslandFlow, Tightening
from restoration.powerflow.phase_limits import limits_of

TURNS = 6
HASTE = 1.5  # while a rough remedy falls short, each try is this much stronger than the last
LOSS_ROUNDS = 6  # sharing the losses among a microgrid's units changes them again


@dataclass(frozen=True)
class Dispatch:
    buses: Ints
    share: Floats  # of each bus's load that is served
    output: dict[int, complex]  # by unit
    weighted_kw: float
    complete: bool  # nothing is shed


class IslandDispatcher:
    """Runs one island's units and sheds its load, under given conditions.

    Local units share the load in proportion to their size, which is not always the best use of
    them. So its answer is always feasible, and a floor for the solver's.
    """

    def __init__(
        self, grid: ZoneGraph, trees: TreeBuilder, zones: int, closed: int, conditions: Conditions
    ) -> None:
        units = grid.units_in(zones)
        leader = grid.leader(units)
        assert leader is not None
        self.tree: Tree = trees.tree(grid.unit_bus[leader], closed)
        self._leader, self._ac = leader, conditions.ac
        self._limits = limits_of(grid, self.tree, leader, ac=conditions.ac)
        if self._limits.setpoint is not None:
            units.remove(leader)
        self._load, self._weighted_kw = (
            conditions.load[self.tree.buses],
            conditions.weighted_kw[self.tree.buses],
        )
        position = np.empty(len(conditions.load), dtype=np.intp)
        position[self.tree.buses] = np.arange(len(self.tree.buses))
        self._stranded = {
            u for u in units if not self._limits.can_run(u, position[grid.unit_bus[u]])
        }
        units = [unit for unit in units if unit not in self._stranded]
        self._servable = np.where(self._load == 0, 1.0, self._limits.servable)
        self._units, self._at = units, position[[grid.unit_bus[unit] for unit in units]]
        # A PV unit's ratio of kvar to kW; None for the others.
        self._ratio = [
            unit.kvar_per_kw if isinstance(unit, Source) and unit.kind == "pv" else None
            for unit in (grid.units[u] for u in units)
        ]
        self._size = [
            complex(conditions.p_max[u], grid.units[u].q_max_kvar or 0)
            if ratio is None
            else conditions.p_max[u] * complex(1, ratio)
            for u, ratio in zip(units, self._ratio, strict=True)
        ]

        self._given = [0j] * len(units)  # the units' output, when it was last worked out
        self._held = self._given  # and when every limit last held

    def estimate(self) -> Dispatch:
        """With divisible loads: quick, and smooth enough to compare configurations."""
        return self._result(self._shed(whole=False)[0])

    def settle(self) -> Dispatch:
        """With whole loads, and local units idle where the substation can do without them."""
        share = self._servable.copy()
        pv_only = [0j if k is None else s for s, k in zip(self._size, self._ratio, strict=True)]
        if self._violation(share, pv_only) is None:
            return self._result(share)
        share, size = self._shed(whole=True)
        density = self._weighted_kw / np.maximum(np.abs(self._load), SLACK_KVA)
        dark, retries = np.flatnonzero(share < self._servable), self._limits.retries
        tight: list[tuple[Floats, float]] = []  # limits met so far: each load's effect, and room
        for n in dark[np.lexsort((-self._weighted_kw[dark], -density[dark]))]:
            if any(effect[n] > room for effect, room in tight):
                continue
            if (retries := retries - 1) < 0:
                break
            share[n] = 1
            if (violation := self._violation(share, size)) is None:
                tight = [(effect, room - effect[n]) for effect, room in tight]
            else:
                share[n] = 0
                effect = violation.effect(self._load)
                tight.append((effect, max(effect[n] - violation.excess, 0)))
        return self._result(share)

    def settle_carefully(self) -> Dispatch:
        """As `settle`, then giving each of the dearest dark loads a turn at coming first."""
        best, weighted_kw = self.settle(), self._weighted_kw
        dark = np.flatnonzero(best.share < self._servable)
        for n in dark[np.argsort(-weighted_kw[dark], kind="stable")][:TURNS]:
            self._weighted_kw = weighted_kw.copy()
            self._weighted_kw[n] = 1e3 * weighted_kw.sum()
            found = self.settle()
            if (earned := float(weighted_kw @ found.share)) > best.weighted_kw + 1e-6:
                best = replace(found, weighted_kw=earned)
        self._weighted_kw = weighted_kw
        return best

    def as_given(self, share: Floats, output: Mapping[int, complex]) -> Dispatch | None:
        """A solver's dispatch if it holds, with the leader making up the balance."""
        given, limits = [output.get(unit, 0j) for unit in self._units], self._limits
        stranded = self._stranded.intersection(u for u, kva in output.items() if kva)
        if stranded or np.any(share > self._servable):
            return None
        flow, lossless = self.tree.below(self._demand(share, given)), self._lossless(share, given)
        if not self._ac:
            if limits.linear_violation(flow):
                return None
        elif (
            (ac := self._ac_flow(share, given)) is None
            or limits.ac_violation(flow, ac)
            or limits.overdrawn(lossless, ac)
        ):
            return None
        if min(lossless.real, lossless.imag) < -AC_SLACK_KVA:
            return None
        self._held = [lossless if u == self._leader else output.get(u, 0j) for u in self._units]
        return self._result(share)

    def tightening(self, share: Floats, output: Mapping[int, complex]) -> Tightening:
        """What a linear model must allow for, near this dispatch."""
        given = [output.get(unit, 0j) for unit in self._units]
        share = np.minimum(share, self._servable)
        flow = self.tree.below(self._demand(share, given))
        return self._limits.tightening(
            self._ac_flow(share, given), flow, self._lossless(share, given)
        )

    def _ac_flow(self, share: Floats, given: Sequence[complex]) -> IslandFlow | None:
        demand, outputs = self._demand(share, given), dict(zip(self._units, given, strict=True))
        return self._limits.ac_flow(self._load * share, outputs, demand, self.tree.below(demand))

    def _shed(self, *, whole: bool) -> tuple[Floats, list[complex]]:
        share, size = self._servable.copy(), self._size
        haste, doubted = 1.0, np.inf
        for _ in range(50 + len(share)):
            if (violation := self._violation(share, size)) is None:
                return share, size
            if violation.doubtful and doubted <= (doubted := violation.excess):
                break
            if violation.rough:
                violation = replace(violation, excess=haste * violation.excess)
                haste *= HASTE
            output = self._given
            pushing = -violation.effect(np.array(output, dtype=complex), self._at)
            relief = violation.effect(self._load * share)
            culprits = np.flatnonzero(relief > 0)
            if (push := pushing[pushing > 0].sum()) > relief[culprits].sum() / 2:
                # The units push too hard, so turn them down before any load is shed.
                keep = max(0.0, min(0.98, 1 - violation.excess / push))
                size = [
                    o * keep if p > 0 else s for s, o, p in zip(size, output, pushing, strict=True)
                ]
                continue
            if not len(culprits):
                break
            cost = self._weighted_kw[culprits] * share[culprits] / relief[culprits]
            order = culprits[cost.argsort(kind="stable")]
            freed = relief[order].cumsum()
            last = min(int(freed.searchsorted(violation.excess)), len(order) - 1)
            share[order[:last]] = 0
            spare = max(0.0, freed[last] - violation.excess * 1.001) / relief[order[last]]
            share[order[last]] *= 0 if whole else spare
        self._held = [0j] * len(size)
        return np.where(self._load == 0, 1.0, 0.0), size

    def _output(self, share: Floats, size: list[complex]) -> list[complex]:
        """PV first, then the other units in proportion. No unit but storage can absorb."""
        wanted = complex(self._load @ share)
        sun = sum(s for s, k in zip(size, self._ratio, strict=True) if k is not None) + 0j
        of_sun = min(_ratio(wanted.real, sun.real), _ratio(wanted.imag, sun.imag))
        wanted -= sun * of_sun
        rest = sum(size) - sun
        of_p, of_q = _ratio(wanted.real, rest.real), _ratio(wanted.imag, rest.imag)
        return [
            complex(s.real * of_p, s.imag * of_q) if k is None else s * of_sun
            for s, k in zip(size, self._ratio, strict=True)
        ]

    def _violation(self, share: Floats, size: list[complex]) -> Violation | None:
        limits = self._limits
        for _ in range(LOSS_ROUNDS):
            self._given = given = self._output(share, size)
            flow = self.tree.below(demand := self._demand(share, given))
            if violation := limits.linear_violation(flow):
                return violation
            if not self._ac:
                break
            outputs = dict(zip(self._units, given, strict=True))
            ac = limits.ac_flow(self._load * share, outputs, demand, flow)
            if (violation := limits.ac_violation(flow, ac)) or ac is None:
                return violation
            lossless = self._lossless(share, given)
            if not (over := limits.overdrawn(lossless, ac)):
                break
            if limits.setpoint is not None:
                excess, side = (over.real, 1 + 0j) if over.real else (over.imag, 1j)
                return Violation(excess, side + limits.loss_violation(flow, over).per_kva)
            if beyond := limits.overdrawn(0, ac):
                return limits.loss_violation(flow, beyond)
            # The generator keeps room for the losses, and the other units give more if they can.
            n, room = self._units.index(self._leader), limits.capacity - ac.losses
            p, q = (
                min(own, max(0, left + AC_SLACK_KVA / 2))
                for own, left in ((size[n].real, room.real), (size[n].imag, room.imag))
            )
            size = [*size[:n], complex(p, q), *size[n + 1 :]]
        else:
            return limits.loss_violation(flow, over)
        self._held = given
        return None

    def _demand(self, share: Floats, given: Sequence[complex]) -> Complexes:
        demand = self._load * share
        for at, output in zip(self._at, given, strict=True):
            demand[at] -= output
        return demand

    def _lossless(self, share: Floats, given: Sequence[complex]) -> complex:
        """What the other units leave for the leader to give."""
        others = (kva for u, kva in zip(self._units, given, strict=True) if u != self._leader)
        return complex(self._load @ share) - sum(others)

    def _result(self, share: Floats) -> Dispatch:
        output = dict(zip(self._units, self._held, strict=True))
        if self._limits.setpoint is not None:
            output[self._leader] = self._lossless(share, self._held)
        weighted_kw = float(self._weighted_kw @ share)
        return Dispatch(self.tree.buses, share, output, weighted_kw, bool(share.min() == 1))


def _ratio(wanted: float, available: float) -> float:
    return min(1.0, max(0.0, wanted / available)) if available > 0 else 1.0
