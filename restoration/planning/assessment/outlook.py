"""When the power may be back: a likely time and an 80% range, from sampled damage and repairs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.reports import report_minutes
from restoration.case.run import Plan
from restoration.field.progress import as_followed
from restoration.network.arrays import Floats
from restoration.planning.assessment.damage import DamageModel, SampledDamage
from restoration.planning.assessment.rollout import Rollout
from restoration.planning.assessment.supply import WAYS
from restoration.planning.context import PlanningContext
from restoration.planning.replan import Replan

# So many faults are sampled in all, so a larger storm gets fewer samples.
SAMPLED_FAULTS, FEWEST_SAMPLES, MOST_SAMPLES = 6000, 60, 400
# The planner differs from its stand-in: by this share of the time left, as a standard deviation.
STAND_IN_ERROR = 0.03
TAILS = (0.1, 0.9)


class TimeRange(NamedTuple):
    """Step boundaries, in minutes."""

    low: int
    likely: int
    high: int


class Outlook:
    """Each load's time in each sampled storm. Where the plan has a time for a load, the samples
    say only how much that moves, so with nothing left in doubt they give the plan's own times."""

    def __init__(self, context: PlanningContext, known: Knowledge, plan: Plan) -> None:
        """`known` may be later than the plan, with no news since."""
        known = as_followed(known, plan)
        case, self._step = context.case, context.case.settings.step_minutes
        self._now = case.settings.boundary(known.minute)
        zone_of, planned = (
            dict(zip(case.bus, context.grid.bus_zone, strict=True)),
            _on_from(case, plan),
        )
        groups: dict[tuple[int, float], int] = {}  # loads that share a zone and a planned time
        self._group = {
            bus: groups.setdefault((zone_of[bus], minute), len(groups))
            for bus, minute in planned.items()
        }
        kw = [case.bus[bus].p_kw for bus in self._group]
        self._kw = np.bincount(np.array(list(self._group.values()), int), kw, len(groups))
        zones, times = np.array([z for z, _ in groups], int), np.array([m for _, m in groups])
        # A time is the boundary that follows it, so a planned one stands for mid-step.
        self._minutes = times[:, None] - self._step / 2
        if in_doubt(case, known, plan):
            self._minutes = self._sampled(Replan(context, known, plan), plan, zones, times)

    def of(self, buses: Iterable[str] | None = None) -> TimeRange | None:
        """From when these loads, or all, stay on. None if that may be never."""
        rows = slice(None) if buses is None else [self._group[b] for b in buses if b in self._group]
        last = np.sort(self._minutes[rows].max(axis=0, initial=-self._step / 2)) / self._step
        low, middle, high = (last[int(share * len(last))] for share in (TAILS[0], 0.5, TAILS[1]))
        if np.isinf(high):
            return None
        # A range of boundaries holds every time from a step before its first.
        likely = int(np.ceil(middle))
        ends = min(likely, int(np.ceil(low + 0.5))), likely, max(likely, int(np.floor(high + 0.5)))
        return TimeRange(*(self._step * n for n in ends))

    def unserved_kwh(self) -> float:
        """From now on, on average. Load that may never be back is left out."""
        finite = np.isfinite(self._minutes).all(axis=1)
        return float(
            self._kw[finite] @ (self._minutes[finite] - self._now).clip(0).mean(axis=1) / 60
        )

    def served_shares(self, minutes: Iterable[int]) -> list[tuple[float, float]]:
        """At each minute, the 80% range of the share of the load that is back for good."""
        served = np.array([self._kw @ (self._minutes <= minute) for minute in minutes])
        low, high = np.quantile(served / (self._kw.sum() or 1), TAILS, axis=1).tolist()
        return list(zip(low, high, strict=True))

    def _sampled(self, replan: Replan, plan: Plan, zones: np.ndarray, planned: Floats) -> Floats:
        context, present, draw = replan.context, replan.present, np.random.default_rng(0)
        known, now, step = present.knowledge, self._now, self._step
        model = DamageModel(context, known)
        faults = 1 + model.likely_faults + len(present.waiting)
        count = int(np.clip(SAMPLED_FAULTS / faults, FEWEST_SAMPLES, MOST_SAMPLES))
        overruns = draw.lognormal(0, context.case.estimate_error, (count, len(present.waiting)))
        damage = model.sample(count, draw)
        starts = {visit.target: visit.start for visit in plan.visits if visit.action == "repair"}
        unheard = np.where(context.walks.mask(known.unchecked), np.inf, now)
        heard = unheard.copy()
        for line, due in report_minutes(context.case, known, plan.inspections).items():
            heard[context.grid.line_index[line]] = due if due > known.minute else now + step

        def back(damage: SampledDamage, overruns: Floats, heard: Floats) -> Floats:
            """Restoration minutes, indexed by supply mode, load group and sample."""
            rollout = Rollout(context, present, damage, overruns, starts)
            ready = rollout.ready(heard[None])
            return np.array([context.supply.back(ready, w, rollout.by_hand)[zones] for w in WAYS])

        none = SampledDamage(damage.lines[:1, :0], damage.minutes[:1, :0], damage.needs[:1, :0])
        as_planned = back(none, np.ones_like(overruns[:1]), unheard)[..., 0]
        sampled, n = back(damage, overruns, heard), np.arange(len(zones))
        # A load with no time yet comes back by a tie in half the samples, unless the plan shows
        # that one is too weak.
        by_tie = np.isinf(as_planned[1, :, None]) & (np.arange(count) % 2 == 1)
        unplanned = np.where(by_tie, sampled[1], sampled[0])
        unplanned = (
            np.where(np.isinf(unplanned), sampled[2], unplanned) if known.unchecked else np.inf
        )
        with np.errstate(invalid="ignore"):
            way = np.nan_to_num(abs(as_planned - planned), nan=np.inf).argmin(axis=0)
            moved = np.nan_to_num(
                sampled[way, n] - as_planned[way, n, None], neginf=0, posinf=np.inf
            )
        minutes = np.where(
            np.isinf(planned)[:, None], unplanned, planned[:, None] - step / 2 + moved
        )
        blurred = now + (minutes - now) * draw.lognormal(0, STAND_IN_ERROR, count)
        minutes = np.where(np.isinf(planned)[:, None] | (moved != 0), blurred, minutes)
        minutes = np.maximum(minutes, now + step / 2)
        return np.where(planned[:, None] <= now, planned[:, None] - step / 2, minutes)


def in_doubt(case: Case, known: Knowledge, plan: Plan) -> bool:
    """Whether a line is unchecked, or a repair that has not begun may differ from its estimate."""
    ahead = any(v.action == "repair" and v.start >= known.minute for v in plan.visits)
    return bool(known.unchecked or (ahead and case.estimate_error))


def _on_from(case: Case, plan: Plan) -> dict[str, float]:
    """For each load, the minute from which the plan keeps it on."""
    minutes = {bus.id: np.inf for bus in case.buses if bus.p_kw}
    on, served = set(minutes), None
    for step in reversed(plan.steps):
        if step.served != served:
            on.intersection_update(served := step.served)
        minutes |= dict.fromkeys(on, step.minute)
    return minutes
