"""What a plan is not free to choose: locked and stuck switches, and jobs that must come first.

A remote switch that is locked already stands as required. A manual one that does not is some
crew's first job. So is a job that the user has kept, and switching that a crew has in hand.
"""

from collections.abc import Iterator
from typing import NamedTuple

from restoration.case.choices import with_fixed_switches
from restoration.case.model import Case
from restoration.network.islands import find_islands
from restoration.network.safety import unsafe_lines
from restoration.planning.present import PresentState


class FirstJob(NamedTuple):
    crew: int | None  # None for whichever can be there soonest
    action: str
    target: str


class Required(NamedTuple):
    case: Case  # to plan on, with no switch movable that the planner may not move
    jobs: list[FirstJob]
    overruled: list[str]  # locked closed, but left to the planner because that is not safe


def find_required(case: Case, present: PresentState) -> Required:
    known, remote = present.knowledge, case.remote_switches
    locks = dict(known.choices.locked)
    to_move = {s for s in locks if s not in remote and locks[s] == (s in present.open_switches)}
    opened, overruled = {*remote, *present.open_switches}, []
    unsafe = unsafe_lines(known, present.visits, known.minute)
    # Remote switches stand closed at once. Manual ones close only after those that are to open.
    closings = (s for s in locks if locks[s] and (s in remote or s in to_move))
    for name in sorted(closings, key=lambda s: (s not in remote, s)):
        gaps = opened if name in remote else opened | {s for s in to_move if not locks[s]}
        islands = find_islands(case, gaps - {name})
        island = next(each for each in islands if case.switch[name].line in each.lines)
        # A crew waits until both sides are safe, whether or not they are live.
        danger = not island.lines.isdisjoint(unsafe) and (island.substations or name in to_move)
        if name in known.tripped or danger or not island.radial or island.substations[1:]:
            overruled.append(name)
            to_move.discard(name)
            del locks[name]
        else:
            opened.discard(name)
    case = with_fixed_switches(case, {**locks, **known.choices.stuck})
    moves = sorted((locks[name], name) for name in to_move if present.crews)
    by_hand = (FirstJob(None, "close" if shut else "open", name) for shut, name in moves)
    return Required(case, [*_assignments(case, present), *by_hand], overruled)


def _assignments(case: Case, present: PresentState) -> Iterator[FirstJob]:
    needs = {damage.line: damage.needs for damage in present.waiting}
    for n, state in enumerate(present.crews):
        action, target = present.knowledge.choices.kept.get(state.crew.id, ("", ""))
        if state.trip and state.committed:
            action, target = state.trip.action, state.trip.target
        repair = target in needs and case.space(needs[target]) <= state.crew.capacity
        if repair or (target in case.switch and case.switch[target].hand_operated):
            yield FirstJob(n, action, target)
