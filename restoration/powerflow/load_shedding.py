"""Dispatch one radial island with no solver: run the units, and shed until every limit holds."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from restoration.case.model import Source
from restoration.network.trees import Floats, Ints, Tree, TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.limits import SIDES, SLACK_KVA, SLACK_PU

TURNS = 6


@dataclass(frozen=True)
class Dispatch:
    buses: Ints
    share: Floats  # of each bus's load that is served
    output: dict[int, complex]  # by unit
    weighted_kw: float
    complete: bool  # nothing is shed


@dataclass(frozen=True)
class Violation:
    """A broken limit: by how much, and how much each kVA drawn at each position adds to it."""

    excess: float
    per_kva: NDArray[np.complex128]

    def effect(self, power: NDArray[np.complex128], at: Ints | slice = slice(None)) -> Floats:
        return (self.per_kva[at].conj() * power).real


class IslandDispatcher:
    """Runs one island's units and sheds its load, under given conditions.

    Local units share the load in proportion to their size, which is not always the best use of
    them. So its answer is always feasible, and a floor for the solver's.
    """

    def __init__(
        self, grid: ZoneGraph, trees: TreeBuilder, zones: int, closed: int, conditions: Conditions
    ) -> None:
        self._voltages = grid.case.planning_voltages
        units = grid.units_in(zones)
        leader = grid.leader(units)
        assert leader is not None
        self._leader, source = leader, grid.units[leader]
        self._setpoint: float | None = None
        self._supply = 0j
        if isinstance(source, Source) and source.kind == "substation":
            self._setpoint = source.v_pu
            self._supply = complex(source.p_max_kw, source.q_max_kvar or 0)
            units.remove(leader)
        self.tree: Tree = trees.tree(grid.unit_bus[leader], closed)
        self._load, self._weighted_kw = (
            conditions.load[self.tree.buses],
            conditions.weighted_kw[self.tree.buses],
        )
        position = np.empty(len(conditions.load), dtype=np.intp)
        position[self.tree.buses] = np.arange(len(self.tree.buses))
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

    def estimate(self) -> Dispatch:
        """With divisible loads: quick, and smooth enough to compare configurations."""
        return self._result(*self._shed(whole=False))

    def settle(self) -> Dispatch:
        """With whole loads, and local units idle where the substation can do without them."""
        share = np.ones(len(self._load))
        pv_only = [0j if k is None else s for s, k in zip(self._size, self._ratio, strict=True)]
        if self._violation(share, pv_only) is None:
            return self._result(share, pv_only)
        share, size = self._shed(whole=True)
        density = self._weighted_kw / np.maximum(np.abs(self._load), SLACK_KVA)
        dark = np.flatnonzero(share == 0)
        tight: list[tuple[Floats, float]] = []  # limits met so far: each load's effect, and room
        for n in dark[np.lexsort((-self._weighted_kw[dark], -density[dark]))]:
            if any(effect[n] > room for effect, room in tight):
                continue
            share[n] = 1
            if (violation := self._violation(share, size)) is None:
                tight = [(effect, room - effect[n]) for effect, room in tight]
            else:
                share[n] = 0
                effect = violation.effect(self._load)
                tight.append((effect, max(effect[n] - violation.excess, 0)))
        return self._result(share, size)

    def settle_carefully(self) -> Dispatch:
        """As `settle`, then giving each of the dearest dark loads a turn at coming first."""
        best, weighted_kw = self.settle(), self._weighted_kw
        dark = np.flatnonzero(best.share == 0)
        for n in dark[np.argsort(-weighted_kw[dark], kind="stable")][:TURNS]:
            self._weighted_kw = weighted_kw.copy()
            self._weighted_kw[n] = 1e3 * weighted_kw.sum()
            found = self.settle()
            if (earned := float(weighted_kw @ found.share)) > best.weighted_kw + 1e-6:
                best = replace(found, weighted_kw=earned)
        self._weighted_kw = weighted_kw
        return best

    def _shed(self, *, whole: bool) -> tuple[Floats, list[complex]]:
        share, size = np.ones(len(self._load)), self._size
        for _ in range(50 + len(share)):
            if (violation := self._violation(share, size)) is None:
                return share, size
            output = self._output(share, size)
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
        tree, demand = self.tree, self._load * share
        for at, output in zip(self._at, self._output(share, size), strict=True):
            demand[at] -= output
        flow = tree.below(demand)
        drawn = complex(flow[0])
        over = drawn - self._supply
        for excess, side in ((over.real, 1 + 0j), (over.imag, 1j), (-drawn.imag, -1j)):
            if excess > SLACK_KVA:
                return Violation(excess, np.full(len(flow), side))

        p, q = np.abs(flow.real), np.abs(flow.imag)
        overload = np.maximum(np.maximum(p, q), (p + q) / math.sqrt(2)) - tree.rating
        if len(lines := np.flatnonzero(overload > SLACK_KVA)):
            # Relief far down also relieves the lines above, so start there. Of a chain, take
            # the worst line.
            inner = lines[tree.end[lines] == tree.end[lines[-1]]]
            n = int(inner[overload[inner].argmax()])
            per_kva = np.zeros(len(flow), dtype=complex)
            per_kva[n : tree.end[n]] = SIDES[(SIDES.conj() * flow[n]).real.argmax()]
            return Violation(overload[n], per_kva)

        drop = tree.above(tree.r * flow.real + tree.x * flow.imag)
        low, high = int(drop.argmax()), int(drop.argmin())
        v_min, v_max = self._voltages
        if self._setpoint is None:
            spans = [(low, high, v_max - v_min)]
        else:
            spans = [(low, 0, self._setpoint - v_min), (0, high, v_max - self._setpoint)]
        for lower, higher, allowed in spans:
            if (excess := drop[lower] - drop[higher] - allowed) > SLACK_PU:
                route = tree.path(lower) * 1.0 - tree.path(higher)
                return Violation(
                    excess, tree.above(route * tree.r) + 1j * tree.above(route * tree.x)
                )
        return None

    def _result(self, share: Floats, size: list[complex]) -> Dispatch:
        output = dict(zip(self._units, self._output(share, size), strict=True))
        if self._setpoint is not None:
            output[self._leader] = complex(self._load @ share) - sum(output.values())
        weighted_kw = float(self._weighted_kw @ share)
        return Dispatch(self.tree.buses, share, output, weighted_kw, bool(share.min() == 1))


def _ratio(wanted: float, available: float) -> float:
    return min(1.0, max(0.0, wanted / available)) if available > 0 else 1.0
