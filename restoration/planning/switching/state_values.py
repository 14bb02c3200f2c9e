"""The weighted kW that each network state serves: an upper bound, until it is confirmed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from restoration.milp.one_step import Configuration, solve_one_step
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph, bits
from restoration.planning.schedule import NetworkState
from restoration.planning.switching.branch_exchange import BranchExchange, SwitchChoice
from restoration.planning.switching.under_ac import served_by
from restoration.powerflow.conditions import Conditions

CACHED = 50_000
# With few loads, which of them fit decides a state's value; with many, it barely shows.
WHOLE_LOADS = 30
# Past this size CBC takes seconds on one state and seldom beats the branch exchange.
SOLVER_LOADS = 150


class StateEvaluator:
    """Caches the load that each network state can serve. The cache never changes a result."""

    def __init__(self, grid: ZoneGraph, trees: TreeBuilder, conditions: Conditions) -> None:
        self.grid, self.trees, self.conditions = grid, trees, conditions
        self.exchange = BranchExchange(grid, trees, conditions)
        zones = grid.bus_zones
        self.zone_weighted_kw = np.bincount(zones, conditions.weighted_kw, grid.zone_count).tolist()
        self._zone_loads = np.bincount(zones, conditions.load != 0, grid.zone_count).tolist()
        self.parts = lru_cache(CACHED // 4)(self._parts)
        self.upper_bound = lru_cache(CACHED)(self._upper_bound)
        self.estimated = lru_cache(CACHED // 10)(self._estimated)
        self.solved = lru_cache(CACHED // 10)(self._solved)

    @cached_property
    def ranked_loads(self) -> list[tuple[int, float, float]]:
        """Each zone's loads of each priority: the zone, the kW and the weighted kW. Those worth
        most per kW come first."""
        sums: dict[tuple[float, int], complex] = defaultdict(complex)
        loads = self.conditions.load.real.tolist(), self.conditions.weighted_kw.tolist()
        for zone, kw, weighted_kw in zip(self.grid.bus_zone, *loads, strict=True):
            if weighted_kw:
                sums[round(-weighted_kw / max(kw, 1e-9), 9), zone] += complex(kw, weighted_kw)
        return [(key[1], sums[key].real, sums[key].imag) for key in sorted(sums)]

    def loads(self, part: Part) -> int:
        return int(sum(self._zone_loads[zone] for zone in bits(part.zones)))

    def _parts(self, dead: int, shut: int) -> tuple[Part, ...]:
        return self.grid.parts(dead, shut, self.grid.remote)

    def _upper_bound(self, zones: int) -> float:
        """An upper bound, from connectivity and the sources' size alone."""
        if zones & self.grid.substations:
            return sum(self.zone_weighted_kw[zone] for zone in bits(zones))
        spare, served = float(self.conditions.p_max[self.grid.units_in(zones)].sum()), 0.0
        for _, kw, weighted_kw in (load for load in self.ranked_loads if zones >> load[0] & 1):
            if kw > spare:
                return served + weighted_kw * spare / kw
            spare, served = spare - kw, served + weighted_kw
        return served

    def _estimated(self, part: Part, start: int) -> SwitchChoice:
        return self.exchange.best(part, (start, self.grid.normal))

    def _solved(self, part: Part, closed: int) -> Configuration | None:
        """Under AC, limits are tightened as `closed` shows, and the better of the two is kept."""
        whole, conditions = self.loads(part) <= WHOLE_LOADS, self.conditions
        if not conditions.rechecked:
            return solve_one_step(self.grid, self.trees, part, conditions, whole=whole)
        served = partial(served_by, self.grid, self.trees, part, conditions=conditions, whole=whole)
        weighted_kw, tightening = served(closed)
        best = Configuration(closed, weighted_kw)
        tight = replace(conditions, tightening=tightening)
        if part.free and (found := solve_one_step(self.grid, self.trees, part, tight, whole=whole)):
            closed = self.exchange.radial(part, found.closed)
            if (weighted_kw := served(closed)[0]) > best.weighted_kw:
                return Configuration(closed, weighted_kw)
        return best


