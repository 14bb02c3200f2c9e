"""The assessors' routes: kept from the last plan, made by rule, or judged on sampled damage."""

import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from restoration.case.run import Plan
from restoration.case.timeline import Inspection
from restoration.network.arrays import Floats
from restoration.planning.assessment.damage import DamageModel
from restoration.planning.assessment.rollout import Rollout
from restoration.planning.assessment.sections import Sections, TeamWalks
from restoration.planning.assessment.walks import NO_WALK, TeamState, Walk
from restoration.planning.context import PlanningContext
from restoration.planning.present import PresentState
from restoration.planning.request import Poll

# So many faults are sampled in all, so a larger storm gets fewer samples.
SAMPLED_FAULTS, FEWEST_SAMPLES, MOST_SAMPLES = 600, 8, 96
ROUNDS, TRIES_A_ROUND = 8, 12
# Teams are turned only to save this share of the outage that is still to come.
WORTH_TURNING = 0.003
NEVER_MINUTES = 3 * 24 * 60  # a zone that stays dark counts for this long


class Ranking(NamedTuple):
    """The order of the sections, and those that are not shared."""

    order: tuple[int, ...]
    alone: frozenset[int]


class PatrolRouter:
    """One re-plan's inspections. Each method gives them all, with those that have begun."""

    def __init__(self, context: PlanningContext, present: PresentState, last: Plan | None) -> None:
        self._context, self._present, self._walks = context, present, context.walks
        known, planned = present.knowledge, last.inspections if last else ()
        self._begun, self._teams = known.record.inspections, self._walks.teams(known)
        self._todo = self._walks.mask(known.unchecked.difference(i.line for i in self._begun))
        self._planned = planned
        self._firsts = self._as_ordered(known.choices.sent.items())
        self._after_firsts = [
            self._after(*pair) for pair in zip(self._teams, self._firsts, strict=True)
        ]
        self._free = self._todo.copy()  # the lines that are the planner's to route
        self._free[np.concatenate([NO_WALK, *self._firsts]) >> 1] = 0

    def kept(self) -> tuple[Inspection, ...]:
        """The last plan's routes. They miss the lines of a team that has been withdrawn."""
        return self._inspections(self._kept(), self._firsts)

    def ordered(self, orders: Iterable[tuple[str, str]]) -> tuple[Inspection, ...]:
        """Only what a person has ordered: each team, with a line of a section to patrol."""
        return self._inspections([NO_WALK] * len(self._teams), self._as_ordered(orders))

    def by_rule(self) -> tuple[Inspection, ...]:
        """Those that were planned, if they will do."""
        if self._complete(walks := self._kept()):
            return self._inspections(walks, self._firsts)
        sections = Sections(self._context, self._after_firsts, self._free)
        swept = self._present.knowledge.patrols == "sweep"
        walks = sections.sweep() if swept else sections.shared(next(sections.rankings(0)))
        return self._inspections(walks, self._firsts)

    def best(self, seed: int, poll: Poll) -> tuple[Inspection, ...]:
        """Those that leave least weighted energy unserved, over the samples."""
        if self._present.knowledge.patrols != "planned" or not self._free.any():
            return self.by_rule()
        grid, dice, rollout = self._context.grid, random.Random(seed), self._rollout(seed)
        sections = Sections(self._context, self._after_firsts, self._free)
        shut = grid.manual & grid.closed_mask(self._present.open_switches)
        orders = [tuple(order) for order in sections.rankings(shut)]
        fixed = [sections.sweep()]
        if self._complete(kept := self._kept()):
            fixed.append(kept)
            heard = self._report_ends(kept)
            first = {z: heard[each.walk >> 1].min() for z, each in sections.left.items()}
            orders.append(tuple(sorted(first, key=first.__getitem__)))
        costs: dict[Ranking, float] = {}
        tried = [Ranking(order, frozenset(alone)) for order in orders for alone in ((), order)]
        for _ in range(ROUNDS):
            poll()
            if new := [each for each in dict.fromkeys(tried) if each not in costs]:
                found = self._costs(rollout, [sections.shared(*each) for each in new])
                costs |= zip(new, found, strict=True)
            best = min(costs, key=costs.__getitem__)
            tried = [_changed(best, dice) for _ in range(TRIES_A_ROUND)]
        candidates = [sections.shared(*best), *fixed]
        found = self._costs(rollout, candidates)
        found[2:] *= 1 - WORTH_TURNING
        return self._inspections(candidates[found.argmin()], self._firsts)

    def _rollout(self, seed: int) -> Rollout:
        present = self._present
        model = DamageModel(self._context, present.knowledge)
        faults = 1 + model.likely_faults + len(present.waiting)
        count = int(np.clip(SAMPLED_FAULTS / faults, FEWEST_SAMPLES, MOST_SAMPLES))
        damage = model.sample(count, np.random.default_rng(abs(seed)))
        return Rollout(self._context, present, damage, np.ones((count, len(present.waiting))))

    def _costs(self, rollout: Rollout, candidates: Sequence[TeamWalks]) -> Floats:
        now, step = self._present.boundary, self._context.case.settings.step_minutes
        ends = np.array([self._report_ends(walks) for walks in candidates])
        # A report counts from a boundary. Of two that make the same one, the sooner is safer.
        heard = 0.75 * np.ceil(ends / step) * step + 0.25 * ends
        supply, until = self._context.supply, now + NEVER_MINUTES
        lost = supply.weighted_kw_minutes(rollout.ready(heard), rollout.by_hand, until)
        return lost.reshape(len(ends), -1).mean(axis=1) - now * supply.weighted_kw.sum()

    def _report_ends(self, walks: TeamWalks) -> Floats:
        """For each line, when its patrol ends, or the present minute."""
        ends = np.full(len(self._todo), float(self._present.boundary))
        for each in (each for each in self._begun if each.end > self._present.boundary):
            ends[self._walks.code(each) >> 1] = each.end
        for state, first, walk in zip(self._teams, self._firsts, walks, strict=True):
            whole = np.concatenate((first, walk))
            ends[whole >> 1] = self._walks.times(state, whole)[1]
        return ends

    def _kept(self) -> TeamWalks:
        own: dict[str, list[int]] = {state.team.id: [] for state in self._teams}
        for each in self._planned:
            if each.assessor in own and self._free[(code := self._walks.code(each)) >> 1]:
                own[each.assessor].append(code)
        return [np.array(codes, int) for codes in own.values()]

    def _complete(self, walks: TeamWalks) -> bool:
        return sum(map(len, walks)) == self._free.sum()

    def _as_ordered(self, orders: Iterable[tuple[str, str]]) -> TeamWalks:
        """Teams that are sent to one section share it."""
        grid, number = self._context.grid, {s.team.id: n for n, s in enumerate(self._teams)}
        left = [(number[team], grid.line_zone[grid.line_index[line]]) for team, line in orders]
        teams, walks = list(self._teams), [NO_WALK] * len(self._teams)
        while left:
            # First a section that is next for all who are sent to it.
            next_of = dict(reversed(left))
            waits = {zone for n, zone in left if next_of[n] != zone}
            zone = next((zone for _, zone in left if zone not in waits), left[0][1])
            who, left = [n for n, z in left if z == zone], [p for p in left if p[1] != zone]
            if (todo := self._todo * (self._walks.zone == zone)).any():
                parts = Sections(self._context, [teams[n] for n in who], todo).shared([zone])
                for n, part in zip(who, parts, strict=True):
                    teams[n], walks[n] = self._after(teams[n], part), np.append(walks[n], part)
        return walks

    def _after(self, state: TeamState, walk: Walk) -> TeamState:
        if not len(walk):
            return state
        end = self._walks.times(state, walk)[1][-1]
        return TeamState(state.team, self._walks.points[walk[-1] ^ 1], end)

    def _inspections(self, walks: TeamWalks, firsts: TeamWalks) -> tuple[Inspection, ...]:
        found = list(self._begun)
        for state, first, walk in zip(self._teams, firsts, walks, strict=True):
            found += self._walks.inspections(state, np.concatenate((first, walk)))
        return tuple(sorted(found, key=lambda each: each.end))


def _changed(ranking: Ranking, dice: random.Random) -> Ranking:
    """The first sections matter most, since the rest will be ranked again."""
    order, alone = ranking
    at, to = dice.randrange(len(order)), int(len(order) * dice.random() ** 2)
    if dice.random() < 0.3:
        return Ranking(order, alone ^ {order[to]})
    count = dice.choice((1, 1, 2, 1 + len(order) // 8))
    others = order[:at] + order[at + count :]
    return Ranking(others[:to] + order[at : at + count] + others[to:], alone)
