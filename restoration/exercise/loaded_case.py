"""A case made ready for exercises."""

from collections.abc import Collection
from functools import cached_property

from restoration.case.model import Case
from restoration.case.run import Step
from restoration.exercise.customers import count_customers
from restoration.network.islands import leading_source, live_islands
from restoration.network.zones import zones_of
from restoration.planning.context import PlanningContext


class LoadedCase:
    """A case with its hidden faults set apart, and its zones and customers found once."""

    def __init__(self, case: Case, digest: str) -> None:
        self.digest = digest
        self.case = case.replace(faults=())
        self.hidden_faults = case.faults  # for the script alone
        self.customers = count_customers(case)
        self.zones = zones_of(self.case)

    @property
    def whole_case(self) -> Case:
        """With the hidden faults."""
        return self.case.replace(faults=self.hidden_faults)

    @cached_property
    def context(self) -> PlanningContext:
        """Shared by every exercise on this case, for the plans that a click waits for."""
        return PlanningContext(self.case)

    def supply(
        self, step: Step, unsafe: Collection[str], lost: Collection[str] = ()
    ) -> list[str | None]:
        """For each zone, the source that holds its island's voltage, or None if it is dead."""
        supply: list[str | None] = [None] * len(self.zones.zones)
        for island in live_islands(self.case, step, unsafe):
            firm = island.substations + island.generators
            if leader := leading_source(source for source in firm if source.id not in lost):
                for zone in island.zones:
                    supply[zone] = leader.id
        return supply
