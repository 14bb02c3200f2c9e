"""Pass or fail, and why. Safety decides first, then customers left dark, and energy last."""

from typing import NamedTuple

from restoration.case.phrases import count, some
from restoration.exercise.events.drill import Finish, events_of, terms_of
from restoration.exercise.snapshot import Snapshot
from restoration.powerflow.conditions import LEAST_PRIORITY
from restoration.training.progress import tally
from restoration.training.score import Score

BUSES_NAMED = 6


class Verdict(NamedTuple):
    passed: bool | None  # None for a result that is older than verdicts
    reason: str

    @property
    def word(self) -> str:
        return {True: "Pass", False: "Fail", None: "Not graded"}[self.passed]


def verdict(end: Snapshot, score: Score) -> Verdict:
    """`end` is a finished drill."""
    mark, points, faults = terms_of(end).pass_mark, round(score.points), []
    if unsafe := tally(end).unsafe:
        faults.append(f"{count(unsafe, 'unsafe order')} had to be blocked.")
    if dark := _left_dark(end, score):
        buses = f"{'buses' if dark[1:] else 'bus'} {some(dark, BUSES_NAMED)}"
        customers = count(customers_dark(end, dark), "customer")
        faults.append(
            f"The orders leave {customers} dark for good, at {buses}, whom the planner restores."
        )
    if not [*events_of(end.log, Finish)][-1].graded:
        return Verdict(None, "It was finished under an earlier release, which gave only a score.")
    if not faults and score.gain and points < mark:
        faults.append(f"The energy score of {points} is under the pass mark of {mark}.")
    if faults:
        return Verdict(False, " ".join(faults))
    back = score.trainee.restored
    outcome = (
        "nobody stays dark who need not"
        if back is None
        else f"everyone is back on by {end.case.settings.clock(back)}"
    )
    scored = f" The energy score meets the pass mark of {mark}." * bool(score.gain)
    return Verdict(True, f"No order was unsafe, and {outcome}.{scored}")


def customers_dark(end: Snapshot, buses: list[str]) -> int:
    return sum(end.loaded.customers.by_bus[bus] for bus in buses)


def _left_dark(end: Snapshot, score: Score) -> list[str]:
    """Where not all can be served, the trainee may choose others who matter as much."""

    def weighted_kw(buses: list[str]) -> float:
        return sum(
            b.p_kw * max(b.priority, LEAST_PRIORITY) for b in map(end.case.bus.__getitem__, buses)
        )

    own, best = score.trainee.dark, score.planner.dark
    traded = set(best) - set(own) and weighted_kw(own) <= weighted_kw(best) + 1e-6
    return [] if traded else [bus for bus in own if bus not in best]
