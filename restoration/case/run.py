"""A plan, a finished run, and the figures that are read from their steps."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from restoration.case.knowledge import Knowledge, Physics
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.timeline import Inspection, Step, Timeline, Visit, in_order

Stage = Literal["hold", "first", "settled", "ordered"]
MODEL_NAMES = {"linear": "the linear model", "tightened": "the linear model tightened for AC"}
# A job waits for a clearance, for a tag's removal and then Control's word, for one live side to
# be dropped, or for another job.
Hold = Literal["clearance", "tag", "word", "live", "work"]


@dataclass(frozen=True)
class Proof:
    """What the joint model showed. Costs are weighted kWh from the re-plan to `horizon`."""

    status: Literal["optimal", "time limit", "unproven"]
    solver: str
    horizon: int  # the minute of the model's last step
    cost: float  # of the plan that this proof comes with
    bound: float  # no plan that is done by the horizon costs less
    start_cost: float  # of the plan that the solver had to beat
    # The paper's linear limits, or those tightened where an AC flow came near to them.
    model: Literal["linear", "tightened"] = "linear"

    @property
    def gap(self) -> float:
        """The share of the plan's cost that a better one might save."""
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 1e-9 else 0.0


@dataclass(frozen=True)
class Bound:
    """What the relaxation has proved of one plan, in priority-weighted kWh.

    The energy at stake is what goes unserved from the re-plan on, apart from the load that the
    plan leaves dark for good. Unchecked lines are taken to be clear when they are due.
    """

    at_stake_kwh: float  # under this plan
    least_kwh: float  # under any
    # What the whole storm adds to the stake. None while a line is unchecked or a time is estimated.
    rest_kwh: float | None
    better: "Plan | None" = None  # a verified plan that the solver found
    gain_kwh: float = 0  # and what it saves

    @property
    def gap(self) -> float:
        """The share of the energy at stake that a better plan might save."""
        spare = self.at_stake_kwh - self.least_kwh
        return spare / max(self.at_stake_kwh, spare) if spare > self.tolerance_kwh else 0.0

    @property
    def tolerance_kwh(self) -> float:
        """Figures that differ by less are equal, as far as a solver can tell."""
        return 1e-3 + 1e-5 * self.at_stake_kwh

    @property
    def storm_kwh(self) -> float | None:
        """No plan from here leaves less unserved over the whole storm, the past included."""
        if self.rest_kwh is None:
            return None
        return self.rest_kwh + max(0.0, self.least_kwh - self.tolerance_kwh)


@dataclass(frozen=True)
class Solve:
    minute: float
    first_seconds: float
    seconds: float
    notice: str = ""
    proof: Proof | None = None
    restored_between: tuple[int, int] | None = None  # the 80% range for when all load is back
    # If a bound was asked for: `Bound.storm_kwh`, its gap, and what the solver's plan would save.
    bound_kwh: float | None = None
    bound_gap: float | None = None
    gain_kwh: float | None = None


@dataclass(frozen=True)
class Run:
    strategy: str
    unserved_kwh: float
    visits: tuple[Visit, ...]
    steps: tuple[Step, ...]
    solves: tuple[Solve, ...]
    repair_scale: float = 1
    physics: Physics = "linear"
    inspections: tuple[Inspection, ...] | None = None  # None if the patrols were scripted


@dataclass(frozen=True)
class Clearance:
    """Its crew has tested the line and put grounds on, inside these limits."""

    line: str
    crew: str
    tags: tuple[str, ...]  # switches
    lockouts: tuple[str, ...]  # sources and batteries
    since: float = 0
    issued: bool = False

    def done_with(self, visits: Iterable[Visit], now: float) -> bool:
        """Whether its repair is over. The crew has then taken its grounds off."""
        own = (v for v in visits if (v.action, v.target) == ("repair", self.line))
        return any(self.since <= visit.start and visit.end <= now for visit in own)


@dataclass(frozen=True)
class HeldJob:
    """An ordered job that has no time yet. The crew drives to its first one, and waits there."""

    crew: str
    action: Literal["repair", "open", "close", "restock"]
    target: str
    cause: Hold
    stock: Mapping[str, int] | None = None
    not_before: float | None = None


@dataclass(frozen=True)
class Controls:
    """What a person who dispatches has in force, besides switches and generators."""

    shed: tuple[str, ...] = ()  # buses
    tags: tuple[str, ...] = ()
    lockouts: tuple[str, ...] = ()
    clearances: tuple[Clearance, ...] = ()
    held: tuple[HeldJob, ...] = ()
    patrols: tuple[tuple[str, str], ...] = ()  # in order: a team, and a line of a section to patrol

    def clearance(self, line: str) -> Clearance | None:
        return next((each for each in self.clearances if each.line == line), None)

    def waiting(self) -> dict[str, HeldJob]:
        """By crew, the first job that is held."""
        return {job.crew: job for job in reversed(self.held)}


