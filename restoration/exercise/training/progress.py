"""Readings of a drill, for the trainee's panel and the instructor's table."""

from typing import NamedTuple

from restoration.case.run import Step
from restoration.exercise.moment import Moment
from restoration.exercise.outlook import restored_at
from restoration.exercise.training.events import Surprise, Tick, events_of
from restoration.exercise.training.orders import GiveOrder, TakeHint
from restoration.network.hazards import clearance_tags


class Tally(NamedTuple):
    orders: int
    unsafe: int
    hints: int


def tally(moment: Moment) -> Tally:
    blocked = [bool(order.blocked) for order in events_of(moment.log, GiveOrder)]
    return Tally(blocked.count(False), sum(blocked), len(list(events_of(moment.log, TakeHint))))


def tags(moment: Moment, step: Step) -> dict[str, list[str]]:
    return clearance_tags(moment.case, step, moment.plan.visits) if moment.drill else {}


def all_back(moment: Moment) -> bool:
    back = restored_at(moment)
    return back is not None and back <= moment.minute and not moment.situation.unchecked


def calls_for_attention(moment: Moment) -> bool:
    """Whether the step just taken brought news, or the end of a crew's job."""
    event, now = moment.log[-1].event, moment.minute
    since = now - moment.case.settings.step_minutes
    done = any(since < visit.end <= now for visit in moment.plan.visits)
    return isinstance(event, Surprise) or (isinstance(event, Tick) and bool(event.reports or done))
