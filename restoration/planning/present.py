"""Where crews, switches and storage stand when a re-plan begins."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import ASSESSORS, Case, Crew
from restoration.case.roads import Place, Roads
from restoration.case.run import Plan, Step, Visit
from restoration.network.safety import mends


@dataclass(frozen=True)
class CrewState:
    crew: Crew
    place: Place  # where its next trip would start
    free: float  # and when
    stock: Mapping[str, int]
    job: Visit | None  # in progress, so it must be finished
    trip: Visit | None  # set out but not started work, so it may be diverted


@dataclass(frozen=True)
class PresentState:
    """What is fixed when a re-plan begins."""

    knowledge: Knowledge
    boundary: int  # the first step that can still change
    begun: tuple[Visit, ...]
    visits: tuple[Visit, ...]  # done or in progress
    steps: tuple[Step, ...]  # before `boundary`
    crews: tuple[CrewState, ...]
    waiting: tuple[Damage, ...]  # reported, with no repair started
    open_switches: frozenset[str]
    served: frozenset[str]
    energy: tuple[float, ...]  # kWh in each storage unit


def find_present(
    case: Case, roads: Roads, knowledge: Knowledge, previous: Plan | None
) -> PresentState:
    now, settings = knowledge.minute, case.settings
    boundary = settings.boundary(now)
    steps = tuple(step for step in (previous.steps if previous else ()) if step.minute < boundary)
    if len(steps) * settings.step_minutes != boundary:
        raise ValueError(f"the previous plan does not reach minute {now:g}")
    if previous is None:
        begun: tuple[Visit, ...] = ()
    elif previous.knowledge.minute == now:
        begun = previous.begun
    else:
        begun = tuple(visit for visit in previous.visits if visit.depart < now)

    visits = [visit for visit in (previous.visits if previous else ()) if visit.crew == ASSESSORS]
    crews = [_follow(crew, case, roads, knowledge, begun, visits) for crew in case.crews]
    for n, state in enumerate(crews):
        if (until := knowledge.choices.delays.get(state.crew.id, 0)) > state.free:
            visits += [diverted(state.trip, now)] if state.trip else []
            crews[n] = replace(state, free=until, trip=None)
    opened = set(steps[-1].open_switches if steps else case.open_at_start)
    for visit in sorted(visits, key=lambda visit: visit.end):
        if visit.action == "open" and visit.end <= now:
            opened.add(visit.target)
        elif visit.action == "close" and visit.end <= now:
            opened.discard(visit.target)
    locked = {
        s: on for s, on in knowledge.choices.locked.items() if case.switch[s].kind != "manual"
    }
    opened = opened - locked.keys() | {name for name in locked if not locked[name]}
    hours = settings.step_minutes / 60
    energy = [
        unit.e_start_kwh
        - sum(
            unit.drain(step.output[unit.id].p_kw, hours) for step in steps if unit.id in step.output
        )
        for unit in case.storage
    ]
    repairs = [visit for visit in visits if visit.action == "repair"]
    waiting = [d for d in knowledge.damage if not any(mends(visit, d) for visit in repairs)]
    return PresentState(
        knowledge=knowledge,
        boundary=boundary,
        begun=begun,
        visits=tuple(visits),
        steps=steps,
        crews=tuple(crews),
        waiting=tuple(sorted(waiting, key=lambda damage: damage.line)),
        open_switches=frozenset(opened | knowledge.tripped),
        served=frozenset(steps[-1].served if steps else ()),
        energy=tuple(energy),
    )


def waiting_for_boundary(case: Case, present: PresentState, jobs: list[Visit]) -> PresentState:
    """With these jobs in progress drawn out to the end of their steps."""
    later = {job.crew: replace(job, end=case.settings.boundary(job.end)) for job in jobs}
    crews = tuple(
        replace(state, job=job, free=max(state.free, job.end))
        if (job := later.get(state.crew.id))
        else state
        for state in present.crews
    )
    visits = tuple(later[visit.crew] if visit in jobs else visit for visit in present.visits)
    return replace(present, crews=crews, visits=visits)


def diverted(trip: Visit, minute: float) -> Visit:
    return Visit(
        trip.crew, "divert", trip.target, trip.depart, minute, minute, minute, standby=trip.standby
    )


def _follow(
    crew: Crew,
    case: Case,
    roads: Roads,
    knowledge: Knowledge,
    begun: tuple[Visit, ...],
    kept: list[Visit],
) -> CrewState:
    """Walk one crew's visits up to now, adding those that stand to `kept`."""
    now = knowledge.minute
    state = CrewState(crew, crew.depot, now, crew.stock, None, None)
    for origin, visit, place in roads.legs(crew, begun):
        if visit.start >= now and visit.standby and visit.action == "divert":
            kept.append(visit := diverted(visit, now))  # whatever comes next is a new trip
            return replace(state, place=roads.after(origin, visit))
        if visit.start >= now:
            return replace(state, place=roads.after(origin, diverted(visit, now)), trip=visit)
        if visit.action == "repair" and visit.end > now:
            damage = next((d for d in knowledge.damage if mends(visit, d)), None)
            if damage is None:  # no fault after all: pack up, and keep the materials
                visit = replace(visit, end=now, stock=state.stock)
            else:
                end = visit.start + damage.allowed_minutes(case)
                visit = replace(visit, end=max(now, end))
        kept.append(visit)
        stock = state.stock if visit.stock is None else visit.stock
        job = visit if visit.end > now else None
        state = CrewState(crew, place, max(now, visit.end), stock, job, None)
    return state
