"""A feeder's phases, regulators and capacitors as arrays, for the planners."""

import numpy as np

from restoration.case.model import Case
from restoration.network.arrays import Floats
from restoration.network.phases import phase_mask, phasing_of

MOST_CREDIT_PU = 0.4


class PhaseTables:
    """Arrays by line have spare entries, one a bus, for the roots of trees."""

    def __init__(self, case: Case) -> None:
        self.phasing = phasing = phasing_of(case)
        index, roots = {bus.id: n for n, bus in enumerate(case.buses)}, [0] * len(case.buses)

        def by_line(values: list[float], at_root: float = 0) -> Floats:
            return np.array(values + [at_root] * len(roots), dtype=float)

        masks = [phase_mask(line.phases) for line in case.lines]
        self.lacks = [by_line([not mask >> p & 1 for mask in masks]) for p in range(3)]
        self.delta = by_line(["delta" in (line.connection or "") for line in case.lines])
        self.rating = by_line([line.rating_kva or np.inf for line in case.lines], np.inf)
        self.ratio = by_line([line.ratio or 1 for line in case.lines], 1)
        self.to_bus = by_line([index[line.to_bus] for line in case.lines])
        self.boost = by_line([phasing.boost.get(line.id, 0) for line in case.lines])
        self.regulated = by_line(
            [index.get(phasing.regulated.get(x.id, ""), -1) for x in case.lines], -1
        )
        self.kvar = np.array([phasing.kvar.get(bus.id, 0) for bus in case.buses], dtype=float)
        self.needed = np.array([phasing.needed.get(bus.id, 0) for bus in case.buses])
        # By bus and phase: the share of its load there. A unit's output is taken as balanced.
        self.share = np.full((len(case.buses), 3), 1 / 3)
        for bus, rows in phasing.loads.items():
            kva = np.zeros(3)
            for row in rows:
                kva[["abc".index(p) for p in row.phases]] += abs(
                    complex(row.p_kw, row.q_kvar)
                ) / len(row.phases)
            if kva.any():
                self.share[index[bus]] = kva / kva.sum()

    def credit_pu(self, x: Floats) -> float:
        """More than regulators, ratios and capacitors can raise any voltage."""
        gains = np.maximum(self.ratio, 1 / self.ratio) - 1
        return float(
            min(MOST_CREDIT_PU, self.boost.sum() + gains.sum() + x.sum() * self.kvar.sum())
        )
