"""Readings of a drill, for the trainee's panel and the instructor's table."""

from typing import NamedTuple

from restoration.case.run import Step
from restoration.exercise.crew_status import restored_at
from restoration.exercise.events.drill import Surprise, Tick, events_of
from restoration.exercise.events.orders import GiveOrder, TakeHint
from restoration.exercise.snapshot import Snapshot
from restoration.verify.hazards import clearance_tags


class Tally(NamedTuple):
    orders: int
    unsafe: int
    hints: int


def tally(snapshot: Snapshot) -> Tally:
    blocked = [bool(order.blocked) for order in events_of(snapshot.log, GiveOrder)]
    return Tally(blocked.count(False), sum(blocked), len(list(events_of(snapshot.log, TakeHint))))


def tags(snapshot: Snapshot, step: Step) -> dict[str, list[str]]:
    return clearance_tags(snapshot.case, step, snapshot.plan.visits) if snapshot.drill else {}


def all_back(snapshot: Snapshot) -> bool:
    back = restored_at(snapshot)
    return back is not None and back <= snapshot.minute and not snapshot.reported.unchecked


def calls_for_attention(snapshot: Snapshot) -> bool:
    """Whether the step just taken brought news, or the end of a crew's job."""
    event, now = snapshot.log[-1].event, snapshot.minute
    since = now - snapshot.case.settings.step_minutes
    done = any(since < visit.end <= now for visit in snapshot.plan.visits)
    return isinstance(event, Surprise) or (isinstance(event, Tick) and bool(event.reports or done))
