"""How many customers stand behind each bus, and which are out."""

from collections.abc import Mapping
from dataclasses import dataclass

from restoration.case.cold_load import idle_buses
from restoration.case.model import Case
from restoration.case.timeline import Step

KW_PER_CUSTOMER = 2.5


@dataclass(frozen=True)
class Customers:
    by_bus: Mapping[str, int]
    estimated: bool


def dark_buses(case: Case, step: Step) -> set[str]:
    """The loads that want power in this step and do not get it."""
    idle = idle_buses(case, step.minute // case.settings.step_minutes)
    return {bus.id for bus in case.buses if bus.p_kw or bus.q_kvar}.difference(step.served, idle)


def count_customers(case: Case) -> Customers:
    """From the `customers` column, or estimated from load where a bus has no count."""
    counts, estimated = {}, False
    for bus in case.buses:
        if not bus.p_kw and not bus.q_kvar:
            counts[bus.id] = 0  # plans need not list a bus with no load as served
        elif bus.customers is not None:
            counts[bus.id] = bus.customers
        else:
            counts[bus.id], estimated = max(1, round(bus.p_kw / KW_PER_CUSTOMER)), True
    return Customers(counts, estimated)
