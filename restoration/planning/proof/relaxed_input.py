"""One re-plan as the relaxation sees it. Whatever is left out can only lower the bound."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from restoration.milp.one_step import most_served
from restoration.milp.relaxation.connectivity import safe_blocks
from restoration.milp.relaxation.problem import RelaxedProblem, Site, Window
from restoration.milp.relaxation.state_mix import MOST_CHOICES
from restoration.network.arrays import Floats
from restoration.network.phases import phasing_of, reachable
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import Part, ZoneGraph, bits, mask_of
from restoration.planning.jobs import Jobs, Kind
from restoration.planning.present import trip_times
from restoration.planning.schedule import EPS, ScheduleSimulator
from restoration.planning.switching.state_values import SOLVER_LOADS, WHOLE_LOADS, StateEvaluator
from restoration.powerflow.conditions import Conditions, conditions_at

# Past this many blocks and sites times steps, several steps are taken as one.
MOST_SIZE = 5000
SLIGHT = 0.01  # a part that falls short by less than this share is not worth a solve


class FlowLimits:
    """What each part can serve at most, under one set of conditions."""

    def __init__(self, evaluator: StateEvaluator, solved: dict[object, float]) -> None:
        """`solved` is shared, since most parts meet the same conditions in many steps."""
        self._evaluator, self._solved = evaluator, solved

    def rough(self, part: Part) -> float:
        return self._evaluator.upper_bound(part.zones)

    def close(self, part: Part) -> float:
        grid, conditions = self._evaluator.grid, self._evaluator.conditions
        load, units = conditions.load[grid.buses_in(part.zones)], grid.units_in(part.zones)
        if (key := (part, load.tobytes(), conditions.p_max[units].tobytes())) not in self._solved:
            # With phases, a plan need not keep the limits of the linear model.
            most = self._with_its_phases(part) if conditions.phased else self._by_power_flow(part)
            self._solved[key] = min(self.rough(part), most)
        return self._solved[key]

    def _by_power_flow(self, part: Part) -> float:
        evaluator, loads = self._evaluator, self._evaluator.loads(part)
        if not 0 < loads <= SOLVER_LOADS:
            return math.inf
        grid, whole = evaluator.grid, loads <= WHOLE_LOADS
        found = evaluator.estimated(part, grid.normal & part.free)
        if not (found.short and (whole or found.score < self.rough(part) * (1 - SLIGHT))):
            return math.inf
        return most_served(grid, evaluator.trees, part, evaluator.conditions, whole=whole)

    def _with_its_phases(self, part: Part) -> float:
        """The weighted kW of the loads that could be given every phase that they need."""
        grid, usable = self._evaluator.grid, part.shut | part.free
        case, phasing = grid.case, phasing_of(grid.case)
        firm = (
            u for u in grid.units_in(part.zones) if grid.unit_kind[u] in ("substation", "generator")
        )
        lines = (
            line
            for line, zone, switches in zip(
                case.lines, grid.line_zone, grid.line_switches, strict=True
            )
            if part.zones >> zone & 1 and not switches & ~usable
        )
        live = reachable([(grid.units[u].bus, phasing.of_unit(grid.units[u])) for u in firm], lines)
        names = {bus: case.buses[bus].id for bus in grid.buses_in(part.zones)}
        fed = [bus for bus, name in names.items() if not phasing.needed.get(name, 0) & ~live[name]]
        return float(self._evaluator.conditions.weighted_kw[fed].sum())


def relaxed_problem(
    simulator: ScheduleSimulator, trees: TreeBuilder, end: int
) -> tuple[RelaxedProblem, list[int]]:
    """For the steps before minute `end`. Also a job's number for each site."""
    grid, jobs, present = simulator.grid, simulator.jobs, simulator.jobs.present
    numbers, ignored, blocks = _sites(simulator)
    sites = [Site(jobs.table[n].kind is Kind.REPAIR, jobs.table[n].where) for n in numbers]
    step = grid.case.settings.step_minutes
    minutes = range(present.boundary, end, step)
    stride = math.ceil(len(minutes) * (blocks + len(sites)) / MOST_SIZE)
    solved: dict[object, float] = {}
    limits: dict[bytes, FlowLimits] = {}
    conditions_for = cache(lambda minute: _true_weights(grid, minute))
    windows = []
    for first in range(0, len(minutes), stride):
        own = minutes[first : first + stride]
        conditions = _easiest([conditions_for(minute) for minute in own])
        if (key := conditions.load.tobytes() + conditions.p_max.tobytes()) not in limits:
            limits[key] = FlowLimits(StateEvaluator(grid, trees, conditions), solved)
        tripped = grid.switch_mask(present.knowledge.tripped) if own[-1] == minutes[0] else 0
        switches = simulator.start.shut & ~ignored, (grid.remote | ignored) & ~tripped
        unsafe = _unsafe_whatever_is_done(simulator, sites, own[-1])
        hours = len(own) * step / 60
        windows.append(Window(own[-1], hours, conditions, limits[key], unsafe, *switches))
    return RelaxedProblem(grid, sites, *_least_minutes(jobs, numbers), windows), numbers


