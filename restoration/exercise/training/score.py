"""One drill played three ways, on the same news: by the trainee, by the planner, and by nobody."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydantic import BaseModel

from restoration.case.model import Case
from restoration.case.run import Plan, served_kw, steps_until, unserved_kwh
from restoration.exercise.contrast import all_served_from
from restoration.exercise.customers import dark_buses
from restoration.exercise.event import Entry, RefusedError
from restoration.exercise.moment import Moment
from restoration.exercise.training.adviser import Adviser
from restoration.exercise.training.events import Happening, Surprise, Tick, events_of, followed

GRACE_MINUTES = 60  # the window runs this far past the planner's finish
EPS_KWH = 1e-6


class Showing(BaseModel):
    """One run, over the window."""

    weighted_kwh: float
    unserved_kwh: float
    restored: int | None
    served_kw: list[float]  # by step
    dark: list[str] = []  # the buses whose load is never restored


class Score(BaseModel):
    window: int
    trainee: Showing
    planner: Showing
    idle: Showing

    @property
    def gain(self) -> float:
        """What there was to save."""
        gain = self.idle.weighted_kwh - self.planner.weighted_kwh
        return gain if gain > EPS_KWH else 0

    @property
    def points(self) -> float:
        saved = self.idle.weighted_kwh - self.trainee.weighted_kwh
        return max(0.0, 100 * saved / self.gain) if self.gain else 0.0


def score(adviser: Adviser, opening: Moment, last: Moment) -> Score:
    """`last` is the moment before the trainee finished. Their orders then play out."""
    case, news = opening.case, list(events_of(last.log, Happening))
    best = taken_over(adviser, opening, news)
    window = case.settings.boundary(best.steps[-1].minute + GRACE_MINUTES)
    return Score(
        window=window,
        trainee=_showing(case, _left_alone(last, (), window), window),
        planner=_showing(case, best, window),
        idle=_showing(case, _left_alone(opening, news, window), window),
    )


def cost(case: Case, plan: Plan, window: int) -> float:
    return unserved_kwh(case, steps_until(case, plan.steps, window), weighted=True)


def taken_over(adviser: Adviser, moment: Moment, news: Sequence[Happening]) -> Plan:
    """The planner runs the storm from here, through `news` and every report still to come."""
    feeder, todo = moment.feeder, list(news)
    while todo and isinstance(todo[-1], Tick):  # how long the trainee took is no news
        todo.pop()
    moment = replace(moment, plan=adviser.plan(feeder, moment.situation.knowledge, moment.plan))
    while todo or moment.situation.unchecked:
        moment = _hear(moment, todo.pop(0) if todo else Tick())
        known, plan = moment.situation.knowledge, moment.plan
        if moment.log[-1].event.describe():
            moment = replace(moment, plan=adviser.plan(feeder, known, plan))
        elif moment.minute > plan.steps[-1].minute:
            moment = replace(moment, plan=feeder.desk.open(known, plan).hold())
    return moment.plan


def _left_alone(moment: Moment, news: Iterable[Happening], window: int) -> Plan:
    todo = iter(news)
    while moment.minute < window:
        moment = played_on(moment, next(todo, Tick()))
    return moment.plan


def played_on(moment: Moment, news: Happening) -> Moment:
    """With no new order."""
    moment = _hear(moment, news)
    return replace(moment, plan=followed(moment.feeder, moment.situation.knowledge, moment.plan))


def _hear(moment: Moment, request: Happening) -> Moment:
    """Judged anew, since the breaker that a fault trips depends on who has been switching."""
    try:
        event = request.accept(moment)
    except RefusedError:
        if isinstance(request, Surprise):
            return moment
        raise
    if _corrects(request) and not _corrects(event):  # this run has finished that repair
        return moment
    return replace(moment, log=(*moment.log, Entry.after(moment.situation, 0, event)))


def _corrects(event: Happening) -> bool:
    return isinstance(event, Surprise) and getattr(event.news, "corrects", False)


def _showing(case: Case, plan: Plan, window: int) -> Showing:
    steps = steps_until(case, plan.steps, window)
    dark = dark_buses(case, plan.steps[-1])
    return Showing(
        weighted_kwh=cost(case, plan, window),
        unserved_kwh=unserved_kwh(case, steps),
        restored=all_served_from(case, plan),
        served_kw=[served_kw(case, step) for step in steps],
        dark=[bus.id for bus in case.buses if bus.id in dark],
    )
