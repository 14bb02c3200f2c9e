"""What is joined to a source and yet lacks a phase, as beyond a one-phase tie."""

from collections.abc import Collection
from typing import NamedTuple

from restoration.case.model import Case
from restoration.network.phases import phase_letters, phase_mask, phasing_of, reached
from restoration.powerflow.linear import power_flow


class ShortOfPhases(NamedTuple):
    """By id, the phases that still have supply: perhaps none. Whatever has all is left out."""

    buses: dict[str, str]
    lines: dict[str, str]


def short_of_phases(
    case: Case, open_switches: Collection[str], leaders: Collection[str | None]
) -> ShortOfPhases:
    """In the islands that these sources lead."""
    found = ShortOfPhases({}, {})
    if not case.phased:
        return found
    phasing, live = phasing_of(case), dict[str, int]()
    for source in (source for source in case.sources if source.id in leaders):
        feeds = power_flow(case, open_switches, source.bus, {}).feeds
        live |= reached(source.bus, phasing.of_unit(source), feeds)
    short = {bus for bus, phases in live.items() if phasing.at_bus[bus] & ~phases}
    found.buses.update({bus: phase_letters(live[bus] & phasing.at_bus[bus]) for bus in short})
    gaps = {(case.switch[name].line, case.switch[name].at) for name in open_switches}
    for line in (line for line in case.lines if line.from_bus in short or line.to_bus in short):
        normal = fed = 0
        for bus in (line.from_bus, line.to_bus):
            if bus in live and (line.id, bus) not in gaps:
                normal |= phasing.at_bus[bus] & phase_mask(line.phases)
                fed |= live[bus] & phase_mask(line.phases)
        if normal & ~fed:
            found.lines[line.id] = phase_letters(fed)
    return found
