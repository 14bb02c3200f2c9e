"""The cost of a tour. It plays the routes as `ScheduleSimulator` does, and a test holds it so."""

import math

from restoration.planning.fast.compiled.arrays import (
    BREAK,
    DEPOT,
    MEMO_SIZE,
    NOW,
    OPEN,
    REPAIR,
    STEP_BEGAN,
    Array,
    Scratch,
    Tables,
)
from restoration.planning.fast.compiled.jit import compiled, inlined
from restoration.planning.fast.compiled.states import loss, may_be_live, must_wait

EPS = 1e-6  # minutes
NEVER = math.inf
WAITING = 1e300  # a crew's `due`, while its switch is not safe to move


@compiled
def boundary(minute: float, step: float) -> float:
    return math.ceil(minute / step - 1e-9) * step


@compiled
def to_start(t: Tables, s: Scratch) -> None:
    """Put each crew where it stands, with what it has on board."""
    for crew in range(len(t.crews)):
        s.crews[crew].place, s.crews[crew].room, s.crews[crew].due = crew, -1.0, t.crews[crew].free
        for material in range(t.stock.shape[1]):
            s.stock[crew, material] = t.stock[crew, material]


@inlined
def drive(t: Tables, s: Scratch, crew: int, number: int, by_depot: bool) -> tuple[float, int]:
    """Move a crew to a job, by a depot if its stock demands it. Returns the minutes to the job's
    end, and the place that it heads for first."""
    job, state = t.jobs[number], s.crews[crew]
    if job.kind == REPAIR and state.room < 0:
        for material in range(t.stock.shape[1]):
            s.stock[crew, material] -= t.needs[number, material]
            by_depot |= s.stock[crew, material] < 0
    elif job.kind == REPAIR:  # after a depot the truck holds what is needed, so only space counts
        by_depot |= state.room < job.space - 1e-9
        state.room = max(0.0, state.room - job.space)
    origin, state.place = state.place, job.place
    if not by_depot:
        return t.trips[origin, job.place] + job.minutes, job.place
    state.room = t.crews[crew].capacity - job.space
    return t.detours[origin, job.place] + job.minutes, t.depots[origin, job.place]


@compiled
def _lay_out(t: Tables, s: Scratch, tour: Array, length: int) -> float:
    """Fill in the legs. Returns what the jobs cost in themselves."""
    to_start(t, s)
    at, required, legs, paid = 0, 0, 0, 0.0
    for crew in range(len(t.crews)):
        state, heading = s.crews[crew], t.crews[crew].heading
        state.leg, by_depot = legs, False
        while True:
            if t.required[required] != BREAK:
                number = t.required[required]
                required += 1
            elif at < length and tour[at] != BREAK:
                number = tour[at]
                at += 1
            else:
                break
            if number == DEPOT:
                by_depot, paid = True, paid + t.prices.haste
                continue
            if not t.able[number, crew]:
                return NEVER
            minutes, place = drive(t, s, crew, number, by_depot)
            if legs == state.leg and place == heading:
                heading = -1
            s.legs[legs].job, s.legs[legs].minutes = number, minutes
            legs, by_depot = legs + 1, False
            paid += t.prices.manual_job * (t.jobs[number].kind != REPAIR)
        paid += t.crews[crew].diversion * (heading >= 0)
        state.last, at, required = legs, at + 1, required + 1
    return paid


@inlined
def _set_out(s: Scratch, crew: int, minute: float) -> None:
    state = s.crews[crew]
    state.due = minute + s.legs[state.leg].minutes if state.leg < state.last else NEVER


@inlined
def _recalled(t: Tables, s: Scratch, state: int, when: int, kind: int, which: int) -> float:
    """For a `DEPOT`, the loss in a spell. For a `REPAIR`, whether a switch may be live. Else,
    whether that job on a switch must wait. Most states come up again and again."""
    key = state ^ t.prices.revision ^ (which if kind == DEPOT else t.switches[which].key >> kind)
    memo = s.memo[key & (MEMO_SIZE - 1)]
    if memo.key != key:
        memo.key = key
        if kind == DEPOT:
            memo.value = loss(t, s, when, which)
        elif kind == REPAIR:
            memo.value = may_be_live(t, s, when, which)
        else:
            memo.value = must_wait(t, s, when, kind, which)
    return memo.value


