"""Where crews, switches and storage stand when a re-plan begins. It is read from the record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case, Crew
from restoration.case.roads import Place, Roads, TripTimes
from restoration.case.timeline import SWITCHING, Step, Visit
from restoration.field.progress import damage_in_hand, due_jobs
from restoration.network.safety import mends, open_by_hand


@dataclass(frozen=True)
class CrewState:
    """One crew, as the plan takes it over."""

    crew: Crew
    place: Place  # where its next trip would start
    free: float  # and when
    stock: Mapping[str, int]
    last: Visit | None = None  # the repair that it must finish, or a trip that ends now
    trip: Visit | None = None  # it is on its way or at a switch, and may be sent elsewhere
    # Minutes from `free` until the job at the trip's end can start. They are negative if the crew
    # has been getting ready at a switch.
    trip_left: float = 0
    committed: bool = False  # it is known or taken to be at work on that switch


@dataclass(frozen=True)
class PresentState:
    """What is fixed when a re-plan begins."""

    knowledge: Knowledge
    boundary: int  # the first step that can still change
    visits: tuple[Visit, ...]  # those that are done, and each crew's `last`
    steps: tuple[Step, ...]  # before `boundary`
    crews: tuple[CrewState, ...]
    waiting: tuple[Damage, ...]  # reported, with no repair started
    open_switches: frozenset[str]
    served: frozenset[str]
    energy: tuple[float, ...]  # kWh in each storage unit


def find_present(case: Case, roads: Roads, known: Knowledge) -> PresentState:
    record, choices, steps = known.record, known.choices, known.record.steps
    boundary = case.settings.boundary(known.minute)
    if len(steps) * case.settings.step_minutes != boundary:
        raise ValueError(f"the record does not reach minute {known.minute:g}")
    late = {visit.crew for visit in due_jobs(case, known)}
    crews = tuple(_crew_state(crew, case, roads, known, crew.id in late) for crew in case.crews)
    visits = (*record.done, *(state.last for state in crews if state.last))
    repairs = [visit for visit in visits if visit.action == "repair"]
    waiting = [d for d in known.damage if not any(mends(visit, d) for visit in repairs)]

    opened = case.remote_switches.intersection(
        steps[-1].open_switches if steps else case.open_at_start
    )
    opened |= open_by_hand(case, record.done, known.minute)
    fixed = {s: on for s, on in choices.locked.items() if s in case.remote_switches}
    fixed |= choices.stuck
    opened = opened.difference(fixed).union(name for name, closed in fixed.items() if not closed)
    return PresentState(
        knowledge=known,
        boundary=boundary,
        visits=visits,
        steps=steps,
        crews=crews,
        waiting=tuple(sorted(waiting, key=lambda damage: damage.line)),
        open_switches=opened | known.tripped,
        served=frozenset(steps[-1].served if steps else ()),
        energy=_stored_energy(case, steps),
    )


def trip_times(roads: Roads, crews: Sequence[CrewState], targets: Sequence[str]) -> TripTimes:
    """Its places are those of the crews, and then the targets."""
    under_way = {(n, c.trip.target): c.trip_left for n, c in enumerate(crews) if c.trip}
    return TripTimes(roads, [*(state.place for state in crews), *targets], under_way)


def _stored_energy(case: Case, steps: tuple[Step, ...]) -> tuple[float, ...]:
    hours = case.settings.step_minutes / 60
    return tuple(
        unit.e_start_kwh
        - sum(unit.drain(s.output[unit.id].p_kw, hours) for s in steps if unit.id in s.output)
        for unit in case.storage
    )


def _crew_state(crew: Crew, case: Case, roads: Roads, known: Knowledge, late: bool) -> CrewState:
    """A `late` crew's job should be done by now, and is taken to go on for another step."""
    now, done, visit = known.minute, known.record.done, known.record.current(crew.id)
    stock = [crew.stock, *(v.stock for v in done if v.crew == crew.id and v.stock is not None)][-1]
    place = roads.route_end(crew, done)[1]
    free = max(now, known.choices.delays.get(crew.id, 0))
    if visit is None:
        return CrewState(crew, place, free, stock)
    soonest = now + case.settings.step_minutes if late else now
    if visit.repairing_at(now):
        if damage := damage_in_hand(known, visit):
            stock = {r: max(0, units - damage.needs.get(r, 0)) for r, units in stock.items()}
            soonest = max(soonest, visit.start + damage.allowed_minutes(case))
        # With no fault after all, it packs up at once and keeps the materials.
        repair = replace(visit, end=soonest, stock=stock)
        return CrewState(crew, visit.target, max(free, soonest), stock, last=repair)
    stopped = visit.given_up(now)
    place = roads.after(place, stopped)
    if free > now or (visit.standby and visit.action == "divert"):
        return CrewState(crew, place, free, stock, last=stopped)
    if visit.target not in case.switch:
        return CrewState(crew, place, now, stock, None, visit, max(0, visit.arrive - now))
    # Two moves of one switch cannot end together, or nobody could tell which came last.
    moved = [v.end + 1 for v in done if v.action in SWITCHING and v.target == visit.target]
    # A job that ended at this very minute could not have been confirmed yet.
    end = max(soonest, now + 1 if known.choices.confirm else now, *moved)
    end = max(end, visit.end) if visit.entered else end
    start = max(visit.arrive, end - case.settings.switch_minutes)
    return CrewState(crew, place, now, stock, None, visit, start - now, late or visit.entered)
