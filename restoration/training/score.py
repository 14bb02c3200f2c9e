"""One drill played three ways, on the same news: by the trainee, by the planner, and by nobody."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydantic import BaseModel

from restoration.case.model import Case
from restoration.case.run import Plan, served_kw, steps_until, unserved_kwh
from restoration.exercise.customers import dark_buses
from restoration.exercise.events.base import Event
from restoration.exercise.events.drill import DrillUpdate, Surprise, Tick, events_of, followed
from restoration.exercise.log import Entry
from restoration.exercise.plan_totals import all_served_from
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.network.safety import repaired_at
from restoration.planning.replan import Replan
from restoration.training.hint_planner import HintPlanner

GRACE_MINUTES = 60  # the window runs this far past the planner's finish
EPS_KWH = 1e-6


class RunFigures(BaseModel):
    """One run, over the window."""

    weighted_kwh: float
    unserved_kwh: float
    restored: int | None
    served_kw: list[float]  # by step
    dark: list[str] = []  # the buses whose load is never restored


class Score(BaseModel):
    window: int
    trainee: RunFigures
    planner: RunFigures
    idle: RunFigures

    @property
    def gain(self) -> float:
        """What there was to save."""
        gain = self.idle.weighted_kwh - self.planner.weighted_kwh
        return gain if gain > EPS_KWH else 0

    @property
    def points(self) -> float:
        saved = self.idle.weighted_kwh - self.trainee.weighted_kwh
        return max(0.0, 100 * saved / self.gain) if self.gain else 0.0


def score(hint_planner: HintPlanner, opening: Snapshot, last: Snapshot, graded: bool) -> Score:
    """`last` is the snapshot before the trainee finished. Their orders then play out.

    If `graded`, the interruptions of a return to normal are not charged.
    """
    case, news = opening.case, list(events_of(last.log, DrillUpdate))
    best = taken_over(hint_planner, opening, news)
    window = case.settings.boundary(best.steps[-1].minute + GRACE_MINUTES)
    own = _left_alone(last, (), window)
    return Score(
        window=window,
        trainee=_figures(case, _before_return(last, own) if graded else own, window),
        planner=_figures(case, best, window),
        idle=_figures(case, _left_alone(opening, news, window), window),
    )


def _before_return(last: Snapshot, plan: Plan) -> Plan:
    """Up to when the work was done and everyone was on, if that is also how it ends."""
    case, damage = last.case, plan.knowledge.damage
    news = (e for e in last.log if isinstance(e.event, DrillUpdate) and not e.event.silent)
    done = max(
        [0, *(e.reported.minute for e in news), *(repaired_at(d, plan.visits) for d in damage)]
    )
    loads = {bus.id for bus in case.buses if bus.p_kw}
    whole = [n for n, s in enumerate(plan.steps) if s.minute >= done and loads.issubset(s.served)]
    if len(plan.steps) - 1 not in whole:
        return plan
    return plan.ending_at(plan.steps[whole[0]].minute)


def cost(case: Case, plan: Plan, window: int) -> float:
    return unserved_kwh(case, steps_until(case, plan.steps, window), weighted=True)


def taken_over(hint_planner: HintPlanner, snapshot: Snapshot, news: Sequence[DrillUpdate]) -> Plan:
    """The planner runs the exercise from here, through `news` and every report still to come."""
    loaded, todo = snapshot.loaded, list(news)
    while todo and isinstance(todo[-1], Tick):  # how long the trainee took is no news
        todo.pop()
    snapshot = replace(
        snapshot, plan=hint_planner.plan(loaded, snapshot.reported.knowledge, snapshot.plan)
    )
    while todo or snapshot.reported.unchecked or _estimates_remain(snapshot.plan):
        snapshot = _hear(snapshot, todo.pop(0) if todo else Tick())
        known, plan = snapshot.reported.knowledge, snapshot.plan
        if not snapshot.log[-1].event.silent:
            snapshot = replace(snapshot, plan=hint_planner.plan(loaded, known, plan))
        elif snapshot.minute > plan.steps[-1].minute:
            snapshot = replace(snapshot, plan=Replan(loaded.context, known, plan).hold())
    return snapshot.plan


def _estimates_remain(plan: Plan) -> bool:
    damage = plan.knowledge.damage
    return any(each.estimated and repaired_at(each, plan.visits) < math.inf for each in damage)


def _left_alone(snapshot: Snapshot, news: Iterable[DrillUpdate], window: int) -> Plan:
    todo = iter(news)
    while snapshot.minute < window:
        snapshot = played_on(snapshot, next(todo, Tick()))
    return snapshot.plan


def played_on(snapshot: Snapshot, news: DrillUpdate) -> Snapshot:
    """With no new order."""
    snapshot = _hear(snapshot, news)
    return replace(
        snapshot, plan=followed(snapshot.loaded, snapshot.reported.knowledge, snapshot.plan)
    )


def _hear(snapshot: Snapshot, request: DrillUpdate) -> Snapshot:
    """Judged anew, since the breaker that a fault trips depends on who has been switching."""
    try:
        event = request.accepted(snapshot)
    except RefusedError:
        if isinstance(request, Surprise):
            return snapshot
        raise
    if _corrects(request) and not _corrects(event):  # this run has finished that repair
        return snapshot
    return replace(snapshot, log=(*snapshot.log, Entry.after(snapshot.reported, 0, event)))


def _corrects(event: Event) -> bool:
    return isinstance(event, Surprise) and getattr(event.news, "corrects", False)


def _figures(case: Case, plan: Plan, window: int) -> RunFigures:
    steps = steps_until(case, plan.steps, window)
    dark = dark_buses(case, plan.steps[-1])
    return RunFigures(
        weighted_kwh=cost(case, plan, window),
        unserved_kwh=unserved_kwh(case, steps),
        restored=all_served_from(case, plan),
        served_kw=[served_kw(case, step) for step in steps],
        dark=[bus.id for bus in case.buses if bus.id in dark],
    )
