"""What each of a trainee's decisions cost, judged by what was known when it was made.

The price is the rise in the planner's cost to go: its plan from the state that the decision left,
less its plan from the state before, with no news in between.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pydantic import BaseModel

from restoration.case.run import Plan
from restoration.exercise.events.drill import Surprise, Tick
from restoration.exercise.events.orders import GiveOrder
from restoration.exercise.log import Entry
from restoration.exercise.snapshot import Snapshot
from restoration.planning.manual.hints import next_hint
from restoration.planning.manual.playback import carry_out
from restoration.training.hint_planner import HintPlanner
from restoration.training.score import Score, cost, played_on, taken_over

DECISIONS_SHOWN = 3
MOVES_NAMED = 8
LEAST_POINTS = 0.5  # a smaller price may be the search's luck


class Decision(BaseModel):
    position: int  # in the log, to replay from
    minute: float
    until: float | None  # None if the trainee finished here
    orders: list[str]
    instead: list[str]  # the planner's first moves
    points: float
    due: float | None = None  # if the trainee finished here, when those moves were due


class _Turn(NamedTuple):
    start: int
    end: int  # the tick that closed it
    orders: list[str]


def costliest(
    hint_planner: HintPlanner, at: Callable[[int], Snapshot], last: Snapshot, score: Score
) -> list[Decision]:
    """`at` gives the snapshot of an entry. `last` is the one before the trainee finished."""
    if not score.gain or score.points > 100 - LEAST_POINTS:
        return []
    loaded, case, log, window = last.loaded, last.case, last.log, score.window

    def advice(snapshot: Snapshot) -> Plan:
        return hint_planner.plan(loaded, snapshot.reported.knowledge, snapshot.plan)

    prices: list[tuple[float, _Turn]] = []
    for turn in _turns(log):
        if log[turn.start].reported.minute >= window:
            break
        before = at(log[turn.start].id)
        if turn.end == len(log):
            kwh = score.trainee.weighted_kwh - cost(
                case, taken_over(hint_planner, before, ()), window
            )
        else:
            tick = log[turn.end]
            unaware = before.reported.at(tick.reported.minute).knowledge
            standing = at(tick.id if tick.event.silent else log[turn.end - 1].id).plan
            after = hint_planner.plan(loaded, unaware, standing)
            kwh = cost(case, after, window) - cost(case, advice(before), window)
        prices.append((100 * kwh / score.gain, turn))
    found = []
    for points, (start, end, orders) in sorted(prices, reverse=True)[:DECISIONS_SHOWN]:
        if points >= LEAST_POINTS:
            before = at(log[start].id)
            if end < len(log):
                due, instead = None, list(_moves(before, advice(before)))
            else:
                due, instead = _missing(last, advice, window)
            if end < len(log) and not (orders or instead):
                continue  # the planner would have waited too
            decision = Decision(
                position=start,
                minute=before.minute,
                until=log[end].reported.minute if end < len(log) else None,
                orders=orders,
                instead=instead,
                due=due,
                points=points,
            )
            found.append(decision)
    return found


def _turns(log: tuple[Entry, ...]) -> list[_Turn]:
    """Each step with orders is a turn, and so is each idle stretch between news, and finishing."""
    turns: list[_Turn] = []
    start, orders = 0, list[str]()
    for n, event in enumerate([*(entry.event for entry in log), None]):
        if isinstance(event, GiveOrder) and not event.blocked:
            orders.append(str(event.order))
        elif isinstance(event, Surprise):
            start = n
        elif event is None or isinstance(event, Tick):
            quiet = turns and turns[-1].end == start and log[start].event.silent
            if quiet and event is not None and not orders and not turns[-1].orders:
                start = turns.pop().start
            turns.append(_Turn(start, n, orders))
            start, orders = n, []
    return turns


def _missing(
    snapshot: Snapshot, advice: Callable[[Snapshot], Plan], window: int
) -> tuple[float | None, list[str]]:
    """The first moves that were still to order after finishing, and their minute."""
    plan = advice(snapshot)
    while snapshot.minute < window:
        if moves := list(_moves(snapshot, plan)):
            return snapshot.minute, moves
        snapshot = played_on(snapshot, Tick())
        if not snapshot.log[-1].event.silent:
            plan = advice(snapshot)
    return None, []


def _moves(snapshot: Snapshot, advice: Plan) -> Iterator[str]:
    context, standing = snapshot.loaded.context, snapshot.plan
    for _ in range(MOVES_NAMED):
        if (order := next_hint(context, standing, advice).order) is None:
            return
        yield str(order)
        standing = carry_out(context, standing, order).plan
