"""Locked remote switches. To a planner, each is a manual switch that nobody visits."""

from restoration.case.model import Case
from restoration.network.islands import find_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.present import PresentState


def with_locks(case: Case, present: PresentState) -> tuple[Case, list[str]]:
    """The case to plan on, and the switches locked closed that must open all the same."""
    known = present.knowledge
    locks = {s: shut for s, shut in known.choices.locked.items() if case.switch[s].kind != "manual"}
    if not locks:
        return case, []
    closing = {c.job.target for c in present.crews if c.job and c.job.action == "close"}
    opened = {s.id for s in case.switches if s.kind != "manual"} | present.open_switches - closing
    unsafe = unsafe_lines(known, present.visits, known.minute)
    overruled = []
    for name in sorted(name for name, shut in locks.items() if shut):
        islands = find_islands(case, opened - {name})
        island = next(part for part in islands if case.switch[name].line in part.lines)
        feeds_danger = island.substations and not island.lines.isdisjoint(unsafe)
        if name in known.tripped or feeds_danger or not island.radial or island.substations[1:]:
            overruled.append(name)
            del locks[name]
        else:
            opened.remove(name)
    switches = [
        s.model_copy(update={"kind": "manual", "closed": locks[s.id]}) if s.id in locks else s
        for s in case.switches
    ]
    return case.replace(switches=switches), overruled
