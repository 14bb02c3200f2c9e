"""Switches that the user requires open or closed.

To a planner, each is a manual switch that it may not choose to visit. A remote one already stands
as required. A manual one that does not is some crew's first job.
"""

from typing import NamedTuple

from restoration.case.model import Case
from restoration.network.islands import find_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.present import PresentState


class Locks(NamedTuple):
    case: Case  # to plan on
    held: frozenset[str]
    to_move: dict[str, bool]  # by a crew, the openings first: whether each is to be closed
    overruled: list[str]  # required closed, but left to the planner because that is not safe


def find_locks(case: Case, present: PresentState) -> Locks:
    known = present.knowledge
    if not (locks := dict(known.choices.locked)):
        return Locks(case, frozenset(), {}, [])
    remote = {s.id for s in case.switches if s.kind != "manual"}
    in_hand = {c.job.target: c.job.action for c in present.crews if c.job}
    standing_open = {s for s in present.open_switches if in_hand.get(s) != "close"}
    opening = {s for s, action in in_hand.items() if action == "open"}
    to_move = {
        name: shut
        for name, shut in sorted(locks.items(), key=lambda pair: pair[::-1])
        if name not in remote and shut == (name in standing_open | opening)
    }
    opened = remote | standing_open
    unsafe = unsafe_lines(known, present.visits, known.minute)
    overruled = []
    # Remote switches stand closed at once. Manual ones close only after those that are to open.
    for name in sorted((s for s in locks if locks[s]), key=lambda s: (s not in remote, s)):
        if name not in remote and name not in to_move:
            continue
        gaps = opened if name in remote else opened | opening | {s for s in to_move if not locks[s]}
        island = next(
            i for i in find_islands(case, gaps - {name}) if case.switch[name].line in i.lines
        )
        # A crew waits until both sides are safe, whether or not they are live.
        danger = not island.lines.isdisjoint(unsafe) and (island.substations or name in to_move)
        if name in known.tripped or danger or not island.radial or island.substations[1:]:
            overruled.append(name)
            del locks[name]
            to_move.pop(name, None)
        else:
            opened.discard(name)
    switches = [
        s.model_copy(update={"kind": "manual", "closed": locks[s.id]})
        if s.id in locks and s.id in remote
        else s
        for s in case.switches
    ]
    planned = case.replace(switches=switches) if remote & locks.keys() else case
    return Locks(planned, frozenset(locks), to_move, overruled)
