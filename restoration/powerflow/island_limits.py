"""One radial island's limits: which is broken, in the linear model or under AC, and by how much."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from cachetools import LRUCache

from restoration.case.model import Source
from restoration.network.arrays import Complexes, Floats, Ints
from restoration.network.trees import Tree
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.ac_sweep import AcSweep
from restoration.powerflow.limits import SIDES, SLACK_KVA, SLACK_PU, IslandFlow, Tightening

# How far past a limit a planner's AC flow may go. The verifier allows more.
AC_SLACK_KVA = 0.1
AC_SLACK_PU = 1e-5
NEAR = 0.85  # of a limit: from here on, it is tightened for the solver
COLLAPSE_CUT = 0.2  # of the load on an island with no AC solution, to be shed before the next try
BUSES_KEPT = 300_000  # in all the AC flows that are cached: about 20 MB

_solved: LRUCache[object, IslandFlow] = LRUCache(BUSES_KEPT, lambda flow: len(flow.volts) + 20)
_lock = threading.Lock()


@dataclass(frozen=True)
class Violation:
    """A broken limit: by how much, and how much each kVA drawn at each position adds to it."""

    excess: float
    per_kva: Complexes
    rough: bool = False  # taps and unbalance may undo much of the effect
    doubtful: bool = False  # or all of it

    def effect(self, power: Complexes, at: Ints | slice = slice(None)) -> Floats:
        return (self.per_kva[at].conj() * power).real


class IslandLimits:
    """Judges a demand, which is the load less the units' output at each position of the tree."""

    def __init__(self, grid: ZoneGraph, tree: Tree, leader: int) -> None:
        source = grid.units[leader]
        assert isinstance(source, Source)
        self._tree, self._leader = tree, leader
        self._v_min, self._v_max = grid.case.planning_voltages
        self.setpoint = source.v_pu if source.kind == "substation" else None
        self.capacity = complex(source.p_max_kw, source.q_max_kvar or 0)  # the leader's
        self.servable = np.ones(len(tree.buses))  # 0 for a load with a dead phase
        self.retries = len(tree.buses)  # of dark loads

    def can_run(self, unit: int, position: int) -> bool:
        return True

    @cached_property
    def _sweep(self) -> AcSweep:
        return AcSweep(self._tree, self.setpoint, self._v_max)

    @cached_property
    def _wiring(self) -> tuple[object, ...]:
        """All that an AC flow depends on, but the demand."""
        tree = self._tree
        return self.setpoint, self._v_max, tree.end.tobytes(), tree.r.tobytes(), tree.x.tobytes()

    def ac_flow(
        self, load: Complexes, outputs: Mapping[int, complex], demand: Complexes, flow: Complexes
    ) -> IslandFlow | None:
        """Most islands carry the same load in many steps, and in one plan after another."""
        key = self._wiring, demand.tobytes()
        with _lock:
            found = _solved.get(key)
        if found is None and (found := self._sweep.solve(demand, flow)):
            with _lock:
                _solved[key] = found
        return found

    def _beyond_source(self, flow: Complexes) -> Violation | None:
        """A microgrid's demand counts its leader's output, so it must sum to nothing."""
        drawn = complex(flow[0])
        over = drawn if self.setpoint is None else drawn - self.capacity
        for excess, side in ((over.real, 1 + 0j), (over.imag, 1j), (-drawn.imag, -1j)):
            if excess > SLACK_KVA:
                return Violation(excess, np.full(len(flow), side))
        return None

    def linear_violation(self, flow: Complexes) -> Violation | None:
        if violation := self._beyond_source(flow):
            return violation
        tree, p, q = self._tree, np.abs(flow.real), np.abs(flow.imag)
        overload = np.maximum(np.maximum(p, q), (p + q) / math.sqrt(2)) - tree.rating
        if (n := self._worst_line(overload, SLACK_KVA)) is not None:
            return self._on_line(n, overload[n], SIDES[(SIDES.conj() * flow[n]).real.argmax()])
        drop = self._drop(flow)
        for lower, higher, allowed in self._spans(drop):
            if (excess := drop[lower] - drop[higher] - allowed) > SLACK_PU:
                return Violation(excess, self._drop_per_kva(lower, higher))
        return None

    def ac_violation(self, flow: Complexes, ac: IslandFlow | None) -> Violation | None:
        """Of a line or a voltage: the linear one, were the limit tighter by the gap from AC."""
        tree = self._tree
        if ac is None:
            strain = np.hypot(tree.r, tree.x)
            return Violation(COLLAPSE_CUT * strain @ np.abs(flow) ** 2, self._along(strain, flow))
        overload = ac.kva - tree.rating
        if (n := self._worst_line(overload, AC_SLACK_KVA)) is not None:
            if not abs(flow[n]):  # it carries only the losses of flows beyond it
                return self.loss_violation(flow, complex(overload[n], overload[n]))
            return self._on_line(n, overload[n], flow[n] * ac.kva[n] / abs(flow[n]) ** 2)
        for lower, higher, allowed in self._spans(-ac.volts):
            if (span := ac.volts[higher] - ac.volts[lower]) - allowed > AC_SLACK_PU:
                per_kva, drop = self._drop_per_kva(lower, higher), self._drop(flow)
                # The gap shrinks with the flow too. With no resistance, it may be the whole drop.
                strain = np.hypot(tree.r, tree.x) * (tree.path(lower) ^ tree.path(higher))
                gap = max(0, span - drop[lower] + drop[higher])
                per_kva += self._along(strain, flow) * gap / (strain @ np.abs(flow) ** 2 or 1)
                return Violation(span - allowed, per_kva)
        return None

    def overdrawn(self, lossless: complex, ac: IslandFlow) -> complex:
        """By how much the leader's output and the losses exceed its size, in kW and in kvar."""
        over = lossless + ac.losses - self.capacity
        return complex(*(part * (part > AC_SLACK_KVA) for part in (over.real, over.imag)))

    def loss_violation(self, flow: Complexes, excess: complex) -> Violation:
        """The losses themselves must fall."""
        part, z = (excess.real, self._tree.r) if excess.real > 0 else (excess.imag, self._tree.x)
        return Violation(part, 2 * self._along(z, flow))

    def tightening(self, ac: IslandFlow | None, flow: Complexes, lossless: complex) -> Tightening:
        """Each gap as it would be with the limit just reached. It grows with the flow's square."""
        if ac is None:
            return Tightening()
        tree, lines = self._tree, {}
        for n in np.flatnonzero((ac.kva > NEAR * tree.rating) & (flow != 0)):
            gap = max(0, ac.kva[n] - abs(flow[n])) * (tree.rating[n] / ac.kva[n]) ** 2
            lines[int(tree.lines[n])] = float(gap), complex(flow[n] / abs(flow[n]))
        drop, head = self._drop(flow), self.setpoint or self._v_max
        linear = head - drop + (0 if self.setpoint else drop.min())
        gaps = []
        for sign, room in ((1, head - self._v_min), (-1, self._v_max - head)):
            span, gap = sign * (head - ac.volts), sign * (linear - ac.volts)
            near = np.flatnonzero((span > NEAR * room + AC_SLACK_PU) & (gap > 0))
            scaled = np.minimum(gap[near] * (room / span[near]) ** 2, room)
            gaps.append(dict(zip(tree.buses[near].tolist(), scaled.tolist(), strict=True)))
        return Tightening(lines, gaps[0], gaps[1], self._loss_allowance(ac, lossless))

    def _loss_allowance(self, ac: IslandFlow, lossless: complex) -> dict[int, complex]:
        given, most = lossless + ac.losses, NEAR * self.capacity
        # Another unit's output may be all that keeps a generator from its limit.
        busy = given.real > most.real or given.imag > most.imag
        spare = complex(*(max(0, x - AC_SLACK_KVA / 2) for x in (ac.losses.real, ac.losses.imag)))
        counts = spare and (busy or self.setpoint is None)
        return {self._leader: spare} if counts else {}

    def _worst_line(self, overload: Floats, slack: float) -> int | None:
        if not len(lines := np.flatnonzero(overload > slack)):
            return None
        # Relief far down also relieves the lines above, so start there. Of a chain, take the worst.
        inner = lines[self._tree.end[lines] == self._tree.end[lines[-1]]]
        return int(inner[overload[inner].argmax()])

    def _on_line(self, n: int, excess: float, side: complex) -> Violation:
        per_kva = np.zeros(len(self._tree.end), dtype=complex)
        per_kva[n : self._tree.end[n]] = side
        return Violation(excess, per_kva)

    def _drop(self, flow: Complexes) -> Floats:
        return self._tree.above(self._tree.r * flow.real + self._tree.x * flow.imag)

    def _spans(self, drop: Floats) -> list[tuple[int, int, float]]:
        """Pairs of a lower and a higher position, and how far apart their voltages may be."""
        low, high = int(drop.argmax()), int(drop.argmin())
        if self.setpoint is None:
            return [(low, high, self._v_max - self._v_min)]
        return [(low, 0, self.setpoint - self._v_min), (0, high, self._v_max - self.setpoint)]

    def _drop_per_kva(self, lower: int, higher: int) -> Complexes:
        tree = self._tree
        route = tree.path(lower) * 1.0 - tree.path(higher)
        return tree.above(route * tree.r) + 1j * tree.above(route * tree.x)

    def _along(self, weights: Floats, flow: Complexes) -> Complexes:
        """For each position, the weighted flows on the way down to it."""
        return self._tree.above(weights * flow.real) + 1j * self._tree.above(weights * flow.imag)