@dataclass(frozen=True)
class Plan:
    """What is to happen, given what is known. The past is in the knowledge's record.

    Unchecked lines stay dead to the last step. A `hold` plan only makes the present step safe,
    and an `ordered` one is what follows from a person's orders.
    """

    knowledge: Knowledge
    future: Timeline  # with the visits that are under way
    stage: Stage
    seconds: float = 0.0  # from the request to this plan
    notice: str = ""  # for the user: a solver failed, or a fault has no crew
    proof: Proof | None = None  # from the exact planner
    running: tuple[str, ...] = ()  # in an `ordered` plan, the generators that are started
    controls: Controls = Controls()  # likewise
    keeping_kwh: float | None = None  # what it loses by keeping the crews' assignments

    # Views and the verifier read the whole storm: the record, and then the future.
    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        return in_order((*self.knowledge.record.done, *self.future.visits))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return self.knowledge.record.steps + self.future.steps

    @cached_property
    def inspections(self) -> tuple[Inspection, ...]:
        begun = self.knowledge.record.inspections
        return tuple(sorted(begun + self.future.inspections, key=lambda each: each.end))

    def revised(self, **changes: Any) -> "Plan":
        """With other visits, steps or inspections in its future."""
        return replace(self, future=replace(self.future, **changes))

    def ending_at(self, minute: float) -> "Plan":
        """Without the steps after this minute, whether they are recorded or to come."""
        known = self.knowledge
        past, ahead = (
            tuple(step for step in each.steps if step.minute <= minute)
            for each in (known.record, self.future)
        )
        known = replace(known, record=replace(known.record, steps=past))
        return replace(self.revised(steps=ahead), knowledge=known)

    def resting_on(self, knowledge: Knowledge) -> "Plan":
        """The same storm, with all that this knowledge has no record of as its future."""
        record, begun = knowledge.record, {each.line for each in knowledge.record.inspections}
        future = Timeline(
            tuple(record.rest_of(self.visits)),
            self.steps[len(record.steps) :],
            tuple(each for each in self.inspections if each.line not in begun),
        )
        return replace(self, knowledge=knowledge, future=future)


def step_at(steps: Sequence[Step], minute: int) -> Step:
    """The step from this boundary. The last holds for good, while its loads follow profiles."""
    if minute > steps[-1].minute:
        return replace(steps[-1], minute=minute)
    return steps[bisect_right(steps, minute, key=lambda step: step.minute) - 1]


def steps_until(case: Case, steps: Sequence[Step], end: int) -> list[Step]:
    return [step_at(steps, m) for m in range(0, end + 1, case.settings.step_minutes)]


def restored_at(case: Case, steps: Sequence[Step]) -> int | None:
    """The minute from which all load stays served. None if some is dark in the last step."""
    loads, minute = {bus.id for bus in case.buses if bus.p_kw}, None
    for step in reversed(steps):
        if not loads.issubset(step.served):
            break
        minute = step.minute
    return minute


def served_kw(case: Case, step: Step) -> float:
    """By the loads' profiles. What cold loads draw on top is not counted as service."""
    factors = case.factors(step.minute)
    return sum(bus.p_kw * factors[bus.profile] for bus in map(case.bus.__getitem__, step.served))


def unserved_kwh(case: Case, steps: Sequence[Step], *, weighted: bool = False) -> float:
    """Energy not served over all steps but the last, optionally times each bus's priority."""
    total = 0.0
    for step in steps[:-1]:
        served, factors = set(step.served), case.factors(step.minute)
        dark = (bus for bus in case.buses if bus.id not in served)
        total += sum(b.p_kw * factors[b.profile] * (b.priority if weighted else 1) for b in dark)
    return total * case.settings.step_minutes / 60


def unserved_alike(case: Case, plans: Sequence[Plan], *, weighted: bool) -> list[float]:
    """The kWh that each plan leaves unserved, counted to the same minute so that they compare."""
    end = max(plan.steps[-1].minute for plan in plans) + case.settings.step_minutes
    return [unserved_kwh(case, steps_until(case, p.steps, end), weighted=weighted) for p in plans]


class LeftDark(NamedTuple):
    """The load that the last of some steps leaves dark, for good."""

    buses: tuple[str, ...]
    kw: float

    def __str__(self) -> str:
        return f"{self.kw:,.0f} kW stays dark, at bus {some(self.buses)}"


def left_dark(case: Case, steps: Sequence[Step]) -> LeftDark | None:
    served, factors = set(steps[-1].served), case.factors(steps[-1].minute)
    dark = [bus for bus in case.buses if bus.p_kw and bus.id not in served]
    kw = sum(bus.p_kw * factors[bus.profile] for bus in dark)
    return LeftDark(tuple(bus.id for bus in dark), kw) if dark else None
