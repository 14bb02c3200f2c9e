"""What each state of the network is worth: hoped for at first, and confirmed when it matters."""

from collections.abc import Iterable

import numpy as np

from restoration.milp.one_step import Configuration, solve_one_step
from restoration.network.conditions import Conditions
from restoration.network.grid import Grid, Part, bits
from restoration.network.trees import Forester
from restoration.planning.switching import Switcher
from restoration.planning.timeline import State

CACHED = 100_000
# With few loads, which of them fit decides a state's worth; with many, it barely shows.
WHOLE_LOADS = 30
# Past this size CBC takes seconds on one state and seldom beats the branch exchange.
SOLVER_LOADS = 150


class Values:
    def __init__(self, grid: Grid, forester: Forester, conditions: Conditions) -> None:
        self.grid, self.forester, self.conditions = grid, forester, conditions
        self.switcher = Switcher(grid, forester, conditions)
        self.total = float(conditions.worth.sum())
        self.confirmed: dict[Part, Configuration] = {}
        self._final: set[Part] = set()  # the solver has been asked, or cannot do better
        self._hoped: dict[int, float] = {}
        self._parts: dict[tuple[int, int], tuple[Part, ...]] = {}
        self._loss: dict[tuple[int, int], float] = {}
        zones = grid.bus_zones
        self._zone_worth = np.bincount(zones, conditions.worth, grid.zone_count).tolist()
        self._zone_loads = np.bincount(zones, conditions.load != 0, grid.zone_count).tolist()

    def loss(self, unsafe: int, shut: int) -> float:
        """The weighted kW unserved in this state, as far as it is known."""
        if (loss := self._loss.get((unsafe, shut))) is None:
            if len(self._loss) > CACHED:
                self._loss.clear()
            loss = self.total - sum(map(self._worth, self.parts(State(unsafe, shut))))
            self._loss[unsafe, shut] = loss = max(0.0, round(loss, 6))
        return loss

    def parts(self, state: State) -> tuple[Part, ...]:
        dead = self.grid.spread(*state)
        if (parts := self._parts.get((dead, state.shut))) is None:
            if len(self._parts) > CACHED // 4:
                self._parts.clear()
            parts = self._parts[dead, state.shut] = self.grid.parts(
                dead, state.shut, self.grid.remote
            )
        return parts

    def loads(self, part: Part) -> int:
        return int(sum(self._zone_loads[zone] for zone in bits(part.zones)))

    def _worth(self, part: Part) -> float:
        found = self.confirmed.get(part)
        return found.worth if found else self.hope(part.zones)

    def hope(self, zones: int) -> float:
        """An upper bound, from connectivity and the sources' size alone."""
        if (worth := self._hoped.get(zones)) is None:
            if len(self._hoped) > CACHED:
                self._hoped.clear()
            worth = sum(self._zone_worth[zone] for zone in bits(zones))
            if not zones & self.grid.substations:
                worth = min(worth, self._capacity_bound(zones))
            self._hoped[zones] = worth
        return worth

    def _capacity_bound(self, zones: int) -> float:
        buses, conditions = self.grid.buses_in(zones), self.conditions
        capacity = conditions.p_max[self.grid.units_in(zones)].sum()
        kw, worth = conditions.load[buses].real, conditions.worth[buses]
        order = np.argsort(-worth / np.maximum(kw, 1e-9), kind="stable")
        return float(np.interp(capacity, [0, *kw[order].cumsum()], [0, *worth[order].cumsum()]))

    def confirm(self, states: Iterable[State], *, solver: bool) -> bool:
        """Work out these states' worth. Returns whether any differs from what was thought."""
        if len(self.confirmed) > CACHED // 4:
            self.confirmed.clear()
            self._final.clear()
        changed, last = False, self.grid.normal
        for state in states:
            parts = self.parts(state)
            for part in parts:
                thought = self._worth(part)
                if part not in self.confirmed:
                    self._sweep(part, last)
                if solver and part not in self._final:
                    self._solve(part)
                changed |= abs(self._worth(part) - thought) > 1e-6 * self.total
            for part in parts:
                last = last & ~part.free | self.confirmed[part].closed & part.free
        if changed:
            self._loss.clear()
        return changed

    def _sweep(self, part: Part, last: int) -> None:
        choice = self.switcher.best(part, (last, self.grid.normal))
        self.confirmed[part] = Configuration(choice.closed, choice.score)
        loads = self.loads(part)
        at_bound = choice.score >= self.hope(part.zones) * (1 - 2e-3)
        if not choice.short or loads > SOLVER_LOADS or (at_bound and loads > WHOLE_LOADS):
            self._final.add(part)

    def _solve(self, part: Part) -> None:
        whole = self.loads(part) <= WHOLE_LOADS
        found = solve_one_step(self.grid, self.forester, part, self.conditions, whole=whole)
        # The sweep's figure is for divisible loads, so with whole ones a lower one is the truth.
        if found and (whole or found.worth > self.confirmed[part].worth):
            self.confirmed[part] = found
        self._final.add(part)
