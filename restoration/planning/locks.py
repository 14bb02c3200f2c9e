"""Switches that the user requires open or closed.

A planner may not choose to move one, nor one that is stuck. A remote one already stands as
required. A manual one that does not is some crew's first job.
"""

from typing import NamedTuple

from restoration.case.choices import with_fixed_switches
from restoration.case.model import Case
from restoration.network.islands import find_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.present import PresentState


class Locks(NamedTuple):
    case: Case  # to plan on
    to_move: dict[str, bool]  # by a crew, the openings first: whether each is to be closed
    overruled: list[str]  # required closed, but left to the planner because that is not safe


def find_locks(case: Case, present: PresentState) -> Locks:
    known, remote = present.knowledge, case.remote_switches
    locks = dict(known.choices.locked)
    to_move = {
        name: shut
        for name, shut in sorted(locks.items(), key=lambda pair: pair[::-1])
        if name not in remote and shut == (name in present.open_switches)
    }
    opened = {*remote, *present.open_switches}
    unsafe = unsafe_lines(known, present.visits, known.minute)
    overruled = []
    # Remote switches stand closed at once. Manual ones close only after those that are to open.
    for name in sorted((s for s in locks if locks[s]), key=lambda s: (s not in remote, s)):
        if name not in remote and name not in to_move:
            continue
        gaps = opened if name in remote else opened | {s for s in to_move if not locks[s]}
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
    return Locks(with_fixed_switches(case, {**locks, **known.choices.stuck}), to_move, overruled)
