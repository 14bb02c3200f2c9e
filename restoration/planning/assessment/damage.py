"""Sampled damage on the unchecked lines, from the forecast, the reports so far and the trips."""

import math
from typing import NamedTuple

import numpy as np

from restoration.case.knowledge import Knowledge
from restoration.case.model import USUAL_REPAIR_MINUTES, Case
from restoration.network.arrays import Floats, Ints
from restoration.planning.assessment.supply import NO_ZONE
from restoration.planning.context import PlanningContext

# The rate of faults has a gamma prior of this shape: good to about 25% with a forecast, and to
# about 60% without.
FORECAST_SHAPE, GUESS_SHAPE = 16, 3
# A breaker that held may still hide a fault, if that came after one upstream had tripped.
BEHIND_A_BREAKER_THAT_HELD = 0.1
REPAIR_SPREAD = 0.45  # of the logarithm of an estimate, around the usual time
NO_LINE = -1


class SampledDamage(NamedTuple):
    """A row for each sample, and a column for each of its faults."""

    lines: Ints  # `NO_LINE` where a sample has fewer faults than others
    minutes: Floats
    needs: Ints  # by material, along a third axis


def usual_faults(case: Case) -> int:
    """A storm that suits the feeder's size."""
    return min(len(case.lines), max(3, round(math.sqrt(len(case.lines)) / 2)))


class DamageModel:
    """Faults fall independently on each line, at a rate that the reports so far narrow down.
    Behind a tripped breaker there is at least one."""

    def __init__(self, context: PlanningContext, known: Knowledge) -> None:
        case, walks = context.case, context.walks
        self._case, self._known = case, known
        # Half by length and half by the span, since even a short one has poles and fittings.
        exposure = (walks.km + walks.km.mean()) / 2 if walks.km.any() else walks.km + 1
        forecast = case.settings.faults_per_km
        shape = GUESS_SHAPE if forecast is None else FORECAST_SHAPE
        faults = usual_faults(case) if forecast is None else forecast * walks.km.sum()
        guard, held = _protection(context)
        self._exposure = exposure * walks.mask(known.unchecked)
        self._exposure[held[walks.zone]] *= BEHIND_A_BREAKER_THAT_HELD
        self._shape = shape + len(known.damage)
        prior = shape * exposure.sum() / min(max(faults, 1e-9), len(case.lines))
        self._scale = 1 / (prior + exposure.sum() - self._exposure.sum())
        self._guard = guard[walks.zone]
        found = walks.mask(damage.line for damage in known.damage) > 0
        # Trips that no report explains yet. The other lines are taken as one group.
        self._unexplained = np.setdiff1d(self._guard[self._exposure > 0], [*self._guard[found], -1])
        self._guard[~np.isin(self._guard, self._unexplained)] = -1

    @property
    def likely_faults(self) -> float:
        """Roughly, how many are still to be found."""
        return max(len(self._unexplained), self._shape * self._scale * self._exposure.sum())

    def sample(self, count: int, draw: np.random.Generator) -> SampledDamage:
        groups = {g: self._exposure * (self._guard == g) for g in (-1, *self._unexplained)}
        rates = draw.gamma(self._shape, self._scale, 8 * count)
        odds = np.ones_like(rates)
        for guard in self._unexplained:
            odds *= -np.expm1(-rates * groups[guard].sum())
            odds /= odds.max()
        rates = draw.choice(rates, count, p=odds / odds.sum())
        columns = [np.zeros((count, 0), int)]
        for guard, exposure in groups.items():
            if not exposure.any():
                continue
            mean = rates * exposure.sum()
            if guard != -1:  # what is left after the first fault, given that there is one
                mean = np.maximum(0, mean + np.log1p(draw.random(count) * np.expm1(-mean)))
            faults = np.minimum(draw.poisson(mean) + (guard != -1), np.count_nonzero(exposure))
            hit = draw.choice(len(exposure), (count, faults.max()), p=exposure / exposure.sum())
            columns.append(np.where(np.arange(faults.max()) < faults[:, None], hit, NO_LINE))
        lines = -np.sort(-np.hstack(columns), axis=1)
        lines = lines[:, : (lines != NO_LINE).sum(axis=1).max()]
        usual = self._case.settings.usual_repair_minutes or USUAL_REPAIR_MINUTES
        spread = math.hypot(REPAIR_SPREAD, self._case.estimate_error)
        minutes = usual * draw.lognormal(0, spread, lines.shape)
        return SampledDamage(lines, minutes, self._needs(lines.shape, draw))

    def _needs(self, shape: tuple[int, ...], draw: np.random.Generator) -> Ints:
        """Like those of the faults found so far, or else two or three units of any kind."""
        kinds = [resource.id for resource in self._case.resources]
        found = [[damage.needs.get(kind, 0) for kind in kinds] for damage in self._known.damage]
        if not kinds:
            return np.zeros((*shape, 0), int)
        needs = draw.multinomial(draw.integers(2, 4, shape), np.full(len(kinds), 1 / len(kinds)))
        like = draw.integers(0, len(found) + 4, shape)
        needs[like < len(found)] = np.reshape(found, (-1, len(kinds)))[like[like < len(found)]]
        return needs


def _protection(context: PlanningContext) -> tuple[Ints, np.ndarray]:
    """For each zone: the first zone past the tripped breaker that a fault in it would explain,
    or -1; and whether a breaker that held stands between it and one that tripped."""
    supply, tripped = context.supply, set(context.case.tripped)
    guard, held = np.full(len(supply.parent), -1), np.zeros(len(supply.parent), bool)
    for zone, parent in supply.parent.items():
        if parent == NO_ZONE:
            continue
        switch = supply.graph[parent][zone]["switch"]
        if switch.id in tripped:
            guard[zone] = zone
        elif switch.protective:
            held[zone] = held[parent] or guard[parent] != -1
        else:
            guard[zone], held[zone] = guard[parent], held[parent]
    return guard, held
