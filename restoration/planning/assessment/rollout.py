"""Plays many sampled storms at once, with a quick stand-in for the planner: the crew that can be
there first takes the most pressing fault that has been reported."""

from collections.abc import Mapping

import numpy as np

from restoration.network.arrays import Floats
from restoration.network.zone_graph import bits
from restoration.planning.assessment.damage import NO_LINE, SampledDamage
from restoration.planning.context import PlanningContext
from restoration.planning.present import PresentState, trip_times

# Of a visit to a manual switch, the share that is added to a repair which one could isolate.
SWITCHING_SHARE = 0.15
NEAR_MINUTES = 60  # a fault that is this far from the next free crew is half as pressing


class Rollout:
    """The faults that wait for a crew, with those of each sample."""

    def __init__(
        self,
        context: PlanningContext,
        present: PresentState,
        damage: SampledDamage,
        overruns: Floats,
        planned: Mapping[str, float] = {},
    ) -> None:
        """`overruns` has, by sample, each waiting repair's true time over its estimate. Those
        that are `planned` to start at a minute keep that order."""
        case, grid, walks = context.case, context.grid, context.walks
        self._context, self._present, count = context, present, len(damage.lines)
        kinds, waiting = [resource.id for resource in case.resources], present.waiting

        def with_known(known: object, sampled: np.ndarray) -> np.ndarray:
            shape = (count, len(waiting), *sampled.shape[2:])
            rows = np.reshape(np.asarray(known, sampled.dtype), shape[1:])
            return np.concatenate((np.broadcast_to(rows, shape), sampled), axis=1)

        self._lines = lines = with_known([grid.line_index[d.line] for d in waiting], damage.lines)
        self._minutes = with_known([d.repair_minutes for d in waiting], damage.minutes)
        self._zones = walks.zone[lines]
        urgency = (context.supply.weighted_kw_beyond[self._zones] + 1e-9) / (30 + self._minutes)
        order = sorted(range(len(waiting)), key=lambda n: planned.get(waiting[n].line, np.inf))
        if planned:
            urgency[:, order] = -np.sort(-urgency[:, order], axis=1)
        self._urgency = urgency
        self._minutes[:, : len(waiting)] *= overruns
        self._minutes[:, [n for n, d in enumerate(waiting) if not case.repairable(d.needs)]] = (
            np.inf
        )
        self._needs = with_known(
            [[d.needs.get(k, 0) for k in kinds] for d in waiting], damage.needs
        )
        self._space = self._needs @ np.array([resource.size for resource in case.resources])
        # Places are numbered for the trips: the crews' own, the depots, and the faulted lines.
        faulted, sites = np.unique(lines, return_inverse=True)
        names = [*(depot.id for depot in case.depots), *(case.lines[n].id for n in faulted)]
        self._trips = trip_times(context.roads, present.crews, names).between
        self._depots = len(present.crews) + np.arange(len(case.depots))
        self._sites = len(present.crews) + len(case.depots) + sites.reshape(lines.shape)
        shut = grid.manual & grid.closed_mask(present.open_switches)
        # Zones that closed manual switches join are dead together, until a crew parts them.
        blocks = (list(bits(zones)) for zones, _ in grid.islands((1 << grid.zone_count) - 1, shut))
        self._blocks = [zones for zones in blocks if zones[1:]]
        visit = case.settings.setup_minutes + case.settings.switch_minutes
        self.by_hand = visit if case.crews else np.inf
        joined = np.isin(self._zones, [zone for zones in self._blocks for zone in zones])
        joined[:, : len(waiting)] &= not planned
        self._minutes += SWITCHING_SHARE * visit * joined

    def ready(self, heard: Floats) -> Floats:
        """When each zone could take supply, with a row for each zone. `heard` has the minute of
        each line's report, in a row for each timetable. Each is played on every sample in turn."""
        grid, present, count = self._context.grid, self._present, len(self._lines)
        checked = np.full((grid.zone_count, len(heard)), present.boundary, float)
        np.maximum.at(checked, self._context.walks.zone, heard.T)
        for job in (c.last for c in present.crews if c.last and c.last.action == "repair"):
            zone = grid.line_zone[grid.line_index[job.target]]
            checked[zone] = np.maximum(checked[zone], job.end)
        safe, sample = checked.repeat(count, axis=1), np.tile(np.arange(count), len(heard))
        found = np.where(self._lines == NO_LINE, np.inf, heard[:, self._lines])
        ends = self._repair_ends(found.reshape(len(sample), self._lines.shape[1]), sample)
        storms, faults = np.nonzero(self._lines[sample] != NO_LINE)
        np.maximum.at(safe, (self._zones[sample[storms], faults], storms), ends[storms, faults])
        for zones in self._blocks:
            safe[zones] = np.minimum(safe[zones].max(axis=0), safe[zones] + self.by_hand)
        return safe

    def _repair_ends(self, found: Floats, sample: np.ndarray) -> Floats:
        case, crews, trips = self._context.case, self._present.crews, self._trips
        ends = np.full_like(found, np.inf)
        if not crews:
            return ends
        found[np.isinf(self._minutes[sample])] = np.inf

        def per_storm(values: list[object]) -> np.ndarray:
            return np.repeat(np.array(values)[None], len(found), axis=0)

        free = per_storm([float(crew.free) for crew in crews])
        place = per_storm(list(range(len(crews))))
        stock = per_storm([[crew.stock.get(r.id, 0) for r in case.resources] for crew in crews])
        # After a depot a truck holds what the next repairs need, so only its room counts.
        room, capacity = np.full_like(free, -1), np.array([crew.crew.capacity for crew in crews])
        for _ in range(found.shape[1]):
            first = found.min(axis=1)
            if not len(storms := np.flatnonzero(first < np.inf)):
                break
            own, next_free = sample[storms], free[storms].argmin(axis=1)
            now = np.maximum(free[storms, next_free], first[storms])
            away = trips(place[storms, next_free, None], self._sites[own])
            reported = found[storms] <= now[:, None]
            fault = (reported * self._urgency[own] / (NEAR_MINUTES + away)).argmax(axis=1)
            site, depots = self._sites[own, fault, None], self._depots[:, None, None]
            needs, space = self._needs[own, fault], self._space[own, fault]
            lacking = (stock[storms] < needs[:, None]).any(axis=2)
            short = np.where(room[storms] < 0, lacking, room[storms] < space[:, None])
            by_depot = (trips(place[storms], depots) + trips(depots, site)).min(axis=0)
            drive = np.where(short, by_depot, trips(place[storms], site))
            arrive = np.maximum(free[storms], found[storms, fault, None]) + drive
            crew, n = arrive.argmin(axis=1), np.arange(len(storms))
            free[storms, crew] = ends[storms, fault] = arrive[n, crew] + self._minutes[own, fault]
            found[storms, fault], place[storms, crew] = np.inf, site[:, 0]
            stock[storms, crew] -= needs
            left = np.where(short[n, crew], np.maximum(capacity[crew], space), room[storms, crew])
            room[storms, crew] = left - space
        return ends
