"""The steps that a plan adds after the last job, until the cold loads that can be on are on."""

from restoration.case.knowledge import Knowledge
from restoration.milp.dispatch import Period
from restoration.planning.switching.multi_period import is_short
from restoration.planning.switching.state_values import StateValues
from restoration.powerflow.conditions import conditions_at
from restoration.powerflow.load_shedding import IslandDispatcher

# A load that fits only once it is warm is put first, this many times, and others wait for it.
COLD_TURNS, COLD_TURN_WEIGHT = 3, 1e3


class ColdTurns:
    def __init__(self, values: StateValues, known: Knowledge) -> None:
        self._values, self._known = values, known
        self.first: set[int] = set()  # cold loads that have been put before the others
        self._endings: list[int] = []  # how many periods there were, each time the plan could end

    def go_on(self, periods: list[Period], minute: int, *, warming: bool) -> bool:
        """Whether another step could serve more than the last, in which cold loads may be on."""
        last = periods[-1]
        waiting = any(is_short(self._values.grid, last, zones) for zones in last.islands)
        if waiting and warming:
            return True
        self._endings.append(len(periods))
        if not waiting or self._known.unchecked or len(self._endings) > COLD_TURNS:
            return False
        stuck = self._fitting_warm(last, minute) - last.served
        self.first |= stuck
        return bool(stuck)

    def to_best_ending(self, periods: list[Period]) -> list[Period]:
        weights = periods[-1].conditions.weighted_kw
        served = {n: weights[sorted(periods[n - 1].served)].sum() for n in self._endings}
        return periods[: max(served, key=served.__getitem__, default=len(periods))]

    def _fitting_warm(self, period: Period, minute: int) -> set[int]:
        """The loads of those islands that could carry them all, were none cold."""
        grid, fitting = self._values.grid, set[int]()
        warm = conditions_at(grid, minute, self._known.physics)
        warm.p_max[len(grid.case.sources) :] = 0  # storage does not last
        for zones in period.islands:
            dispatcher = IslandDispatcher(grid, self._values.trees, zones, period.closed, warm)
            if dispatcher.settle().complete:
                fitting |= {bus for bus in grid.buses_in(zones) if warm.load[bus]}
        return fitting
