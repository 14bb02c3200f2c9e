"""What is joined to a source and yet lacks a phase, as beyond a one-phase tie."""

from collections.abc import Collection
from typing import NamedTuple

from restoration.case.model import Case
from restoration.network.phases import ALL, passed, phase_letters, phase_mask, phasing_of
from restoration.network.zones import per_feeder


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
    phasing, ways = phasing_of(case), _ways(case)
    parted = {case.switch[name].line for name in open_switches}
    live = {source.bus: phasing.of_unit(source) for source in case.sources if source.id in leaders}
    for near in (buses := list(live)):
        for name, far, beyond in ways[near]:
            if far not in live and name not in parted:
                live[far] = beyond[live[near]]
                buses.append(far)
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


@per_feeder
def _ways(case: Case) -> dict[str, list[tuple[str, str, list[int]]]]:
    """By bus: each line, its far bus, and what it passes of each set of phases. A scene walks the
    feeder once for each step, so this is looked up rather than worked out."""
    ways: dict[str, list[tuple[str, str, list[int]]]] = {bus: [] for bus in case.bus}
    for line in case.lines:
        beyond = [passed(line, live) for live in range(ALL + 1)]
        ways[line.from_bus].append((line.id, line.to_bus, beyond))
        ways[line.to_bus].append((line.id, line.from_bus, beyond))
    return ways
