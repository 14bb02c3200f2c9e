"""The lines that are left to patrol, section by section, and ways to share them among teams."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from restoration.network.arrays import Floats
from restoration.network.zone_graph import bits
from restoration.planning.assessment.supply import NO_ZONE
from restoration.planning.assessment.walks import NO_WALK, TeamState, Walk, backwards
from restoration.planning.context import PlanningContext

TeamWalks = list[Walk]  # by team


class Section(NamedTuple):
    """What is left of one zone."""

    walk: Walk
    entries: np.ndarray
    done_by: Floats  # minutes along the walk, for a team of average speed


class Sections:
    """Ranks the sections, and gives each to the teams that can be there soonest."""

    def __init__(self, context: PlanningContext, teams: Sequence[TeamState], todo: Floats) -> None:
        """`todo` is 1 for each line that is left."""
        self._context, self._walks, self._teams, self._todo = context, context.walks, teams, todo
        kmh = np.mean([state.team.patrol_kmh for state in teams])
        self._speeds = [state.team.patrol_kmh / kmh for state in teams]
        self._average = teams[0].team.model_copy(update={"patrol_kmh": kmh})
        self.left = {
            zone: self._section(self._walks.section(zone))
            for zone in np.unique(self._walks.zone[todo > 0]).tolist()
        }

    def _section(self, whole: Walk) -> Section:
        walk = whole[self._todo[whole >> 1] > 0]
        entries = self._walks.points[walk]
        return Section(
            walk, entries, self._walks.times(TeamState(self._average, entries[0], 0), walk)[1]
        )

    def sweep(self) -> TeamWalks:
        """A depth-first walk in equal lengths. The nearest team takes each."""
        whole, walks = self._walks.depth_first, [NO_WALK] * len(self._teams)
        walk = whole[self._todo[whole >> 1] > 0]
        km = (self._walks.km[walk >> 1] + 1e-9).cumsum()
        cuts = km.searchsorted(km[-1] * np.arange(1, len(walks)) / len(walks), side="right")
        idle = dict(enumerate(self._teams))
        for part in filter(len, np.split(walk, cuts)):
            team = min(idle, key=lambda n: abs(idle[n].place - self._walks.points[part[0]]))
            walks[team] = part
            del idle[team]
        return walks

    def shared(self, order: Iterable[int], alone: Collection[int] = ()) -> TeamWalks:
        """Each section in turn, so that its teams finish together. One team does those that are
        `alone`. Another joins only if it would patrol for longer than it drives."""
        teams, driving = list(self._teams), self._context.roads.driving_minutes
        parts: list[list[Walk]] = [[NO_WALK] for _ in teams]
        for zone in order:
            walk, entries, done_by = self.left[zone]
            ends = entries[0], entries[len(walk) // 2], entries[-1]
            drive = [driving(min(abs(end - state.place) for end in ends)) for state in teams]
            there = [state.free + minutes for state, minutes in zip(teams, drive, strict=True)]
            first, *others = sorted(range(len(teams)), key=there.__getitem__)
            chosen, finish = [first], there[first] + done_by[-1] / self._speeds[first]
            for n in () if zone in alone else others[: len(walk) - 1]:
                speed = sum(self._speeds[each] for each in chosen)
                sooner = (speed * finish + self._speeds[n] * there[n]) / (speed + self._speeds[n])
                if sooner - there[n] > drive[n] / 2:
                    chosen, finish = [*chosen, n], sooner
            if chosen[1:]:
                chosen.sort(key=lambda n: int(abs(entries - teams[n].place).argmin()))
            start, minutes = 0, 0.0
            for n in chosen:
                minutes += (finish - there[n]) * self._speeds[n]
                stop = len(walk) if n == chosen[-1] else int(done_by.searchsorted(minutes))
                if stop > start:
                    work = (done_by[stop - 1] - (start and done_by[start - 1])) / self._speeds[n]
                    part, teams[n] = self._from_nearer_end(teams[n], walk[start:stop], work)
                    parts[n].append(part)
                    start = stop
        return [np.concatenate(own) for own in parts]

    def _from_nearer_end(self, state: TeamState, walk: Walk, work: float) -> tuple[Walk, TeamState]:
        first, last = self._walks.points[walk[0]], self._walks.points[walk[-1] ^ 1]
        if abs(last - state.place) < abs(first - state.place):
            walk, first, last = backwards(walk), last, first
        free = state.free + self._context.roads.driving_minutes(abs(first - state.place)) + work
        return walk, TeamState(state.team, last, free)

    def rankings(self, shut: int) -> Iterator[list[int]]:
        """By load per minute of patrol, no section before the one that would feed it: as normal,
        then with what `shut` manual switches join kept together, then by ties and generators."""
        supply, grid = self._context.supply, self._context.grid
        work = {zone: float(section.done_by[-1]) for zone, section in self.left.items()}
        load = dict(enumerate(supply.weighted_kw.tolist()))
        yield (normal := [z for z in by_horns_rule(supply.parent, load, work) if z in work])
        head: dict[int, int] = {}
        for zone, parent in supply.parent.items():
            joined = (
                parent != NO_ZONE and grid.zone_switches[zone] & grid.zone_switches[parent] & shut
            )
            head[zone] = head[parent] if joined else zone
        sums = [dict.fromkeys(head, 0.0) for _ in range(2)]
        for total, table in zip(sums, (load, work), strict=True):
            for zone, amount in table.items():
                total[head[zone]] += amount
        blocks = {z: head.get(p, NO_ZONE) for z, p in supply.parent.items() if head[z] == z}
        rank = {block: n for n, block in enumerate(by_horns_rule(blocks, *sums))}
        yield sorted(normal, key=lambda zone: rank[head[zone]])
        for roots in filter(None, dict.fromkeys((grid.substations, grid.firm))):
            ways = nx.multi_source_dijkstra_path(
                supply.graph, set(bits(roots)), weight=lambda _, far, __: work.get(far, 0) + 1e-3
            )
            tree = {zone: [NO_ZONE, *ways.get(zone, [zone])][-2] for zone in supply.parent}
            yield [zone for zone in by_horns_rule(tree, load, work) if zone in work]


def by_horns_rule(
    parent: Mapping[int, int], load: Mapping[int, float], work: Mapping[int, float]
) -> list[int]:
    """The order of a forest's nodes with least weighted completion time (Horn, 1972): the group
    with most load per minute goes straight after the group that it must wait for."""
    groups = {node: [node] for node in parent} | {NO_ZONE: []}
    sums = {node: (load.get(node, 0), work.get(node, 0) + 1e-9) for node in groups}
    leader = {node: node for node in groups}
    queue = sorted((-sums[node][0] / sums[node][1], node, 1) for node in parent)
    while queue:
        _, node, size = heapq.heappop(queue)
        if len(groups.get(node, ())) != size:
            continue
        before = leader[parent[node]]
        leader |= dict.fromkeys(groups[node], before)
        groups[before] += groups.pop(node)
        sums[before] = sums[before][0] + sums[node][0], sums[before][1] + sums[node][1]
        if before != NO_ZONE:
            heapq.heappush(queue, (-sums[before][0] / sums[before][1], before, len(groups[before])))
    return groups[NO_ZONE]
