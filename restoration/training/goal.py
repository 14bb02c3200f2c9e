"""Whether a drill's goal was met, in plain words."""

from typing import NamedTuple

from restoration.case.phrases import count, some
from restoration.exercise.snapshot import Snapshot
from restoration.training.score import Score

IN_GOOD_TIME = 90  # points
BUSES_NAMED = 6


class Goal(NamedTuple):
    met: bool
    text: str


def goal(end: Snapshot, score: Score) -> Goal:
    """It is met if all whom the planner restores are restored, and in good time."""
    dark, back = score.trainee.dark, score.trainee.restored
    if back is not None:
        outcome = f"everyone is back on by {end.case.settings.clock(back)}."
    else:
        customers = count(sum(end.loaded.customers.by_bus[bus] for bus in dark), "customer")
        buses = f"{'buses' if dark[1:] else 'bus'} {some(dark, BUSES_NAMED)}"
        outcome = f"the orders given leave {customers} dark for good, at {buses}."
        if len(dark) > len(score.planner.dark):
            return Goal(False, f"Goal not met: {outcome}")
        outcome += " The planner leaves as many loads dark."
    if score.gain and score.points < IN_GOOD_TIME:
        return Goal(False, f"Goal partly met: {outcome} Load was out for longer than it had to be.")
    return Goal(True, f"Goal met: {outcome}")
