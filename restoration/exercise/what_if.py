"""What the user supposes or decides besides reports. The planner works around each choice."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.case.model import ASSESSORS, Amount, Crew, Units
from restoration.exercise.event import Event, RefusedError
from restoration.exercise.moment import Moment
from restoration.exercise.situation import Situation
from restoration.exercise.wording import units_text

MAX_DELAY_MINUTES = 48 * 60
MAX_ADDED_CREWS = 20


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

    def accept(self, moment: Moment) -> Self:
        case, stock = moment.case, {name: units for name, units in self.stock.items() if units}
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
        if len(moment.situation.choices.added_crews) >= MAX_ADDED_CREWS:
            raise RefusedError(f"At most {MAX_ADDED_CREWS} crews can be added.")
        return self.model_copy(update={"stock": stock})

    def apply(self, before: Situation) -> Situation:
        crew = Crew(id=self.crew, depot=self.depot, capacity=self.capacity, stock=self.stock)
        return before.choosing(added_crews=(*before.choices.added_crews, crew))

    def describe(self) -> list[str]:
        return [f"Crew {self.crew} added at {self.depot}, with {units_text(self.stock)}."]


class DelayCrew(WhatIf):
    """The crew finishes the job in hand, and sets out no sooner than `minutes` from now."""

    kind = "delay"
    crew: str
    minutes: Annotated[int, Field(ge=1, le=MAX_DELAY_MINUTES)]

    def accept(self, moment: Moment) -> Self:
        moment.crew(self.crew)
        return self

    def apply(self, before: Situation) -> Situation:
        until = before.minute + self.minutes
        return before.choosing(delays={**before.choices.delays, self.crew: until})

    def describe(self) -> list[str]:
        return [f"{self.crew} delayed by {self.minutes} min."]


class LoseGenerator(WhatIf):
    kind = "lose"
    generator: str

    def accept(self, moment: Moment) -> Self:
        if not any(s.id == self.generator and s.kind == "generator" for s in moment.case.sources):
            raise RefusedError(f"This feeder has no generator {self.generator!r:.60}.")
        if self.generator in moment.situation.choices.lost:
            raise RefusedError(f"{self.generator} is already lost.")
        return self

    def apply(self, before: Situation) -> Situation:
        return before.choosing(lost=before.choices.lost | {self.generator})

    def describe(self) -> list[str]:
        return [f"Generator {self.generator} lost."]


class LockSwitch(WhatIf):
    kind = "lock"
    switch: str
    closed: bool

    def accept(self, moment: Moment) -> Self:
        name = self.switch
        if name not in moment.case.switch:
            raise RefusedError(f"This feeder has no switch {name!r:.60}.")
        if name in moment.situation.choices.locked:
            raise RefusedError(f"{name} is already locked.")
        _refuse_if_at_work(moment, name)
        if self.closed == (name in moment.step.open_switches):  # it would have to move
            if moment.case.switch[name].kind == "manual":
                raise RefusedError(f"{name} is moved by hand, so it locks only as it stands.")
            if self.closed:
                raise RefusedError(f"{name} is open. Closing it is left to the planner.")
        return self

    def apply(self, before: Situation) -> Situation:
        return before.choosing(locked={**before.choices.locked, self.switch: self.closed})

    def describe(self) -> list[str]:
        return [f"{self.switch} locked {'closed' if self.closed else 'open'}."]


class MarkCritical(WhatIf):
    kind = "critical"
    bus: str

    def accept(self, moment: Moment) -> Self:
        bus = moment.case.bus.get(self.bus)
        if bus is None or not bus.p_kw:
            raise RefusedError(f"This feeder has no load at bus {self.bus!r:.60}.")
        if bus.priority >= CRITICAL_PRIORITY:
            raise RefusedError(f"Bus {self.bus} is already critical.")
        return self

    def apply(self, before: Situation) -> Situation:
        return before.choosing(critical=before.choices.critical | {self.bus})

    def describe(self) -> list[str]:
        return [f"Bus {self.bus} marked critical."]


class PinJob(WhatIf):
    """Only this crew may repair the line, or work the manual switch."""

    kind = "pin"
    target: str
    crew: str

    def accept(self, moment: Moment) -> Self:
        case, known, name = moment.case, moment.situation, self.target
        crew = moment.crew(self.crew)
        if name in case.switch:
            if case.switch[name].kind != "manual" or name in known.choices.locked:
                raise RefusedError(f"No crew visits {name}: it is remote or locked.")
        elif moment.line_state(name) != "damaged":
            raise RefusedError(f"{name} needs no repair.")
        elif (space := case.space(known.damage[name].needs)) > crew.capacity:
            raise RefusedError(
                f"{crew.id}'s truck holds {crew.capacity:g}, and {name} needs {space:g}."
            )
        if known.choices.pins.get(name) == crew.id:
            raise RefusedError(f"{name} is already pinned to {crew.id}.")
        _refuse_if_at_work(moment, name)
        return self

    def apply(self, before: Situation) -> Situation:
        return before.choosing(pins={**before.choices.pins, self.target: self.crew})

    def describe(self) -> list[str]:
        return [f"{self.target} pinned to {self.crew}."]


def _refuse_if_at_work(moment: Moment, target: str) -> None:
    for visit in moment.plan.visits:
        if visit.target == target and visit.start < moment.minute < visit.end:
            until = moment.case.settings.clock(visit.end)
            raise RefusedError(f"{visit.crew} is at work on {target} until {until}.")
