"""A case made ready for exercises."""

from collections.abc import Collection
from functools import cached_property, lru_cache, partial

from restoration.case.choices import without_units
from restoration.case.model import Case
from restoration.case.timeline import Step
from restoration.exercise.customers import count_customers
from restoration.exercise.live_phases import ShortOfPhases, short_of_phases
from restoration.field.simulated import SimulatedField
from restoration.network.feeders import NormalTrees
from restoration.network.islands import live_islands
from restoration.network.zones import zones_of
from restoration.planning.context import PlanningContext

STATES_KEPT = 256  # of the switches. Every scene asks about each step of its plan


class LoadedCase:
    """A case with its hidden faults set apart, and its zones and customers found once."""

    def __init__(self, case: Case, digest: str, public_id: str = "") -> None:
        self.digest, self.public_id = digest, public_id or digest  # only the second is ever sent
        self.case = case.replace(faults=())
        self.hidden_faults = case.faults
        self.field = SimulatedField(case.faults)  # it sends the scripted reports
        self.customers = count_customers(case)
        self.zones = zones_of(self.case)
        self._without = lru_cache(4)(partial(without_units, self.case))
        self._short = lru_cache(STATES_KEPT)(partial(short_of_phases, self.case))

    @property
    def whole_case(self) -> Case:
        """With the hidden faults."""
        return self.case.replace(faults=self.hidden_faults)

    @cached_property
    def context(self) -> PlanningContext:
        """Shared by every exercise on this case, for the plans that a click waits for."""
        return PlanningContext(self.case)

    @cached_property
    def trees(self) -> NormalTrees:
        return NormalTrees(self.case)

    def supply(
        self, step: Step, unsafe: Collection[str], lost: Collection[str] = ()
    ) -> list[str | None]:
        """For each zone, the source that holds its island's voltage, or None if it is dead."""
        supply: list[str | None] = [None] * len(self.zones.zones)
        for island in live_islands(self._without(frozenset(lost)), step, unsafe):
            if leader := island.leader:
                for zone in island.zones:
                    supply[zone] = leader.id
        return supply

    def short_of_phases(self, step: Step, supply: Collection[str | None]) -> ShortOfPhases:
        return self._short(frozenset(step.open_switches), frozenset(supply))
