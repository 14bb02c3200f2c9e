"""Tolerances, the octagon that stands for a rating, and limits tightened for AC."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from restoration.network.arrays import Floats

# How far past a limit a finished step may be. Its figures are rounded.
KVA = 0.5
PU = 2e-4
# With phases, a voltage may be this much too high: under half a tap, which no regulator can mend.
HALF_TAP_PU = 0.003
# How far past a limit a planner may go.
SLACK_KVA = 1e-4
SLACK_PU = 1e-7
# The eight sides of the rating octagon: a flow's reach along each stays within the rating.
SIDES = np.exp(1j * np.pi / 4 * np.arange(8))


def loading_kva(flow: complex) -> float:
    """The least rating whose octagon holds this flow."""
    p, q = abs(flow.real), abs(flow.imag)
    return max(p, q, (p + q) / math.sqrt(2))


@dataclass(frozen=True)
class Tightening:
    """The limits that an AC flow broke or came near to, each with its gap from the linear model.

    A linear model that keeps these limits less their gaps holds, or nearly holds, under AC.
    """

    # By line: kVA off its rating, and the direction of the flow, where the circle is to be cut.
    lines: Mapping[int, tuple[float, complex]] = field(default_factory=dict)
    low: Mapping[int, float] = field(default_factory=dict)  # by bus: pu onto the lower limit
    high: Mapping[int, float] = field(default_factory=dict)  # and off the upper one
    losses: Mapping[int, complex] = field(default_factory=dict)  # by leading unit: off its size

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def __or__(self, newer: "Tightening") -> "Tightening":
        pairs = zip(vars(self).values(), vars(newer).values(), strict=True)
        return Tightening(*(old | new for old, new in pairs))


class IslandFlow(NamedTuple):
    """All that limits are judged on in an AC flow, by position in the island."""

    volts: Floats  # pu
    kva: Floats  # on the line that feeds the position, at its more loaded end
    losses: complex
    # With phases, `volts` is the lowest, and `kva` what all would carry at the most loaded one's.
    phase_volts: Floats | None = None  # by position and phase, and 0 where it is dead
    phase_kva: Floats | None = None

    @property
    def highest(self) -> Floats:
        return self.volts if self.phase_volts is None else self.phase_volts.max(axis=1)
