"""Tolerances, and the octagon that stands for a line's rating in the linear model."""

import math

import numpy as np

# How far past a limit a finished step may be. Its figures are rounded.
KVA = 0.5
PU = 2e-4
# How far past a limit a planner may go.
SLACK_KVA = 1e-4
SLACK_PU = 1e-7
# The eight sides of the rating octagon: a flow's reach along each stays within the rating.
SIDES = np.exp(1j * np.pi / 4 * np.arange(8))


def loading_kva(flow: complex) -> float:
    """The least rating whose octagon holds this flow."""
    p, q = abs(flow.real), abs(flow.imag)
    return max(p, q, (p + q) / math.sqrt(2))