@inlined
def _kw_minutes(t: Tables, s: Scratch, state: int, start: float, end: float) -> float:
    """What the present state loses between these minutes, as the loads follow their profiles."""
    lost = 0.0
    for spell in range(len(t.spells)):
        if start < t.spells[spell] and start < end:
            until = min(end, t.spells[spell])
            lost, start = lost + (until - start) * _recalled(t, s, state, NOW, DEPOT, spell), until
    return lost


@compiled
def cost(t: Tables, s: Scratch, tour: Array, length: int) -> float:
    """In weighted kWh. Infinite if a crew has a job that it may not do, or would wait for ever."""
    paid = _lay_out(t, s, tour, length)
    if paid == NEVER:
        return NEVER
    prices, state = t.prices, 0
    for zone in range(len(t.zones)):
        s.zones[zone].dangers = t.zones[zone].dangers
        s.unsafe[NOW, zone] = t.zones[zone].dangers > 0
        state ^= t.zones[zone].key * (t.zones[zone].dangers > 0)
    for switch in range(len(t.switches)):
        s.shut[NOW, switch], s.moved[switch] = t.switches[switch].shut, -1.0
    for crew in range(len(t.crews)):
        _set_out(s, crew, t.crews[crew].free)
    ahead, counted, given, waiting = prices.first, prices.first, 0, 0
    stood, stepped = 0, False  # the state as the step that ends at `ahead` began
    kw_minutes, drops, before = 0.0, 0.0, NEVER
    while True:
        minute, crew = t.given[given].minute, -1
        for other in range(len(t.crews)):
            if s.crews[other].due < minute:
                minute, crew = s.crews[other].due, other
        if minute >= WAITING:
            break
        if minute > ahead + EPS:
            ahead, stood, stepped = boundary(minute, prices.step), state, True
            for zone in range(len(t.zones)):
                s.unsafe[STEP_BEGAN, zone] = s.unsafe[NOW, zone]
            for switch in range(len(t.switches)):
                s.shut[STEP_BEGAN, switch] = s.shut[NOW, switch]
        if crew < 0:
            kind, where = REPAIR, t.given[given].zone
            given += 1
        else:
            own = s.crews[crew]
            job = t.jobs[s.legs[own.leg].job]
            kind, where = job.kind, job.where
            if kind == REPAIR:
                if prices.by_procedure:
                    own.due = max(minute, boundary(minute - job.minutes, prices.step) + job.minutes)
            elif _recalled(t, s, state, NOW, kind, where):
                own.due, waiting = WAITING, waiting + 1
            elif minute < ahead - EPS and (
                not stepped or _recalled(t, s, stood, STEP_BEGAN, REPAIR, where)
            ):
                own.due = ahead
            elif s.moved[where] == minute:
                own.due = minute + max(job.minutes, 1.0)
            if own.due > minute + EPS:
                continue
            own.leg += 1
            _set_out(s, crew, minute)
            paid += prices.haste * (minute - prices.first)
        if minute > counted + EPS:
            lost = _recalled(t, s, state, NOW, DEPOT, 0)
            kw_minutes += _kw_minutes(t, s, state, counted, ahead)
            counted, drops, before = ahead, drops + max(0.0, lost - before), lost
        if kind == REPAIR:
            s.zones[where].dangers -= 1
            if s.zones[where].dangers:
                continue
            s.unsafe[NOW, where], state = False, state ^ t.zones[where].key
        else:
            s.moved[where] = minute
            if s.shut[NOW, where] != (kind != OPEN):
                s.shut[NOW, where], state = kind != OPEN, state ^ t.switches[where].key
        for other in range(len(t.crews) if waiting else 0):
            if s.crews[other].due == WAITING:
                job = t.jobs[s.legs[s.crews[other].leg].job]
                if not _recalled(t, s, state, NOW, job.kind, job.where):
                    s.crews[other].due, waiting = minute, waiting - 1
    if waiting:
        return NEVER
    lost = _recalled(t, s, state, NOW, DEPOT, 0)
    kw_minutes += _kw_minutes(t, s, state, counted, t.spells[-1])
    return kw_minutes / 60 + prices.drop_hours * (drops + max(0.0, lost - before)) + paid
