"""A window with few sites, as a mix of the network states that their jobs can bring about.

This is the tightest linear form that a window can have, and it holds the power flow too. A state
enters the model only when its reduced cost shows that it would help.
"""

from collections.abc import Mapping

import mip
import numpy as np

from restoration.milp.relaxation.problem import RelaxedProblem, Window
from restoration.network.zone_graph import Part, ZoneGraph, mask_of

MOST_CHOICES = 12  # faulted zones and switches; each doubles the number of states
ADDED_AT_ONCE = 4
USED = 0.1  # a state with a smaller share of its window is not worth a power flow
TOLERANCE = 1e-7


class NetworkStates:
    """Every state that some sites' jobs can bring about, and the parts that are live in each."""

    def __init__(self, problem: RelaxedProblem, window: Window, sites: tuple[int, ...]) -> None:
        grid = problem.grid
        waiting = mask_of(
            s.where for n, s in enumerate(problem.sites) if s.repair and n not in sites
        )
        choices = list(dict.fromkeys(problem.sites[n] for n in sites))
        states = [(window.unsafe | waiting, window.shut)]
        for repair, where in choices:
            if repair:
                states = [*((unsafe | 1 << where, shut) for unsafe, shut in states), *states]
            else:
                states += [(unsafe, shut ^ 1 << where) for unsafe, shut in states]
        bit = np.array([choices.index(problem.sites[n]) for n in sites], int)
        self.done = (np.arange(len(states))[:, None] >> bit & 1).astype(float)  # by state and site
        looped = {shut: _looped(grid, shut) for shut in {shut for _, shut in states}}
        # Many states differ only within what is dead, and so have one layout.
        layouts: dict[tuple[int, int], int] = {}
        layout = []
        for unsafe, shut in states:
            dead, inside = grid.flood(unsafe | looped[shut], shut)
            layout.append(layouts.setdefault((dead, shut & ~inside), len(layouts)))
        self.layout = np.array(layout)  # by state
        self.parts: list[tuple[Part, ...]] = [grid.parts(*each, window.free) for each in layouts]


def _looped(grid: ZoneGraph, shut: int) -> int:
    """The zones that cannot be live, because closed switches make a loop or join substations."""
    ends = mask_of(zone for n, sides in enumerate(grid.sides) if shut >> n & 1 for zone in sides)
    return sum(
        zones
        for zones, inside in grid.islands(ends, shut)
        if inside.bit_count() >= zones.bit_count() or (zones & grid.substations).bit_count() > 1
    )


class StateMix:
    """One window's share of the model. `price` turns weighted kW into the objective's units."""

    def __init__(
        self,
        model: mip.Model,
        problem: RelaxedProblem,
        window: Window,
        states: NetworkStates,
        progress: Mapping[int, mip.Var],
        price: float,
    ) -> None:
        self._model, self._states, self._limits, self._price = model, states, window.limits, price
        self._total = total = float(window.conditions.weighted_kw.sum())
        served = np.array([sum(map(window.limits.rough, parts)) for parts in states.parts])
        self._cost = price * (total - served)  # by layout
        self._confirmed: set[int] = set()
        self._shares: dict[int, mip.Var] = {}  # by state

        def dear() -> mip.Var:
            """It keeps the model feasible until the states that it needs have been added."""
            return model.add_var(obj=price * total)

        self._whole = model.add_constr(dear() == 1)
        self._links = [
            model.add_constr(-1 * var <= 0)
            if problem.sites[site].repair
            else model.add_constr(dear() - dear() - var == 0)
            for site, var in progress.items()
        ]
        self._add(0)

    def wanted(self) -> tuple[list[int], float]:
        """The states that would lower the solved cost, and the most by which they could."""
        duals = np.array([link.pi for link in self._links])
        reduced = self._cost[self._states.layout] - self._states.done @ duals - self._whole.pi
        best = np.argsort(reduced, kind="stable")[:ADDED_AT_ONCE].tolist()
        new = [n for n in best if reduced[n] < -TOLERANCE and n not in self._shares]
        return new, max(0.0, -float(reduced.min()))

    def add(self, states: list[int]) -> None:
        for state in states:
            self._add(state)

    def _add(self, state: int) -> None:
        rows = [self._whole, *(self._links[n] for n in np.flatnonzero(self._states.done[state]))]
        self._shares[state] = self._model.add_var(
            obj=float(self._cost[self._states.layout[state]]),
            column=mip.Column(rows, [1.0] * len(rows)),
        )

    def unconfirmed(self) -> set[int]:
        """The layouts that the solution uses, whose cost is still taken from connectivity."""
        used = (state for state, share in self._shares.items() if share.x > USED)
        return {int(self._states.layout[state]) for state in used} - self._confirmed

    def confirm(self, layouts: set[int]) -> bool:
        """Cost them by their power flow. Whether any cost rose."""
        dearer = set()
        for layout in sorted(layouts):
            served = sum(map(self._limits.close, self._states.parts[layout]))
            if (cost := self._price * (self._total - served)) > self._cost[layout] + TOLERANCE:
                self._cost[layout] = cost
                dearer.add(layout)
        self._confirmed |= layouts
        for state, share in self._shares.items() if dearer else ():
            if (layout := self._states.layout[state]) in dearer:
                share.obj = float(self._cost[layout])
        return bool(dearer)
