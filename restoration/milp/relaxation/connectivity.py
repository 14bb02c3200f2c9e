"""A window with many sites: the paper's (10) to (18) and (39) to (41), with kW but no voltage.

A zone is on the grid if it has one parent on the way to a substation. Any other live zone is in a
microgrid, whose units' kW must reach its loads. Lines have no ratings here.
"""

from collections import defaultdict
from collections.abc import Mapping

import mip
import networkx as nx

from restoration.milp.relaxation.problem import RelaxedProblem, Window
from restoration.network.zone_graph import ZoneGraph, bits, mask_of

RING_SHARES = (0.01, 0.1, 0.3)  # rings are sought among the feeds that are at least this large
RING_TOLERANCE = 0.01


def safe_blocks(grid: ZoneGraph, unsafe: int, shut: int, free: int) -> list[int]:
    """By zone, the lowest zone that it can be joined to with no crew's work at all."""
    usable = (shut | free) & ~grid.switches_at(grid.spread(unsafe, shut))
    block = list(range(grid.zone_count))
    for zones, _ in grid.islands((1 << grid.zone_count) - 1, usable):
        for zone in bits(zones):
            block[zone] = next(bits(zones))
    return block


class Connectivity:
    """One window's share of the model. `price` turns weighted kW into the objective's units."""

    def __init__(
        self,
        model: mip.Model,
        problem: RelaxedProblem,
        window: Window,
        progress: Mapping[int, mip.Var],
        price: float,
    ) -> None:
        self._model, grid = model, problem.grid
        repairs = {n: site.where for n, site in enumerate(problem.sites) if site.repair}
        moved = {problem.sites[n].where: var for n, var in progress.items() if n not in repairs}
        dead = window.unsafe | mask_of(zone for n, zone in repairs.items() if n not in progress)
        dead = grid.spread(dead, window.shut & ~mask_of(moved))
        block = safe_blocks(grid, dead | mask_of(repairs.values()), window.shut, window.free)
        blocks = sorted({block[zone] for zone in range(grid.zone_count) if not dead >> zone & 1})
        self._roots = {block[zone] for zone in bits(grid.substations)}
        loads, supply = _loads_and_units(grid, window, block)
        self._local_kw = sum(supply[b] for b in blocks if b not in self._roots)

        self._on_grid = {
            b: model.add_var(ub=1, obj=-price * sum(w * kw for w, kw in loads[b].items()))
            for b in blocks
        }
        self._apart = {
            b: model.add_var(ub=1) for b in blocks if self._local_kw and b not in self._roots
        }
        self._feeds: list[tuple[int, int, mip.Var]] = []  # the parent, the child, and whether
        self._inflow: dict[int, list[mip.LinExpr]] = defaultdict(list)  # a microgrid's kW
        for b in self._apart:
            model.add_constr(self._live(b) <= 1)
        for n, zone in repairs.items():
            if not dead >> zone & 1:
                model.add_constr(self._live(zone) <= progress[n])
        self._add_switches(grid, window, block, moved)
        parents = defaultdict(list)
        for _, child, feeds in self._feeds:
            parents[child].append(feeds)
        for b in blocks:
            if b not in self._roots:
                model.add_constr(self._on_grid[b] == mip.xsum(parents[b]))
        for b, apart in self._apart.items():
            spare = mip.xsum(self._inflow[b]) + supply[b] * apart
            for weight, kw in loads[b].items():
                served = model.add_var(obj=-price * weight * kw)
                model.add_constr(served <= apart)
                spare -= kw * served
            model.add_constr(spare / self._local_kw >= 0)
        model.add_var(lb=1, ub=1, obj=price * float(window.conditions.weighted_kw.sum()))

    def _live(self, block: int) -> mip.LinExpr:
        return mip.xsum(each[block] for each in (self._on_grid, self._apart) if block in each)

    def _add_switches(
        self, grid: ZoneGraph, window: Window, block: list[int], moved: Mapping[int, mip.Var]
    ) -> None:
        free: set[tuple[int, int]] = set()
        for switch in bits(window.shut | window.free | mask_of(moved)):
            a, b = sorted(block[zone] for zone in grid.sides[switch])
            alive = [each for each in (a, b) if each in self._on_grid]
            if a == b or not alive:
                continue
            closed: mip.LinExpr | None = None
            if window.shut >> switch & 1:
                # A closed switch has both sides live or both dead.
                opened = moved.get(switch, 0)
                for near in alive:
                    self._model.add_constr(self._live(near) - self._live(a + b - near) <= opened)
                closed = 1 - moved[switch] if switch in moved else None
            elif switch in moved:
                closed = 1 * moved[switch]
            if len(alive) == 2 and (a, b) not in free:
                self._add_link(a, b, closed)
                if closed is None:
                    free.add((a, b))

    def _add_link(self, a: int, b: int, closed: mip.LinExpr | None) -> None:
        """A switch between two blocks carries the grid's supply or a microgrid's, one way."""
        model, ways = self._model, []
        for parent, child in ((a, b), (b, a)):
            if child not in self._roots:
                ways.append(model.add_var())
                self._feeds.append((parent, child, ways[-1]))
        for side in (a, b) if ways else ():
            model.add_constr(mip.xsum(ways) <= self._on_grid[side])
        if a in self._apart and b in self._apart:
            forth, back = model.add_var(), model.add_var()
            for side, sign in ((a, -1), (b, 1)):
                model.add_constr(forth + back <= self._apart[side])
                self._inflow[side].append(sign * self._local_kw * (forth - back))
            ways += [forth, back]
        if closed is not None and ways:
            model.add_constr(mip.xsum(ways) <= closed)

    def ring_cuts(self) -> list[mip.LinExpr]:
        """For each ring of blocks that feed one another in the solution: supply must enter it."""
        rings: dict[frozenset[int], None] = {}
        for least in RING_SHARES:
            used = nx.DiGraph([(a, b) for a, b, feeds in self._feeds if feeds.x > least])
            rings |= dict.fromkeys(map(frozenset, nx.strongly_connected_components(used)))
        cuts = []
        for ring in (each for each in rings if len(each) > 2):
            most = max((self._on_grid[b] for b in sorted(ring)), key=lambda var: var.x)
            entering = [feeds for a, b, feeds in self._feeds if b in ring and a not in ring]
            if most.x > sum(feeds.x for feeds in entering) + RING_TOLERANCE:
                cuts.append(most <= mip.xsum(entering))
        return cuts


def _loads_and_units(
    grid: ZoneGraph, window: Window, block: list[int]
) -> tuple[dict[int, dict[float, float]], dict[int, float]]:
    """By block: its kW of each priority, and the kW of its units."""
    loads: dict[int, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    drawn, weighted = window.conditions.load.real.tolist(), window.conditions.weighted_kw.tolist()
    for zone, kw, weighted_kw in zip(grid.bus_zone, drawn, weighted, strict=True):
        if weighted_kw:
            loads[block[zone]][round(weighted_kw / kw, 12)] += kw
    supply: dict[int, float] = defaultdict(float)
    for zone, kw in zip(grid.unit_zone, window.conditions.p_max.tolist(), strict=True):
        supply[block[zone]] += kw
    return loads, supply
