"""What crews, teams and switches do over time: in a plan, and in the record of the past."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

Action = Literal["repair", "open", "close", "restock", "divert"]
SWITCHING = ("open", "close")  # the switch moves as the job ends
JOBS = ("repair", *SWITCHING)  # a depot stop only serves one of these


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
    abandoned: Action | None = (
        None  # in a `divert`: the job that it went there for, and left undone
    )
    entered: bool = False  # the user has reported on it
    assumed: bool = False  # it counts as done on the plan's word, and nobody has reported that

    @property
    def key(self) -> tuple[str, str, str, float, float]:
        """What tells it from every other visit of a storm."""
        return self.crew, self.action, self.target, self.depart, self.end

    def repairing_at(self, now: float) -> bool:
        """Whether it is a repair that has begun, so that no plan can take the crew off it."""
        return self.action == "repair" and (self.start < now or self.entered)

    def given_up(self, minute: float) -> "Visit":
        """As it stands if the crew is called off at this minute."""
        if self.action != "divert" and (self.start < minute or self.entered):
            start = min(self.start, minute)
            times = self.depart, min(self.arrive, start), start, minute
            return Visit(self.crew, "divert", self.target, *times, abandoned=self.action)
        times = self.depart, minute, minute, minute
        return Visit(self.crew, "divert", self.target, *times, standby=self.standby)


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
class Timeline:
    """Crews' visits, the network's steps and teams' inspections, each in the order of time."""

    visits: tuple[Visit, ...] = ()
    steps: tuple[Step, ...] = ()
    inspections: tuple[Inspection, ...] = ()


@dataclass(frozen=True)
class RecordUpdate:
    """How one report changes the record. A step replaces those from its minute on."""

    minute: float
    done: tuple[Visit, ...] = ()
    withdrawn: tuple[Visit, ...] = ()  # they were recorded as done, and did not happen so
    under_way: tuple[Visit, ...] = ()
    held_back: tuple[Visit, ...] = ()
    steps: tuple[Step, ...] = ()
    inspections: tuple[Inspection, ...] = ()
    next_inspections: tuple[Inspection, ...] = ()


@dataclass(frozen=True)
class Record:
    """What has happened up to `minute`, as far as the field has reported it."""

    minute: float = 0
    done: tuple[Visit, ...] = ()
    # At most one for each crew. Its times after `minute` are only what the crew expects.
    under_way: tuple[Visit, ...] = ()
    # What a crew was to go on to by now, after a job that is still to be confirmed.
    held_back: tuple[Visit, ...] = ()
    steps: tuple[Step, ...] = ()  # those that have begun. The present one can still be changed
    inspections: tuple[Inspection, ...] = ()  # those that have begun
    next_inspections: tuple[Inspection, ...] = ()  # the one that each team is driving to

    def current(self, crew: str) -> Visit | None:
        """The visit that this crew has set out on and not finished."""
        return next((visit for visit in self.under_way if visit.crew == crew), None)

    def rest_of(self, visits: Iterable[Visit]) -> list[Visit]:
        """Those of these visits that are not done."""
        done = {visit.key for visit in self.done}
        return [visit for visit in visits if visit.key not in done]

    def to_do(self, visits: Iterable[Visit]) -> list[Visit]:
        """Those jobs and depot stops of a plan that another plan could still change."""
        return [
            visit
            for visit in self.rest_of(visits)
            if visit.action != "divert"
            and visit.end >= self.minute
            and not visit.repairing_at(self.minute)
        ]

    def next_jobs(self, visits: Iterable[Visit]) -> dict[str, Visit]:
        """By crew: the first job of a plan that another plan could still change."""
        return {v.crew: v for v in reversed(self.to_do(visits)) if v.action in JOBS}

    def updated(self, update: RecordUpdate) -> "Record":
        kept = self.done
        if update.withdrawn:
            kept = tuple(visit for visit in kept if visit not in update.withdrawn)
        steps = self.steps
        if update.steps:
            steps = (*(s for s in steps if s.minute < update.steps[0].minute), *update.steps)
        return Record(
            update.minute,
            in_order((*kept, *update.done)) if update.done else kept,
            update.under_way,
            update.held_back,
            steps,
            self.inspections + update.inspections,
            update.next_inspections,
        )

    def since(self, earlier: "Record") -> RecordUpdate | None:
        """The update that makes this record of the earlier one. None if they are the same."""
        if self == earlier:
            return None
        old, new = ({visit.key: visit for visit in each.done} for each in (earlier, self))
        pairs = enumerate(zip(earlier.steps, self.steps, strict=False))
        same = next((n for n, (was, now) in pairs if was != now), len(earlier.steps))
        return RecordUpdate(
            self.minute,
            tuple(visit for visit in self.done if old.get(visit.key) != visit),
            tuple(visit for visit in earlier.done if new.get(visit.key) != visit),
            self.under_way,
            self.held_back,
            self.steps[same:],
            self.inspections[len(earlier.inspections) :],
            self.next_inspections,
        )


def in_order(visits: Iterable[Visit]) -> tuple[Visit, ...]:
    return tuple(sorted(visits, key=lambda visit: (visit.depart, visit.end, visit.crew)))
