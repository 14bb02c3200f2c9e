"""Split a substation's island into feeders that can be judged one at a time."""

from collections.abc import Iterator

import numpy as np

from restoration.case.model import Source
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph, bits

# The most that one feeder's load may lower the voltage at another's head, in pu.
COUPLING = 0.005


class FeederSplit:
    """Parts islands at their feeder heads, since most feeders stay the same between states."""

    def __init__(self, grid: ZoneGraph, trees: TreeBuilder) -> None:
        self._grid = grid
        buses = grid.case.buses
        everything = complex(sum(b.p_kw for b in buses), sum(abs(b.q_kvar) for b in buses))
        followed = {bus.profile for bus in buses}
        peak = max([1.0, *(p.factor for p in grid.case.profiles if p.profile in followed)])
        everything *= peak * grid.case.settings.cold_load_factor
        self.heads = 0  # switches beyond which a feeder barely affects the others
        for unit, bus, zone in zip(grid.units, grid.unit_bus, grid.unit_zone, strict=True):
            # With phases, a station's taps and impedance tie its feeders together.
            if not isinstance(unit, Source) or unit.kind != "substation" or grid.phases:
                continue
            if unit.p_max_kw < everything.real or (unit.q_max_kvar or 0) < everything.imag:
                continue
            tree = trees.tree(bus, 0)
            drop = tree.above(tree.r * everything.real + tree.x * everything.imag)
            thin = tree.above(np.where(tree.rating < abs(everything), 1.0, 0.0))
            stiff = set(tree.buses[(drop <= COUPLING) & (thin < 0.5)].tolist())
            for switch in bits(grid.zone_switches[zone]):
                if stiff.intersection(grid.ends[grid.switch_line[switch]]):
                    self.heads |= 1 << switch

    def split(self, zones: int, closed: int) -> Iterator[tuple[int, int, int]]:
        """Each feeder or microgrid in `zones`: its own zones, the substation's zone that it
        hangs from (or 0), and its closed switches."""
        grid, inner = self._grid, closed & ~self.heads
        covered = 0
        for own, inside in grid.islands(zones & grid.substations, inner):
            covered |= own
            yield own, 0, inside
        for head in bits(closed & self.heads):
            near, far = grid.sides[head]
            if not grid.substations >> near & 1:
                near, far = far, near
            own, inside = grid.flood(1 << far, inner)
            covered |= own
            yield own, 1 << near, inside | 1 << head
        for own, inside in grid.islands(zones & grid.firm & ~covered, inner):
            yield own, 0, inside
