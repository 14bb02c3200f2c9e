"""What the user supposes or decides besides reports. The planner works around each choice."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

from pydantic import Field, StringConstraints

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.case.model import ASSESSORS, Amount, Crew, Units
from restoration.exercise.events.base import Event
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import units_text

MAX_DELAY_MINUTES = 48 * 60
MAX_ADDED_CREWS = 20
Choice = Literal["add_crew", "delay", "lose", "lock", "critical", "pin"]
Value = TypeVar("Value")
_LIFTED: dict[Choice, str] = {
    "add_crew": "Crew {} withdrawn.",
    "delay": "{} is no longer delayed.",
    "lose": "Generator {} is back.",
    "lock": "{} unlocked.",
    "critical": "Bus {} is no longer critical.",
    "pin": "{} is open to any crew again.",
}


class WhatIf(Event):
    @property
    def priced(self) -> bool:
        return True


class AddCrew(WhatIf):
    kind = "add_crew"
    crew: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=12)]
    depot: str
    capacity: Amount
    stock: Units = Field(default_factory=dict)

    def accept(self, snapshot: Snapshot) -> Self:
        case, stock = snapshot.case, {name: units for name, units in self.stock.items() if units}
        if self.crew.lower() in (ASSESSORS, *(crew.id.lower() for crew in case.crews)):
            raise RefusedError(f"The name {self.crew} is in use.")
        if not self.crew.isprintable():
            raise RefusedError("A crew's name must be printable.")
        if self.depot not in {depot.id for depot in case.depots}:
            raise RefusedError(f"This case has no depot {self.depot!r:.60}.")
        if unknown := stock.keys() - {resource.id for resource in case.resources}:
            raise RefusedError(f"This case has no material {min(unknown)!r:.60}.")
        if case.space(stock) > self.capacity:
            raise RefusedError(f"These materials do not fit a truck that holds {self.capacity:g}.")
        if len(snapshot.reported.choices.added_crews) >= MAX_ADDED_CREWS:
            raise RefusedError(f"At most {MAX_ADDED_CREWS} crews can be added.")
        return self.model_copy(update={"stock": stock})

    def apply(self, before: ReportedState) -> ReportedState:
        crew = Crew(id=self.crew, depot=self.depot, capacity=self.capacity, stock=self.stock)
        return before.choosing(added_crews=(*before.choices.added_crews, crew))

    def describe(self) -> list[str]:
        return [f"Crew {self.crew} added at {self.depot}, with {units_text(self.stock)}."]


class DelayCrew(WhatIf):
    """The crew finishes the job in hand, and sets out no sooner than `minutes` from now."""

    kind = "delay"
    crew: str
    minutes: Annotated[int, Field(ge=1, le=MAX_DELAY_MINUTES)]

    def accept(self, snapshot: Snapshot) -> Self:
        snapshot.crew(self.crew)
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        until = before.minute + self.minutes
        return before.choosing(delays={**before.choices.delays, self.crew: until})

    def describe(self) -> list[str]:
        return [f"{self.crew} delayed by {self.minutes} min."]


class LoseGenerator(WhatIf):
    kind = "lose"
    generator: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not any(s.id == self.generator and s.kind == "generator" for s in snapshot.case.sources):
            raise RefusedError(f"This feeder has no generator {self.generator!r:.60}.")
        if self.generator in snapshot.reported.choices.lost:
            raise RefusedError(f"{self.generator} is already lost.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(lost=before.choices.lost | {self.generator})

    def describe(self) -> list[str]:
        return [f"Generator {self.generator} lost."]


class LockSwitch(WhatIf):
    kind = "lock"
    switch: str
    closed: bool

    def accept(self, snapshot: Snapshot) -> Self:
        name = self.switch
        if name not in snapshot.case.switch:
            raise RefusedError(f"This feeder has no switch {name!r:.60}.")
        if name in snapshot.reported.choices.locked:
            raise RefusedError(f"{name} is already locked.")
        _refuse_if_at_work(snapshot, name)
        if self.closed == (name in snapshot.step.open_switches):  # it would have to move
            if snapshot.case.switch[name].kind == "manual":
                raise RefusedError(f"{name} is moved by hand, so it locks only as it stands.")
            if self.closed:
                raise RefusedError(f"{name} is open. Closing it is left to the planner.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(locked={**before.choices.locked, self.switch: self.closed})

    def describe(self) -> list[str]:
        return [f"{self.switch} locked {'closed' if self.closed else 'open'}."]


class MarkCritical(WhatIf):
    kind = "critical"
    bus: str

    def accept(self, snapshot: Snapshot) -> Self:
        bus = snapshot.case.bus.get(self.bus)
        if bus is None or not bus.p_kw:
            raise RefusedError(f"This feeder has no load at bus {self.bus!r:.60}.")
        if bus.priority >= CRITICAL_PRIORITY:
            raise RefusedError(f"Bus {self.bus} is already critical.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(critical=before.choices.critical | {self.bus})

    def describe(self) -> list[str]:
        return [f"Bus {self.bus} marked critical."]


class PinJob(WhatIf):
    """Only this crew may repair the line, or work the manual switch."""

    kind = "pin"
    target: str
    crew: str

    def accept(self, snapshot: Snapshot) -> Self:
        case, known, name = snapshot.case, snapshot.reported, self.target
        crew = snapshot.crew(self.crew)
        if name in case.switch:
            if case.switch[name].kind != "manual" or name in known.choices.locked:
                raise RefusedError(f"No crew visits {name}: it is remote or locked.")
        elif snapshot.line_state(name) != "damaged":
            raise RefusedError(f"{name} needs no repair.")
        elif (space := case.space(known.damage[name].needs)) > crew.capacity:
            raise RefusedError(
                f"{crew.id}'s truck holds {crew.capacity:g}, and {name} needs {space:g}."
            )
        if known.choices.pins.get(name) == crew.id:
            raise RefusedError(f"{name} is already pinned to {crew.id}.")
        _refuse_if_at_work(snapshot, name)
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(pins={**before.choices.pins, self.target: self.crew})

    def describe(self) -> list[str]:
        return [f"{self.target} pinned to {self.crew}."]


class PlanUnderAc(WhatIf):
    """From now on, plans hold under AC. The past stays as it was."""

    kind = "plan_under_ac"

    def accept(self, snapshot: Snapshot) -> Self:
        if snapshot.reported.physics == "ac":
            raise RefusedError("This exercise is already planned under AC.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return replace(before, physics="ac")

    def describe(self) -> list[str]:
        return ["Re-planned under AC power flow."]


def _refuse_if_at_work(snapshot: Snapshot, target: str) -> None:
    for visit in snapshot.plan.visits:
        if visit.target == target and visit.start < snapshot.minute < visit.end:
            until = snapshot.case.settings.clock(visit.end)
            raise RefusedError(f"{visit.crew} is at work on {target} until {until}.")


class ActiveWhatIf(NamedTuple):
    """A what-if that is in force."""

    choice: Choice
    thing: str  # what kind of thing on the map `id` names
    id: str
    text: str


def active_what_ifs(snapshot: Snapshot) -> list[ActiveWhatIf]:
    case, now, chosen = snapshot.case, snapshot.minute, snapshot.reported.choices
    found = [ActiveWhatIf("add_crew", "crew", c.id, f"{c.id} added") for c in chosen.added_crews]
    for crew, until in chosen.delays.items():
        if until > now:
            text = f"{crew} delayed until {case.settings.clock(until)}"
            found.append(ActiveWhatIf("delay", "crew", crew, text))
    found += (ActiveWhatIf("lose", "unit", name, f"{name} lost") for name in sorted(chosen.lost))
    for name, closed in chosen.locked.items():
        text = f"{name} locked {'closed' if closed else 'open'}"
        found.append(ActiveWhatIf("lock", "switch", name, text))
    found += (
        ActiveWhatIf("critical", "bus", b, f"Bus {b} critical") for b in sorted(chosen.critical)
    )
    for name, crew in chosen.pins.items():
        thing = "switch" if name in case.switch else "line"
        if thing == "switch" or snapshot.line_state(name) == "damaged":
            found.append(ActiveWhatIf("pin", thing, name, f"{name} pinned to {crew}"))
    return found


class Lift(WhatIf):
    kind = "lift"
    choice: Choice
    id: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not any((s.choice, s.id) == (self.choice, self.id) for s in active_what_ifs(snapshot)):
            raise RefusedError(f"No such what-if is in force on {self.id!r:.60}.")
        trips = (visit.depart for visit in snapshot.plan.visits if visit.crew == self.id)
        if self.choice == "add_crew" and any(minute < snapshot.minute for minute in trips):
            raise RefusedError(
                f"{self.id} has set out, so it is part of what happened. "
                "Delay it, or go back in the log to before it left."
            )
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        chosen, id = before.choices, self.id
        match self.choice:
            case "add_crew":
                return before.choosing(
                    added_crews=tuple(crew for crew in chosen.added_crews if crew.id != id),
                    delays=_without(chosen.delays, id),
                    pins={job: crew for job, crew in chosen.pins.items() if crew != id},
                )
            case "delay":
                return before.choosing(delays=_without(chosen.delays, id))
            case "lose":
                return before.choosing(lost=chosen.lost - {id})
            case "lock":
                return before.choosing(locked=_without(chosen.locked, id))
            case "critical":
                return before.choosing(critical=chosen.critical - {id})
            case "pin":
                return before.unpinned(id)

    def describe(self) -> list[str]:
        return [_LIFTED[self.choice].format(self.id)]


def _without(table: Mapping[str, Value], id: str) -> dict[str, Value]:
    return {key: value for key, value in table.items() if key != id}
