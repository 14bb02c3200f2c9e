"""How many customers stand behind each bus."""

from collections.abc import Mapping
from dataclasses import dataclass

from restoration.case.model import Case
from restoration.case.run import Step

KW_PER_CUSTOMER = 2.5


@dataclass(frozen=True)
class Customers:
    by_bus: Mapping[str, int]
    estimated: bool

    def out(self, step: Step) -> int:
        return sum(self.by_bus.values()) - sum(self.by_bus[bus] for bus in step.served)


def count_customers(case: Case) -> Customers:
    """From the `customers` column, or estimated from load where a bus has no count."""
    counts, estimated = {}, False
    for bus in case.buses:
        given = str((bus.model_extra or {}).get("customers")).strip().removesuffix(".0")
        if not bus.p_kw and not bus.q_kvar:
            counts[bus.id] = 0  # plans do not list a bus with no load as served
        elif given.isdecimal():
            counts[bus.id] = int(given)
        else:
            counts[bus.id], estimated = max(1, round(bus.p_kw / KW_PER_CUSTOMER)), True
    return Customers(counts, estimated)
