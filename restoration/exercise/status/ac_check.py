"""The AC check of the plan on screen."""

import math
import threading
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from cachetools import LRUCache, cached

from restoration.case.choices import without_units
from restoration.case.phrases import count
from restoration.case.run import Plan
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.snapshot import Snapshot
from restoration.powerflow.ac_check import AcCheck, AcStep, Extreme
from restoration.powerflow.ac_islands import Breach

CHECKS_KEPT = 8
MARGIN_STEP = 0.005  # pu


class Stretch(NamedTuple):
    """Steps in a row with one kind of breach."""

    first: int  # minutes
    last: int
    worst_at: int
    worst: Breach
    ids: tuple[str, ...]  # all that break this kind of limit


class StepMargins(NamedTuple):
    """How near one step comes to its limits. None where nothing is live, or rated."""

    minute: int
    voltage: Extreme | None  # the lowest
    loading: Extreme | None  # the highest


class AcSummary(NamedTuple):
    """The AC check of every step of one plan."""

    margins: list[StepMargins]
    warned: int  # steps that break a limit
    error: float  # the linear model's worst, in pu
    stretches: list[Stretch]

    @property
    def margin(self) -> float:
        """A round voltage margin that covers the error."""
        return round(MARGIN_STEP * (math.floor(self.error / MARGIN_STEP) + 1), 3)


def ac_step(snapshot: Snapshot, n: int) -> AcStep:
    """Of the user's choices, only a unit that is out of service moves a flow."""
    steps = snapshot.plan.steps
    return _check(snapshot.loaded, snapshot.out_of_service(steps[n])).step(steps, n)


# By the plan's identity. Holding the plan keeps its id from being used again.
@cached(
    LRUCache(CHECKS_KEPT), key=lambda snapshot: id(snapshot.plan), condition=threading.Condition()
)
def _summarized(snapshot: Snapshot) -> tuple[Plan, AcSummary]:
    return snapshot.plan, _summarize(snapshot)


def ac_summary(snapshot: Snapshot) -> AcSummary:
    """Every step, past and planned. Worked out once a plan."""
    return _summarized(snapshot)[1]


def unasked_warnings(snapshot: Snapshot) -> list[Stretch]:
    """What is shown outside the AC tab: only of a settled plan, and never in a drill."""
    verified = snapshot.log[0].reported.physics == "ac"  # every step, so there is nothing to find
    if verified or snapshot.drill or snapshot.status != "settled":
        return []
    return ac_summary(snapshot).stretches


def ac_warning(snapshot: Snapshot) -> str:
    """One line for the hand-over. Empty if there is nothing to warn of."""
    if not (found := unasked_warnings(snapshot)):
        return ""
    worst = max(found, key=lambda stretch: stretch.worst.excess)
    return (
        f"AC CHECK: a limit is broken in {count(ac_summary(snapshot).warned, 'step')}. "
        f"At worst, at {snapshot.case.settings.clock(worst.worst_at)}, {worst.worst}."
    )


def _summarize(snapshot: Snapshot) -> AcSummary:
    solved = {step.minute: ac_step(snapshot, n) for n, step in enumerate(snapshot.plan.steps)}
    distinct = {id(ac): ac for ac in solved.values()}.values()
    volts = [(v, ac.linear_voltage[bus]) for ac in distinct for bus, v in ac.voltage.items()]
    kinds = {breach.kind for ac in distinct for breach in ac.breaches}
    return AcSummary(
        margins=[StepMargins(m, ac.lowest_voltage, ac.highest_loading) for m, ac in solved.items()],
        warned=sum(bool(ac.breaches) for ac in solved.values()),
        error=max((abs(ac - linear) for ac, linear in volts), default=0),
        stretches=sorted(
            (stretch for kind in sorted(kinds) for stretch in _stretches(solved, kind)),
            key=lambda stretch: stretch.first,
        ),
    )


def _stretches(solved: dict[int, AcStep], kind: str) -> list[Stretch]:
    steps = ([(at, b) for b in ac.breaches if b.kind == kind] for at, ac in solved.items())
    stretches = []
    for _, alike in groupby(steps, bool):
        if found := [each for step in alike for each in step]:
            at, worst = max(found, key=lambda f: f[1].excess)
            ids = tuple(dict.fromkeys(breach.id for _, breach in found))
            stretches.append(Stretch(found[0][0], found[-1][0], at, worst, ids))
    return stretches


@lru_cache(CHECKS_KEPT)
def _check(loaded: LoadedCase, lost: frozenset[str]) -> AcCheck:
    return AcCheck(without_units(loaded.case, lost))
