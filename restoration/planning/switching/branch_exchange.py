"""Choose remote switches with no solver, by exchanging one branch of the tree at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph, bits
from restoration.planning.switching.feeder_split import FeederSplit
from restoration.powerflow.conditions import Conditions
from restoration.powerflow.load_shedding import IslandDispatcher

TRIES = 400  # configurations judged in one descent
# Joining a microgrid to the grid is worth a switch movement, though it serves no more load.
MICROGRID_MOVES = 1.5


@dataclass(frozen=True)
class StepSetting:
    """What a choice of switches starts from, when it is made for one step of a plan."""

    before: int  # the switches closed in the step before
    move_cost: float  # in weighted kW
    conditions: Conditions  # with loads that are on weighted up, to keep them on
    estimated: dict[tuple[int, int], tuple[float, bool]] = field(default_factory=dict)
    bounds: dict[tuple[int, int], float] = field(default_factory=dict)


class SwitchChoice(NamedTuple):
    """A radial configuration and its score."""

    score: float  # weighted kW served, less the cost of switching
    closed: int
    short: int  # the zones of feeders that shed load, and of those left dark


class BranchExchange:
    """Searches a part's radial configurations for the one that serves most."""

    def __init__(self, grid: ZoneGraph, trees: TreeBuilder, conditions: Conditions) -> None:
        self.grid, self.trees, self.conditions = grid, trees, conditions
        self._feeders = FeederSplit(grid, trees)
        self._estimated: dict[tuple[int, int], tuple[float, bool]] = {}
        self.linear = None  # under AC, the same search on the linear model
        if conditions.ac:
            self.linear = BranchExchange(grid, trees, replace(conditions, ac=False))

    def best(
        self, part: Part, starts: Iterable[int], setting: StepSetting | None = None
    ) -> SwitchChoice:
        """The best configuration found by descending from each of the `starts` masks."""
        conditions = setting.conditions if setting else self.conditions
        ceiling = float(conditions.weighted_kw[self.grid.buses_in(part.zones)].sum())
        best = None
        for closed in dict.fromkeys(self.spanning(part, start) for start in starts):
            found = self._descend(part, self.judge(part, closed, setting), ceiling, setting)
            if best is None or found.score > best.score + 1e-9:
                best = found
            if not best.short:
                break
        assert best is not None
        return best

    def radial(self, part: Part, closed: int) -> int:
        """`closed`, less the switches that would make a loop or join two substations."""
        return self._grow(part, (closed & self.grid.normal, closed))

    def spanning(self, part: Part, closed: int) -> int:
        """As `radial`, then closing what more it can, the normally closed switches first."""
        return self._grow(part, (closed & self.grid.normal, closed, self.grid.normal, part.free))

    def _grow(self, part: Part, preferences: tuple[int, ...]) -> int:
        joined: UnionFind[int] = UnionFind()
        joined.union(*bits(part.zones & self.grid.substations))
        closed, tried = 0, 0
        for wanted in (part.shut, *(mask & part.free for mask in preferences)):
            for switch in bits(wanted & ~tried):
                a, b = self.grid.sides[switch]
                if joined[a] != joined[b]:
                    joined.union(a, b)
                    closed |= 1 << switch
            tried |= wanted
        return closed

    def judge(self, part: Part, closed: int, setting: StepSetting | None) -> SwitchChoice:
        score, short = -self._switching_cost(part, closed, setting), part.zones
        for own, hub, inside in self._feeders.split(part.zones, closed):
            if setting is None:
                weighted_kw, complete = self._usual(own, hub, inside)
            else:
                if (own, inside) not in setting.estimated:
                    setting.estimated[own, inside] = self._in_setting(own, hub, inside, setting)
                weighted_kw, complete = setting.estimated[own, inside]
            if complete:
                short &= ~own
            score += weighted_kw
        return SwitchChoice(score, closed, short)

    def bound(self, part: Part, closed: int, setting: StepSetting | None) -> float:
        """The score on the linear model, or more. What a feeder usually sheds is cached for long,
        and is the least that it sheds in a step with the same loads and no more supply."""
        if setting is None:
            return self.judge(part, closed, None).score
        grid, now, usual = self.grid, setting.conditions, self.conditions
        score = -self._switching_cost(part, closed, setting)
        same = np.array_equal(now.load, usual.load)
        for own, hub, inside in self._feeders.split(part.zones, closed):
            if (own, inside) not in setting.bounds:
                units, buses = grid.units_in(own | hub), grid.buses_in(own)
                if same and (now.p_max <= usual.p_max)[units].all():
                    extra = float((now.weighted_kw - usual.weighted_kw)[buses].sum())
                    setting.bounds[own, inside] = self._usual(own, hub, inside)[0] + extra
                else:
                    lossless = replace(now, ac=False)
                    setting.bounds[own, inside] = self._estimate(own, hub, inside, lossless)[0]
            score += setting.bounds[own, inside]
        return score

    def _usual(self, own: int, hub: int, inside: int) -> tuple[float, bool]:
        """The weighted kW that a feeder serves, and whether it serves all its load."""
        if (own, inside) not in self._estimated:
            if len(self._estimated) > 100_000:
                self._estimated.clear()
            self._estimated[own, inside] = self._estimate(own, hub, inside, self.conditions)
        return self._estimated[own, inside]

    def _in_setting(
        self, own: int, hub: int, inside: int, setting: StepSetting
    ) -> tuple[float, bool]:
        grid, now, usual = self.grid, setting.conditions, self.conditions
        units = grid.units_in(own | hub)
        same = np.array_equal(now.load, usual.load) and (now.p_max >= usual.p_max)[units].all()
        if same and self._usual(own, hub, inside)[1]:
            weighted_kw, complete = float(now.weighted_kw[grid.buses_in(own)].sum()), True
        else:
            weighted_kw, complete = self._estimate(own, hub, inside, now)
        if not (own | hub) & grid.substations:
            weighted_kw -= MICROGRID_MOVES * setting.move_cost
        return weighted_kw, complete

    def _estimate(
        self, own: int, hub: int, closed: int, conditions: Conditions
    ) -> tuple[float, bool]:
        dispatch = IslandDispatcher(self.grid, self.trees, own | hub, closed, conditions).estimate()
        if not hub:
            return dispatch.weighted_kw, dispatch.complete
        mine = (self.grid.bus_zones[dispatch.buses] != hub.bit_length() - 1) * 1.0
        share = dispatch.share * mine
        return float(conditions.weighted_kw[dispatch.buses] @ share), bool((share == mine).all())

    @staticmethod
    def _switching_cost(part: Part, closed: int, setting: StepSetting | None) -> float:
        if setting is None:
            return 0
        return setting.move_cost * ((closed ^ setting.before) & part.free).bit_count()

    def _descend(
        self, part: Part, best: SwitchChoice, ceiling: float, setting: StepSetting | None
    ) -> SwitchChoice:
        tries = TRIES
        while tries > 0:
            here = best
            undo = (here.closed ^ setting.before) & part.free if setting else 0
            moves = self._moves(part, here, undo)
            bounds = [(ceiling - self._switching_cost(part, c, setting), c) for c in moves]
            if self.linear:  # an AC flow is run only for what the linear model finds promising
                worth_trying = [closed for bound, closed in bounds if bound > best.score + 1e-6]
                bounds = [(self.linear.bound(part, c, setting), c) for c in worth_trying]
                bounds.sort(reverse=True)
                tries -= len(bounds)
            for bound, closed in bounds:
                if bound > best.score + 1e-6:
                    tries -= not self.linear
                    if (found := self.judge(part, closed, setting)).score > best.score + 1e-6:
                        best = found
            if best is here:
                break
        return best

    def _moves(self, part: Part, here: SwitchChoice, undo: int) -> Iterator[int]:
        """Those that could gain: they take load off a feeder that is short, move a unit, or
        `undo` a switch's movement. With phases, any on such a feeder could."""
        grid, closed = self.grid, here.closed
        if not (near := part.free & (grid.switches_at(here.short) | undo)):
            return
        path, top = self._paths(part, closed)
        units = (path.get(zone, 0) for zone in grid.unit_zone)
        worth_opening = part.free if grid.phases else reduce(or_, units, undo)
        for switch in bits(near & closed & worth_opening):
            yield closed ^ 1 << switch
        for switch in bits(near & ~closed):
            a, b = grid.sides[switch]
            if top[a] != top[b]:
                yield closed | 1 << switch
            relieved = (path[z] for z in (a, b) if here.short >> z & 1 or undo >> switch & 1)
            # Across two trees this moves the end of one over to the other.
            for other in bits(
                (path[a] ^ path[b]) & part.free & reduce(or_, relieved, worth_opening)
            ):
                yield (closed | 1 << switch) ^ 1 << other

    def _paths(self, part: Part, closed: int) -> tuple[dict[int, int], dict[int, int]]:
        """For each zone, the switches on its way to its tree's top, and that top.

        All substations share one top.
        """
        grid = self.grid
        path: dict[int, int] = {}
        top: dict[int, int] = {}
        for roots in (grid.substations, grid.firm, part.zones):
            for root in bits(roots & part.zones):
                if root in path:
                    continue
                path[root], top[root] = 0, -1 if roots == grid.substations else root
                todo = [root]
                for zone in todo:
                    for switch in bits(grid.zone_switches[zone] & closed & ~path[zone]):
                        beyond = sum(grid.sides[switch]) - zone
                        path[beyond], top[beyond] = path[zone] | 1 << switch, top[root]
                        todo.append(beyond)
        return path, top
