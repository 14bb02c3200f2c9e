"""A large storm as one list of jobs, most urgent first, each going to the crew best placed.

Bringing one feeder forward takes many route moves that gain nothing until the last. In a list
it is one move.
"""

import math
from random import random

from restoration.planning.fast.compiled.arrays import (
    BREAK,
    CLOSE,
    NO_CHANGE,
    OPEN,
    REPAIR,
    STEP_BEGAN,
    Array,
    MoveTables,
    Scratch,
    Tables,
)
from restoration.planning.fast.compiled.jit import compiled, inlined
from restoration.planning.fast.compiled.moves import (
    below,
    copy,
    find,
    insert,
    pick,
    remove,
    without,
)
from restoration.planning.fast.compiled.playing import drive, to_start
from restoration.planning.fast.compiled.states import UNSEEN, flood, forget_labels

TO_COME = math.inf


@compiled
def change_list(t: Tables, m: MoveTables, s: Scratch, listed: Array, length: int) -> int:
    draw, at, to = random(), below(length), below(length)
    if draw < 0.35 and len(m.group_starts) > 1:
        to, group = min(at, to), below(len(m.group_starts) - 1)
        for n in range(m.group_starts[group], m.group_starts[group + 1]):
            job = m.groups[n]
            at = find(listed, length, job)
            if at >= to:
                length = remove(listed, length, at)
            elif at >= 0:
                continue
            elif (
                t.jobs[job].kind == OPEN
                and max(find(listed, length, job + 1), find(listed, length, job + 2)) < 0
            ):
                length = insert(listed, length, to, job + 1)
            length, to = insert(listed, length, to, job), to + 1
        return length
    if draw < 0.5:
        switching = pick(t, listed, length, OPEN)
        if switching >= 0:
            job = listed[switching]
            return without(listed, length, job, job + 2 * (t.jobs[job].kind == OPEN))
    if draw < 0.8:
        to = max(0, at + below(13) - 6)
    count = min(length - at, max(1, below(5) - 1))
    copy(listed, at, at + count, s.spare, 0)
    length = copy(listed, at + count, length, listed, at)
    to = min(to, length)
    for n in range(count):
        length = insert(listed, length, to + n, s.spare[n])
    return NO_CHANGE if to == at else length


@inlined
def _give(t: Tables, s: Scratch, number: int, ready: float, given: int) -> int:
    """To the crew that is on its way there. Or else to the one that can be there soonest, or of
    those in time, that would wait least."""
    chosen, best = 0, math.inf
    for crew in range(len(t.crews)):
        arrive = s.crews[crew].due + t.trips[s.crews[crew].place, t.jobs[number].place]
        on_its_way = s.crews[crew].place == crew and t.crews[crew].heading == t.jobs[number].place
        if t.able[number, crew] and on_its_way:
            chosen = crew
            break
        if t.able[number, crew] and (best < arrive <= ready if best <= ready else arrive < best):
            chosen, best = crew, arrive
    state = s.crews[chosen]
    state.due = s.ends[number] = max(state.due + drive(t, s, chosen, number, False)[0], ready)
    s.legs[given].job, s.legs[given].crew = number, chosen
    return given + 1


@compiled
def assign(t: Tables, s: Scratch, listed: Array, length: int) -> int:
    """Fill in `s.tour`, and return its length. A closing is held back until its own opening and
    the repairs on its two sides are assigned."""
    to_start(t, s)
    crew = 0
    for at in range(len(t.required)):
        if t.required[at] == BREAK:
            crew += 1
        else:
            s.crews[crew].due += drive(t, s, crew, t.required[at], False)[0]
    for switch in range(len(t.switches)):
        s.shut[STEP_BEGAN, switch] = t.switches[switch].shut
        s.ends[t.switches[switch].opening] = 0.0
    for at in range(length):
        if t.jobs[listed[at]].kind == OPEN and t.switches[t.jobs[listed[at]].where].shut:
            s.shut[STEP_BEGAN, t.jobs[listed[at]].where], s.ends[listed[at]] = False, TO_COME
    forget_labels(s)
    for zone in range(len(t.zones)):
        s.zones[zone].dangers, s.zones[zone].ready = 0, 0.0
        if s.zones[zone].part == UNSEEN:
            flood(t, s, STEP_BEGAN, zone, zone, False)
    for at in range(length):
        if t.jobs[listed[at]].kind == REPAIR:
            s.zones[s.zones[t.jobs[listed[at]].where].part].dangers += 1
    given, held = 0, 0
    for at in range(length):
        job = t.jobs[listed[at]]
        if job.kind >= CLOSE:
            s.spare[held], held = listed[at], held + 1
        else:
            given = _give(t, s, listed[at], 0.0, given)
        if job.kind == REPAIR:
            block = s.zones[s.zones[job.where].part]
            block.dangers, block.ready = block.dangers - 1, max(block.ready, s.ends[listed[at]])
        still = 0
        for n in range(held):
            switch = t.switches[t.jobs[s.spare[n]].where]
            near, far = s.zones[s.zones[switch.near].part], s.zones[s.zones[switch.far].part]
            opened = s.ends[switch.opening] if switch.shut else 0.0
            if near.dangers or far.dangers or opened == TO_COME:
                s.spare[still], still = s.spare[n], still + 1
            else:
                given = _give(t, s, s.spare[n], max(near.ready, far.ready, opened), given)
        held = still
    at = 0
    for crew in range(len(t.crews)):
        for n in range(given):
            if s.legs[n].crew == crew:
                s.tour[at], at = s.legs[n].job, at + 1
        s.tour[at], at = BREAK, at + 1
    return at - 1
