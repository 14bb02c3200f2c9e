"""The AC check of the plan on screen."""

import math
import threading
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from cachetools import LRUCache, cached

from restoration.case.choices import without_sources
from restoration.case.run import Plan
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import count
from restoration.powerflow.ac_check import AcCheck, AcStep, Breach

CHECKS_KEPT = 8
MARGIN_STEP = 0.005  # pu


class Stretch(NamedTuple):
    """Steps in a row with one kind of breach."""

    first: int  # minutes
    last: int
    worst_at: int
    worst: Breach
    ids: tuple[str, ...]  # all that break this kind of limit


class AcSummary(NamedTuple):
    """The AC check of every step of one plan."""

    steps: int
    warned: int
    voltages: tuple[float, float] | None  # the lowest and the highest
    loading: tuple[float, str] | None  # the highest, and its line
    error: float  # the linear model's worst, in pu
    stretches: list[Stretch]

    @property
    def margin(self) -> float:
        """A round margin that covers the error."""
        return round(MARGIN_STEP * (math.floor(self.error / MARGIN_STEP) + 1), 3)


def ac_step(snapshot: Snapshot, n: int) -> AcStep:
    """Of the user's choices, only a generator that is out of service moves a flow."""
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
    return [] if snapshot.drill or snapshot.status != "settled" else ac_summary(snapshot).stretches


def ac_warning(snapshot: Snapshot) -> str:
    """One line for the hand-over. Empty if there is nothing to warn of."""
    if not (found := unasked_warnings(snapshot)):
        return ""
    worst = max(found, key=lambda stretch: _excess(stretch.worst))
    return (
        f"AC CHECK: a limit is broken in {count(ac_summary(snapshot).warned, 'step')}. "
        f"At worst, at {snapshot.case.settings.clock(worst.worst_at)}, {worst.worst}."
    )


def _excess(breach: Breach) -> float:
    return abs(breach.ac - breach.limit) / (breach.limit or 1)


def _summarize(snapshot: Snapshot) -> AcSummary:
    solved = {step.minute: ac_step(snapshot, n) for n, step in enumerate(snapshot.plan.steps)}
    distinct = {id(ac): ac for ac in solved.values()}.values()
    volts = [(v, ac.linear_voltage[bus]) for ac in distinct for bus, v in ac.voltage.items()]
    kinds = {breach.kind for ac in distinct for breach in ac.breaches}
    return AcSummary(
        steps=len(solved),
        warned=sum(bool(ac.breaches) for ac in solved.values()),
        voltages=(min(volts)[0], max(volts)[0]) if volts else None,
        loading=max(((x, line) for ac in distinct for line, x in ac.loading.items()), default=None),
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
            at, worst = max(found, key=lambda f: _excess(f[1]))
            ids = tuple(dict.fromkeys(breach.id for _, breach in found))
            stretches.append(Stretch(found[0][0], found[-1][0], at, worst, ids))
    return stretches


@lru_cache(CHECKS_KEPT)
def _check(loaded: LoadedCase, lost: frozenset[str]) -> AcCheck:
    return AcCheck(without_sources(loaded.case, lost))
