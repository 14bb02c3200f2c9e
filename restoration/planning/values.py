"""What each state of the network is worth: hoped for at first, and confirmed when it matters."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from restoration.milp.one_step import Configuration, solve_one_step
from restoration.network.conditions import Conditions
from restoration.network.grid import Grid, Part, bits
from restoration.network.trees import Forester
from restoration.planning.switching import Choice, Switcher
from restoration.planning.timeline import State

CACHED = 50_000
# With few loads, which of them fit decides a state's worth; with many, it barely shows.
WHOLE_LOADS = 30
# Past this size CBC takes seconds on one state and seldom beats the branch exchange.
SOLVER_LOADS = 150


class Appraiser:
    """Outlives a re-plan. It only remembers answers, so a warm one changes no plan."""

    def __init__(self, grid: Grid, forester: Forester, conditions: Conditions) -> None:
        self.grid, self.forester, self.conditions = grid, forester, conditions
        self.switcher = Switcher(grid, forester, conditions)
        zones = grid.bus_zones
        self.zone_worth = np.bincount(zones, conditions.worth, grid.zone_count).tolist()
        self._zone_loads = np.bincount(zones, conditions.load != 0, grid.zone_count).tolist()
        self.parts = lru_cache(CACHED // 4)(self._parts)
        self.hope = lru_cache(CACHED)(self._hope)
        self.swept = lru_cache(CACHED // 10)(self._swept)
        self.solved = lru_cache(CACHED // 10)(self._solved)

    def loads(self, part: Part) -> int:
        return int(sum(self._zone_loads[zone] for zone in bits(part.zones)))

    def _parts(self, dead: int, shut: int) -> tuple[Part, ...]:
        return self.grid.parts(dead, shut, self.grid.remote)

    def _hope(self, zones: int) -> float:
        """An upper bound, from connectivity and the sources' size alone."""
        if zones & self.grid.substations:
            return sum(self.zone_worth[zone] for zone in bits(zones))
        buses, conditions = self.grid.buses_in(zones), self.conditions
        capacity = conditions.p_max[self.grid.units_in(zones)].sum()
        kw, worth = conditions.load[buses].real, conditions.worth[buses]
        order = np.argsort(-worth / np.maximum(kw, 1e-9), kind="stable")
        return float(np.interp(capacity, [0, *kw[order].cumsum()], [0, *worth[order].cumsum()]))

    def _swept(self, part: Part, start: int) -> Choice:
        return self.switcher.best(part, (start, self.grid.normal))

    def _solved(self, part: Part) -> Configuration | None:
        whole = self.loads(part) <= WHOLE_LOADS
        return solve_one_step(self.grid, self.forester, part, self.conditions, whole=whole)


class Values:
    """What one re-plan has found out so far."""

    def __init__(self, appraiser: Appraiser) -> None:
        self._appraiser, self.grid, self.forester = appraiser, appraiser.grid, appraiser.forester
        self.switcher, self.loads = appraiser.switcher, appraiser.loads
        self.zone_worth = appraiser.zone_worth
        self.total = float(appraiser.conditions.worth.sum())
        self.confirmed: dict[Part, Configuration] = {}
        self.revision = 0  # counts the times that some state's worth has changed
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
                loss = self.total - sum(map(self._worth, self._appraiser.parts(*alike)))
                self._loss[alike] = loss = max(0.0, round(loss, 6))
            self._loss[unsafe, shut] = loss
        return loss

    def parts(self, state: State) -> tuple[Part, ...]:
        dead, inside = self.grid.flood(*state)
        return self._appraiser.parts(dead, state.shut & ~inside)

    def _worth(self, part: Part) -> float:
        found = self.confirmed.get(part)
        return found.worth if found else self._appraiser.hope(part.zones)

    def confirm(self, states: Iterable[State], *, solver: bool) -> bool:
        """Work out these states' worth. Returns whether any differs from what was thought."""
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
            self.revision += 1
            self._loss.clear()
        return changed

    def _sweep(self, part: Part, last: int) -> None:
        choice = self._appraiser.swept(part, last & part.free)
        self.confirmed[part] = Configuration(choice.closed, choice.score)
        loads = self.loads(part)
        at_bound = choice.score >= self._appraiser.hope(part.zones) * (1 - 2e-3)
        if not choice.short or loads > SOLVER_LOADS or (at_bound and loads > WHOLE_LOADS):
            self._final.add(part)

    def _solve(self, part: Part) -> None:
        found, whole = self._appraiser.solved(part), self.loads(part) <= WHOLE_LOADS
        # The sweep's figure is for divisible loads, so with whole ones a lower one is the truth.
        if found and (whole or found.worth > self.confirmed[part].worth):
            self.confirmed[part] = found
        self._final.add(part)
