"""Cold-load pickup: after a long outage, a load draws more than usual for a while."""

from collections.abc import Collection, Sequence

from restoration.case.model import Case, Settings


def long_outages(settings: Settings, step: int) -> list[range]:
    """Spans of step numbers. A load that was off throughout any of them is cold in `step`."""
    if settings.cold_load_factor == 1:
        return []
    lasts = settings.boundary(settings.cold_load_minutes) // settings.step_minutes
    off = max(1, settings.boundary(settings.cold_load_after_minutes) // settings.step_minutes)
    return [range(end - off, end) for end in range(max(off, step - lasts + 1), step + 1)]


def idle_buses(case: Case, step: int) -> frozenset[str]:
    """Loads whose profile is 0 in this step. They miss nothing, so it is no outage for them."""
    factors = case.factors(step * case.settings.step_minutes)
    if all(factors.values()):
        return frozenset()
    return frozenset(bus.id for bus in case.buses if not factors[bus.profile])


def cold_buses(case: Case, served: Sequence[Collection[str]]) -> frozenset[str]:
    """The buses that would be cold in the next step, given those served in each step so far."""
    cold: set[str] = set()
    for outage in long_outages(case.settings, len(served)):
        warm = (idle_buses(case, step).union(served[step]) for step in outage)
        cold |= set(case.bus).difference(*warm)
    return frozenset(cold)
