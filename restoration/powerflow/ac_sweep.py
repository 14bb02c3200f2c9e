"""The planners' AC flow: backward and forward sweeps over one radial island.

A search runs thousands of these, and a library takes ten times as long to set one up. The
verifier then solves the finished steps again, by `ac_solver`.
"""

import numpy as np

from restoration.network.arrays import Complexes
from restoration.network.trees import Tree
from restoration.powerflow.limits import IslandFlow

# The sweeps stop when neither a voltage nor a flow still changes by this much.
TOLERANCE_PU, TOLERANCE_KVA = 5e-5, 0.1
MOST_SWEEPS = 60


class AcSweep:
    """Solves one island at any constant-power demand."""

    def __init__(self, tree: Tree, setpoint: float | None, highest: float) -> None:
        """With no `setpoint`, the root holds whatever brings the highest voltage to `highest`."""
        self._tree, self._setpoint, self._highest = tree, setpoint, highest
        self._z = tree.r + 1j * tree.x
        self._ends = (2 * tree.end[:, None] + (0, 1)).ravel()  # of real and imaginary parts

    def solve(self, demand: Complexes, flow: Complexes) -> IslandFlow | None:
        """`flow` is the lossless one. None if the sweeps do not converge."""
        head, drawn = self._setpoint or self._highest, demand.conj()
        volts = head - self._above(self._z * flow.conj() / head)
        tolerance = min(TOLERANCE_PU, TOLERANCE_KVA / (1 + np.abs(flow).max()))
        for _ in range(MOST_SWEEPS):
            amps = self._tree.below(drawn / volts.conj())
            along = self._z * amps
            drop = self._above(along)
            if self._setpoint is None:
                head += self._highest - np.abs(head - drop).max()
            before, volts = volts, head - drop
            if (change := np.abs(volts - before).max()) < tolerance:
                size, current = np.abs(volts), np.abs(amps)
                kva = current * np.maximum(size, np.abs(volts + along))
                return IslandFlow(size, kva, complex(self._z @ current**2))
            if not change < 0.5:
                break
        return None

    def _above(self, values: Complexes) -> Complexes:
        left = np.bincount(self._ends, values.view(np.float64), len(self._ends) + 2)
        return (values - left[:-2].view(np.complex128)).cumsum()
