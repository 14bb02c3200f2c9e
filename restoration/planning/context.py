"""What outlives a re-plan: one network's zone graph and caches."""

import threading
from collections.abc import Iterable
from functools import cached_property

from cachetools import LRUCache

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.roads import Roads
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.planning.assessment.supply import ZoneSupply
from restoration.planning.assessment.walks import Walks
from restoration.planning.costs import Costs
from restoration.planning.switching.state_values import StateEvaluator, StateValues
from restoration.powerflow.conditions import conditions_at

VARIANTS = 6  # of one case, under different choices, whose caches are kept
EVALUATORS = 2  # each for one level of load, sun and stored energy


class PlanningContext:
    """One network's zone graph, travel times and caches, kept from one re-plan to the next."""

    def __init__(self, case: Case, true_case: Case | None = None) -> None:
        """`true_case` is what plans are verified against, if the user's choices changed `case`."""
        self.case = case.model_copy(update={"faults": ()})  # planners learn of faults by report
        self.true_case = true_case or self.case
        self.grid, self.roads = ZoneGraph(self.case), Roads(self.case)
        self.costs = Costs.of(self.true_case)
        self._trees = TreeBuilder(self.grid)
        self._lock = threading.Lock()  # a server's threads share a context for holds and orders
        self._variants: LRUCache[str, PlanningContext] = LRUCache(VARIANTS)
        self._evaluators: LRUCache[bytes, StateEvaluator] = LRUCache(EVALUATORS)

    @cached_property
    def walks(self) -> Walks:
        return Walks(self.grid, self.roads)

    @cached_property
    def supply(self) -> ZoneSupply:
        return ZoneSupply(self.grid)

    def variant(self, case: Case, key: str) -> "PlanningContext":
        """The context of this case as the user's choices have changed it. `key` names them."""
        if case is self.case:
            return self
        with self._lock:
            if key not in self._variants:
                self._variants[key] = PlanningContext(case, self.case)
            return self._variants[key]

    def values(
        self, minute: float, energy: tuple[float, ...], physics: Physics, cold: Iterable[str] = ()
    ) -> StateValues:
        """States are valued as the loads and the sun stand now. Storage counts in quarters of
        its power, as far as it could keep that up for an hour."""
        conditions = conditions_at(self.grid, minute, physics, cold)
        for u, (unit, held) in enumerate(
            zip(self.case.storage, energy, strict=True), len(self.case.sources)
        ):
            if unit.p_max_kw:
                quarters = int(
                    4 * (held - unit.e_min_kwh) * unit.discharge_efficiency / unit.p_max_kw
                )
                conditions.p_max[u] *= min(4, max(0, quarters)) / 4
        key = physics.encode() + conditions.p_max.tobytes() + conditions.load.tobytes()
        with self._lock:
            if key not in self._evaluators:
                self._evaluators[key] = StateEvaluator(self.grid, self._trees, conditions)
            return StateValues(self._evaluators[key])