def _sites(simulator: ScheduleSimulator) -> tuple[list[int], int, int]:
    """The jobs that stand for the sites, the manual switches that are taken to move with no crew,
    and the number of blocks. With many sites, those are the switches among safe zones."""
    grid, jobs = simulator.grid, simulator.jobs
    numbers = [*jobs.repairs, *jobs.opening.values(), *jobs.required] if jobs.present.crews else []
    one_each = {(jobs.table[n].kind is Kind.REPAIR, jobs.table[n].target): n for n in numbers[::-1]}
    numbers = sorted(one_each.values())
    switches = {jobs.table[n].where: n for n in numbers if jobs.table[n].kind is not Kind.REPAIR}
    faulted = {jobs.table[n].where for n in numbers if jobs.table[n].kind is Kind.REPAIR}
    block = safe_blocks(grid, *simulator.start, grid.remote)
    if len(switches) + len(faulted) <= MOST_CHOICES:
        return numbers, 0, len(set(block))
    ignored = mask_of(s for s in switches if len({block[z] for z in grid.sides[s]}) == 1)
    dropped = {switches[switch] for switch in bits(ignored)}
    return [n for n in numbers if n not in dropped], ignored, len(set(block))


def _unsafe_whatever_is_done(
    simulator: ScheduleSimulator, sites: Sequence[Site], minute: int
) -> int:
    gone = Counter(site.where for site in sites if site.repair)
    gone.update(zone for at, zone in simulator.given if at <= minute + EPS)
    return mask_of(zone for zone, count in enumerate(simulator.dangers) if count > gone[zone])


def _true_weights(grid: ZoneGraph, minute: int) -> Conditions:
    """With every load warm, and with nothing to gain from a load of priority 0."""
    conditions = conditions_at(grid, minute, "linear")
    priority = np.array([bus.priority for bus in grid.case.buses])
    return replace(conditions, weighted_kw=priority * conditions.load.real)


def _easiest(steps: Sequence[Conditions]) -> Conditions:
    """Each load at its lightest and each unit at its strongest."""
    loads = np.array([each.load for each in steps])
    return replace(
        steps[0],
        load=np.take_along_axis(loads, abs(loads).argmin(axis=0)[None], axis=0)[0],
        weighted_kw=np.min([each.weighted_kw for each in steps], axis=0),
        p_max=np.max([each.p_max for each in steps], axis=0),
    )


def _least_minutes(jobs: Jobs, numbers: Sequence[int]) -> tuple[Floats, Floats]:
    """`RelaxedProblem.first_end` and `next_minutes`. Stock counts only for a crew's first job."""
    crews, own = jobs.present.crews, [jobs.table[n] for n in numbers]
    depots = [depot.id for depot in jobs.case.depots]
    stops = dict.fromkeys(depots, 0.0)
    stops |= {jobs.table[n].target: jobs.table[n].minutes for n in jobs.opening.values()}
    targets = list(dict.fromkeys([*stops, *(job.target for job in own)]))
    place = {name: n for n, name in enumerate(targets, len(crews))}
    places = np.arange(len(crews) + len(targets))
    trips = trip_times(jobs.roads, crews, targets).between(places[:, None], places)
    # A listed trip, or one that is under way, can make the way by a third place the quicker.
    for name, minutes in stops.items():
        trips = np.minimum(trips, trips[:, [place[name]]] + minutes + trips[place[name]])

    at, work = [place[job.target] for job in own], np.array([job.minutes for job in own])
    yards = [place[name] for name in depots]
    first_end = np.full((len(crews), len(own)), np.inf)
    for crew, state in enumerate(crews):
        by_depot = (trips[crew, yards, None] + trips[yards][:, at]).min(axis=0, initial=np.inf)
        for site, job in enumerate(own):
            if crew in jobs.able[numbers[site]]:
                stocked = all(state.stock.get(r, 0) >= units for r, units in job.needs.items())
                trip = trips[crew, at[site]] if stocked else by_depot[site]
                first_end[crew, site] = state.free + trip + job.minutes
    next_minutes = trips[at][:, at] + work
    np.fill_diagonal(next_minutes, np.inf)
    return first_end, next_minutes
