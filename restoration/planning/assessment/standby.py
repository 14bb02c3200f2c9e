"""Where crews with no job wait: near the faults that are likely to be reported next, with the
materials that those are likely to need."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from restoration.case.choices import in_service
from restoration.case.reports import report_minutes
from restoration.case.roads import SAME_PLACE_KM, Place, TripTimes
from restoration.case.run import Plan
from restoration.case.timeline import Visit, in_order
from restoration.network.arrays import Floats
from restoration.planning.assessment.damage import DamageModel, SampledDamage
from restoration.planning.assessment.truck_loads import TruckLoads
from restoration.planning.context import PlanningContext
from restoration.planning.present import CrewState
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.verify.crews import crew_violations

SAMPLES, ROUNDS, MOST_SITES = 100, 4, 30
WORTH_MINUTES = 1  # the least that a move must save, on average
Kits = dict[str, dict[str, int]]  # by crew: what it would load at a depot


def with_standby(replan: Replan, plan: Plan) -> Plan:
    """The plan, with the trucks at depots reloaded, and a trip for each crew that would be idle
    before the next report. Raises `UnsafePlanError`."""
    known, case = plan.knowledge, replan.context.case
    due = report_minutes(case, known, plan.inspections)
    if not (coming := {line: minute for line, minute in due.items() if minute > known.minute}):
        return plan
    damage = DamageModel(replan.context, known).sample(SAMPLES, np.random.default_rng(0))
    loads = TruckLoads(case, damage)
    plan = plan.revised(visits=in_order([*_reloads(replan, plan, loads), *plan.future.visits]))
    if idle := _idle(replan, plan, min(coming.values())):
        kits = {state.crew.id: loads.best(state.crew, state.crew.stock) for state in idle}
        sites = StandbySites(replan.context, idle, kits, damage, coming)
        plan = plan.revised(visits=in_order(_with_trips(replan, plan, sites.chosen(), kits)))
    judged = in_service(replan.context.true_case, known.choices)
    if broken := list(
        crew_violations(judged, plan.visits, known.damage, known.minute, known.record)
    ):
        raise UnsafePlanError("; ".join(broken[:3]))
    return plan


def _reloads(replan: Replan, plan: Plan, loads: TruckLoads) -> Iterator[Visit]:
    """For each crew that stands at a depot, and whose route does not count on its stock."""
    now, depots = plan.knowledge.minute, {depot.id for depot in replan.context.case.depots}
    stocked = {v.crew for v in plan.visits if v.start >= now and v.stock is not None}
    for state in replan.present.crews:
        crew, place = state.crew, state.place
        ready = state.free == now and not state.trip and crew.id not in stocked
        if ready and place in depots and (load := loads.best(crew, state.stock)) != state.stock:
            yield Visit(crew.id, "restock", str(place), now, now, now, now, load, standby=True)


def _with_trips(
    replan: Replan, plan: Plan, trips: list[tuple[CrewState, str]], kits: Kits
) -> list[Visit]:
    case, roads, visits = replan.context.case, replan.context.roads, list(plan.future.visits)
    for state, target in trips:
        crew, there = state.crew.id, state.free + roads.minutes(state.place, target)
        if state.trip and state.trip.target == target:  # so it is not given up after all
            begun = crew, state.trip.depart
            visits = [state.trip if (v.crew, v.depart) == begun else v for v in visits]
        elif there <= plan.steps[-1].minute:
            visit = Visit(crew, "divert", target, state.free, there, there, there, standby=True)
            to_depot = replace(visit, action="restock", stock=kits[crew])
            visits.append(visit if target in case.line else to_depot)
    return visits


def _idle(replan: Replan, plan: Plan, until: float) -> list[CrewState]:
    """Each crew that runs out of work before this minute, with any standby trip that it is on."""
    found, now = [], plan.knowledge.minute
    for state in replan.present.crews:
        free, place = replan.context.roads.route_end(crew := state.crew, plan.visits, state.free)
        stocks = [v.stock for v in plan.visits if v.crew == crew.id and v.stock is not None]
        trip = plan.knowledge.record.current(crew.id)
        standing_by = trip if trip and trip.standby and free == now else None
        if free < until:
            found.append(CrewState(crew, place, free, [crew.stock, *stocks][-1], trip=standing_by))
    return found


class StandbySites:
    """In each sample, the first faults to be reported each take the nearest crew. Each crew
    heads for the line or depot that is best for its own, and then they are shared out again."""

    def __init__(
        self,
        context: PlanningContext,
        crews: list[CrewState],
        kits: Kits,
        damage: SampledDamage,
        due: dict[str, float],
    ) -> None:
        case, walks, index = context.case, context.walks, context.grid.line_index
        self._crews, self._kits, self._roads = crews, kits, context.roads
        heard = np.full(len(case.lines) + 1, np.inf)  # the last is for `NO_LINE`
        heard[[index[line] for line in due]] = list(due.values())
        urgency = context.supply.weighted_kw_beyond[walks.zone[damage.lines]]
        order = np.lexsort((-urgency, heard[damage.lines]), axis=1)[:, : len(crews)]
        lines = np.take_along_axis(damage.lines, order, axis=1)
        self._needs = np.take_along_axis(damage.needs, order[..., None], axis=1)
        faulted, self._faults = np.unique(lines, return_inverse=True)
        self._faulted, self._heard = [case.lines[n].id for n in faulted], heard[lines]
        self._kinds = [resource.id for resource in case.resources]
        self._depots = [depot.id for depot in case.depots]
        likely = np.unique(lines[np.isfinite(self._heard)])
        self._lines = [case.lines[n].id for n in likely[:: 1 + len(likely) // MOST_SITES]]

    def chosen(self) -> list[tuple[CrewState, str]]:
        """The crews that are to move, and where to."""
        own_way = ([crew.trip.target] if crew.trip else [] for crew in self._crews)
        targets = [[*dict.fromkeys([*self._depots, *self._lines, *own])] for own in own_way]
        # By crew, then by site (the last is where it stands), sample and fault.
        minutes = [self._minutes(*pair) for pair in zip(self._crews, targets, strict=True)]
        sites, rows = [-1] * len(minutes), np.arange(len(self._heard))
        for _ in range(ROUNDS):
            away = np.array([own[site] for own, site in zip(minutes, sites, strict=True)])
            owner = np.full(self._heard.shape, -1)
            for n in range(len(owner.T)):
                nearest = away[..., n].argmin(axis=0)
                owner[:, n] = np.where(np.isfinite(self._heard[:, n]), nearest, -1)
                away[nearest, rows] = np.inf
            for n, crew in enumerate(self._crews):
                mean = minutes[n][:, owner == n].sum(axis=1) / len(rows)
                mean[targets[n].index(crew.trip.target) if crew.trip else -1] -= WORTH_MINUTES
                sites[n] = -1 if mean[-1] <= mean.min() else int(mean.argmin())
        return [
            (c, own[n]) for c, own, n in zip(self._crews, targets, sites, strict=True) if n >= 0
        ]

    def _minutes(self, crew: CrewState, targets: list[str]) -> Floats:
        """To each fault, from as far as the crew has got by the time of its report."""
        places: list[Place] = [*targets, crew.place, *self._depots, *self._faulted]
        times, depots = TripTimes(self._roads, places), len(self._depots)
        origin, sites = len(targets), np.arange(len(targets) + 1)[:, None, None]
        faults = origin + 1 + depots + self._faults.reshape(self._heard.shape)
        way = np.array([*(self._roads.minutes(crew.place, to) for to in targets), 0])[sites]
        driven = np.clip(self._heard - crew.free, 0, way)
        restocked = (driven == way) & (sites < depots)
        own, kit = (
            (self._needs <= [held.get(k, 0) for k in self._kinds]).all(axis=2)
            for held in (crew.stock, self._kits[crew.crew.id])
        )
        by_depot = np.min(
            [
                times.after_turning(origin, sites, driven, way, depot)
                + times.between(depot, faults)
                for depot in range(origin + 1, origin + 1 + depots)
            ],
            axis=0,
        )
        # The sites are drawn from these same samples, so waiting on the very line that is found
        # faulted would seem likelier than it is. It earns no more than waiting beside it.
        beside = self._roads.crew_minutes(SAME_PLACE_KM)
        direct = np.maximum(times.after_turning(origin, sites, driven, way, faults), beside)
        return np.where(np.where(restocked, kit, own), direct, by_depot)
