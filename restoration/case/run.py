"""What crews and switches do: visits and steps, as a finished run or as a plan."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from restoration.case.knowledge import Knowledge, Physics
from restoration.case.model import Case
from restoration.case.phrases import some

Stage = Literal["hold", "first", "settled", "ordered"]
MODEL_NAMES = {"linear": "the linear model", "tightened": "the linear model tightened for AC"}
Action = Literal["repair", "open", "close", "restock", "divert"]
# A job waits for a clearance, for a tag's removal and then Control's word, for one live side to
# be dropped, or for another job.
Hold = Literal["clearance", "tag", "word", "live", "work"]


@dataclass(frozen=True)
class Visit:
    """A crew's trip and the job at its end. A `divert` is a trip given up at `arrive`."""

    crew: str
    action: Action
    target: str
    depart: float
    arrive: float
    start: float
    end: float
    stock: Mapping[str, int] | None = None  # on leaving, for visits that change it
    standby: bool = False  # it has no job, and goes to be ready for faults not yet found


class Inspection(NamedTuple):
    """A team's drive to a line, and its patrol from one end to the other."""

    assessor: str
    line: str
    entry: str  # the bus at which it begins
    start: float
    end: float
    # The drive is straight from here, which is not the last line's end if the team was turned.
    origin: tuple[float, float]
    depart: float


@dataclass(frozen=True)
class Output:
    p_kw: float
    q_kvar: float


@dataclass(frozen=True)
class Step:
    """The network from `minute` until the next step. Idle units are left out of `output`."""

    minute: int
    open_switches: tuple[str, ...]
    served: tuple[str, ...]
    output: Mapping[str, Output]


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
class Solve:
    minute: float
    first_seconds: float
    seconds: float
    notice: str = ""
    proof: Proof | None = None
    restored_between: tuple[int, int] | None = None  # the 80% range for when all load is back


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
    """The storm from minute 0: history before `knowledge.minute`, and intention from then on.

    Unchecked lines stay dead to the last step. A `hold` plan only makes the present step safe,
    and an `ordered` one is what follows from a person's orders.
    """

    knowledge: Knowledge
    visits: tuple[Visit, ...]
    steps: tuple[Step, ...]
    stage: Stage
    # The visits that had set out before this minute, as they stood. Another re-plan in the
    # same minute starts from these, so it can take back a diversion.
    begun: tuple[Visit, ...] = ()
    seconds: float = 0.0  # from the request to this plan
    notice: str = ""  # for the user: a solver failed, or a fault has no crew
    proof: Proof | None = None  # from the exact planner
    running: tuple[str, ...] = ()  # in an `ordered` plan, the generators that are started
    controls: Controls = Controls()  # likewise
    inspections: tuple[Inspection, ...] = ()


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