class StateValues:
    """The value of each network state, as far as one re-plan has confirmed it."""

    def __init__(self, evaluator: StateEvaluator) -> None:
        self._evaluator, self.grid, self.trees = evaluator, evaluator.grid, evaluator.trees
        self.exchange, self.loads = evaluator.exchange, evaluator.loads
        self.zone_weighted_kw = evaluator.zone_weighted_kw
        self.conditions, self.ranked_loads = evaluator.conditions, evaluator.ranked_loads
        self.total = float(evaluator.conditions.weighted_kw.sum())
        self.confirmed: dict[Part, Configuration] = {}
        self.revision = 0  # counts the times that some state's value has changed
        self._final: set[Part] = set()  # the solver has been asked, or cannot do better
        self._loss: dict[tuple[int, int], float] = {}

    def loss(self, unsafe: int, shut: int) -> float:
        """The weighted kW unserved in this state, as far as it is known."""
        if (loss := self._loss.get((unsafe, shut))) is None:
            if len(self._loss) > CACHED:
                self._loss.clear()
            dead, inside = self.grid.flood(unsafe, shut)
            # Many states differ only within what is dead.
            if (loss := self._loss.get(alike := (dead, shut & ~inside))) is None:
                loss = self.total - sum(map(self._weighted_kw, self._evaluator.parts(*alike)))
                self._loss[alike] = loss = max(0.0, round(loss, 6))
            self._loss[unsafe, shut] = loss
        return loss

    def parts(self, state: NetworkState) -> tuple[Part, ...]:
        dead, inside = self.grid.flood(*state)
        return self._evaluator.parts(dead, state.shut & ~inside)

    def _weighted_kw(self, part: Part) -> float:
        found = self.confirmed.get(part)
        return found.weighted_kw if found else self._evaluator.upper_bound(part.zones)

    def confirm(
        self, states: Iterable[NetworkState], *, solver: bool, most_loads: int = SOLVER_LOADS
    ) -> bool:
        """Work out these states' values, with the solver for parts of up to `most_loads`.
        Returns whether any differs from what was thought."""
        changed, last = False, self.grid.normal
        for state in states:
            parts = self.parts(state)
            for part in parts:
                thought = self._weighted_kw(part)
                if part not in self.confirmed:
                    self._estimate(part, last)
                if solver and part not in self._final and self.loads(part) <= most_loads:
                    self._solve(part)
                changed |= abs(self._weighted_kw(part) - thought) > 1e-6 * self.total
            for part in parts:
                last = last & ~part.free | self.confirmed[part].closed & part.free
        if changed:
            self.revision += 1
            self._loss.clear()
        return changed

    def falls_short(self, state: NetworkState) -> bool:
        """Whether a limit keeps this state from its upper bound. It confirms nothing."""
        return StateValues(self._evaluator).confirm([state], solver=False)

    def _estimate(self, part: Part, last: int) -> None:
        choice = self._evaluator.estimated(part, last & part.free)
        self.confirmed[part] = Configuration(choice.closed, choice.score)
        loads = self.loads(part)
        at_bound = choice.score >= self._evaluator.upper_bound(part.zones) * (1 - 2e-3)
        if not choice.short or loads > SOLVER_LOADS or (at_bound and loads > WHOLE_LOADS):
            self._final.add(part)

    def _solve(self, part: Part) -> None:
        start = self.confirmed[part].closed if self._evaluator.conditions.rechecked else 0
        found, whole = self._evaluator.solved(part, start), self.loads(part) <= WHOLE_LOADS
        # The estimate is for divisible loads, so with whole ones a lower figure is the truth.
        if found and (whole or found.weighted_kw > self.confirmed[part].weighted_kw):
            self.confirmed[part] = found
        self._final.add(part)
