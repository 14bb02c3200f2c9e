"""What the user supposes or decides besides reports. The planner works around each choice."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints

from restoration.case.choices import CRITICAL_PRIORITY, without_units
from restoration.case.model import ASSESSORS, Amount, Assessor, Case, Crew, Units
from restoration.case.phrases import some
from restoration.exercise.events.base import Event
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import UNIT_NOUNS, units_text
from restoration.verify.hazards import danger, loop

MAX_DELAY_MINUTES = 48 * 60
MAX_ADDED_CREWS = 20
CallSign = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=12)]


class WhatIf(Event):
    @property
    def priced(self) -> bool:
        return True


class AddCrew(WhatIf):
    kind = "add_crew"
    crew: CallSign
    depot: str
    capacity: Amount
    stock: Units = Field(default_factory=dict)

    def accept(self, snapshot: Snapshot) -> Self:
        case, stock = snapshot.case, {name: units for name, units in self.stock.items() if units}
        _check_newcomer(case, self.crew, self.depot)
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

    def describe(self, case: Case) -> list[str]:
        return [f"Crew {self.crew} added at {self.depot}, with {units_text(case, self.stock)}."]


class AddTeam(WhatIf):
    kind = "add_team"
    team: CallSign
    depot: str
    patrol_kmh: Annotated[float, Field(ge=1, le=1000)]

    def accept(self, snapshot: Snapshot) -> Self:
        if snapshot.reported.patrols == "scripted":
            raise RefusedError("This case's patrols keep a timetable. Give it teams under Feeder.")
        _check_newcomer(snapshot.case, self.team, self.depot)
        if len(snapshot.reported.choices.added_teams) >= MAX_ADDED_CREWS:
            raise RefusedError(f"At most {MAX_ADDED_CREWS} teams can be added.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        team = Assessor(id=self.team, depot=self.depot, patrol_kmh=self.patrol_kmh)
        return before.choosing(added_teams=(*before.choices.added_teams, team))

    def describe(self, case: Case) -> list[str]:
        return [f"Team {self.team} added at {self.depot}, patrolling at {self.patrol_kmh:g} km/h."]


class SendTeam(WhatIf):
    """The team finishes the line that it is on, and then patrols this line's section."""

    kind = "send_team"
    team: str
    line: str

    def accept(self, snapshot: Snapshot) -> Self:
        snapshot.team(self.team)
        begun = (each.line for each in snapshot.plan.inspections if each.start < snapshot.minute)
        if snapshot.line_state(self.line) != "unchecked" or self.line in begun:
            raise RefusedError(f"{self.line} needs no more patrolling.")
        if snapshot.reported.choices.sent.get(self.team) in snapshot.section(self.line):
            raise RefusedError(f"{self.team} has already been sent there.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(sent={**before.choices.sent, self.team: self.line})

    def describe(self, case: Case) -> list[str]:
        return [f"{self.team} sent to the section of {self.line}."]


class DelayCrew(WhatIf):
    """The crew stops for `minutes`, even in a repair. A team finishes the line that it is on."""

    kind = "delay"
    crew: str
    minutes: Annotated[int, Field(ge=1, le=MAX_DELAY_MINUTES)]
    pauses: bool = False  # False in older logs, where a crew first finished its repair

    def accept(self, snapshot: Snapshot) -> Self:
        if not snapshot.is_team(self.crew):
            snapshot.crew_on_duty(self.crew)
        return self.model_copy(update={"pauses": True})

    def replay(self, snapshot: Snapshot) -> None:
        self.accept(snapshot)

    def apply(self, before: ReportedState) -> ReportedState:
        return before.delayed(self.crew, before.minute + self.minutes, pauses=self.pauses)

    def describe(self, case: Case) -> list[str]:
        return [f"{self.crew} delayed by {self.minutes} min."]


class Overrun(WhatIf):
    """The repair takes `minutes` longer than was reported, whether or not it has begun."""

    kind = "overrun"
    line: str
    minutes: Annotated[int, Field(ge=1, le=MAX_DELAY_MINUTES)]

    def accept(self, snapshot: Snapshot) -> Self:
        if snapshot.line_state(self.line) != "damaged":
            raise RefusedError(f"{self.line} needs no repair.")
        if snapshot.reported.damage[self.line].overrun_minutes + self.minutes > MAX_DELAY_MINUTES:
            raise RefusedError("A repair can overrun by two days at most.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        damage = before.damage[self.line]
        longer = replace(damage, overrun_minutes=damage.overrun_minutes + self.minutes)
        return before.told((), [longer])

    def describe(self, case: Case) -> list[str]:
        return [f"The repair of {self.line} overruns by {self.minutes} min."]


class KeepAssignments(WhatIf):
    """Each crew keeps the job that it is heading for, or has next, until that is in hand."""

    kind = "keep"
    jobs: dict[str, tuple[Literal["repair", "open", "close"], str]] = Field(default_factory=dict)

    def accept(self, snapshot: Snapshot) -> Self:
        if snapshot.plan.stage == "hold":
            raise RefusedError("The crews have no assignments until the new plan is ready.")
        if not (jobs := next_jobs(snapshot)):
            raise RefusedError("No crew has a job that a new plan could take from it.")
        return self.model_copy(update={"jobs": jobs})

    def replay(self, snapshot: Snapshot) -> None:
        # The jobs are those of the plan then on screen, which may have improved since.
        for crew, (action, target) in self.jobs.items():
            snapshot.crew(crew)
            if target not in (snapshot.case.line if action == "repair" else snapshot.case.switch):
                raise RefusedError("It does not follow from the events before it.")

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(kept=self.jobs)

    def describe(self, case: Case) -> list[str]:
        jobs = [f"{crew} to {action} {target}" for crew, (action, target) in self.jobs.items()]
        return [f"Assignments kept: {some(jobs, 8)}."]


def next_jobs(snapshot: Snapshot) -> dict[str, tuple[str, str]]:
    """By crew: the action and the target of its first job that a new plan could change."""
    jobs = snapshot.up_to_date.record.next_jobs(snapshot.plan.visits)
    return {crew: (jobs[crew].action, jobs[crew].target) for crew in sorted(jobs)}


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

    def describe(self, case: Case) -> list[str]:
        return [f"Generator {self.generator} lost."]


class LoseUnit(WhatIf):
    """A substation loses its supply, or a battery or a solar plant fails."""

    kind = "lose_unit"
    unit: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not any(unit.id == self.unit for unit in snapshot.case.units):
            raise RefusedError(f"This feeder has no source or battery {self.unit!r:.60}.")
        if self.unit in snapshot.reported.choices.lost:
            raise RefusedError(f"{self.unit} is already lost.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(lost=before.choices.lost | {self.unit})

    def describe(self, case: Case) -> list[str]:
        kind = next(unit.kind for unit in case.units if unit.id == self.unit)
        return [f"{UNIT_NOUNS[kind].capitalize()} {self.unit} lost."]


class LockSwitch(WhatIf):
    """The switch is to be open or closed from now on. A crew goes to a manual one first."""

    kind = "lock"
    switch: str
    closed: bool

    def accept(self, snapshot: Snapshot) -> Self:
        name = self.switch
        if name not in snapshot.case.switch:
            raise RefusedError(f"This feeder has no switch {name!r:.60}.")
        if name in snapshot.reported.choices.locked:
            raise RefusedError(f"{name} is already locked.")
        if name in snapshot.reported.choices.stuck:
            raise RefusedError(f"{name} is stuck, so it stays as it is.")
        _refuse_if_at_work(snapshot, name)
        if self.closed == (name in snapshot.step.open_switches):  # it would have to move
            if snapshot.case.switch[name].hand_operated and not snapshot.case.crews:
                raise RefusedError(f"{name} is moved by hand, and there is no crew to send.")
            if self.closed and (reason := _against_closing(snapshot, name)):
                raise RefusedError(f"{name} cannot be closed now: {reason}.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        kept = {crew: job for crew, job in before.choices.kept.items() if job[1] != self.switch}
        return before.choosing(
            locked={**before.choices.locked, self.switch: self.closed}, kept=kept
        )

    def describe(self, case: Case) -> list[str]:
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

    def describe(self, case: Case) -> list[str]:
        return [f"Bus {self.bus} marked critical."]


class PinJob(WhatIf):
    """Only this crew may repair the line, or work the manual switch."""

    kind = "pin"
    target: str
    crew: str

    def accept(self, snapshot: Snapshot) -> Self:
        case, known, name = snapshot.case, snapshot.reported, self.target
        crew = snapshot.crew_on_duty(self.crew)
        if name in case.switch:
            if not case.switch[name].hand_operated or name in known.choices.locked:
                raise RefusedError(f"No crew visits {name}: it is remote, locked or stuck.")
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
        pins = {**before.choices.pins, self.target: self.crew}
        return before.unpinned(self.target).choosing(pins=pins)

    def describe(self, case: Case) -> list[str]:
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

    def describe(self, case: Case) -> list[str]:
        return ["Re-planned under AC power flow."]


def _check_newcomer(case: Case, name: str, depot: str) -> None:
    if name.lower() in (ASSESSORS, *(each.id.lower() for each in case.staff)):
        raise RefusedError(f"The name {name} is in use.")
    if not name.isprintable():
        raise RefusedError("A name must be printable.")
    if depot not in {each.id for each in case.depots}:
        raise RefusedError(f"This case has no depot {depot!r:.60}.")


def _against_closing(snapshot: Snapshot, name: str) -> str:
    """Only what no remote switching could cure: the planner opens whatever else it must."""
    known, case = snapshot.reported, without_units(snapshot.case, snapshot.reported.choices.lost)
    if name in known.trips.values():
        return "it has just tripped"
    locked, bus = known.choices.locked, case.switch[name].at
    opened = case.remote_switches.union(snapshot.step.open_switches, locked) - {
        name,
        *filter(locked.get, locked),
    }
    if hazard := danger(case, opened, bus, known.knowledge, snapshot.plan.visits, known.minute):
        return f"it could {hazard.reason}"
    if hazard := loop(case, opened, bus):
        ring = [s.id for s in case.switches if s.line in hazard.path and s.id != name]
        return f"it would {hazard.reason}" + f". First lock one of {some(ring)} open" * bool(ring)
    return ""


def _refuse_if_at_work(snapshot: Snapshot, target: str) -> None:
    for visit in snapshot.plan.visits:
        if visit.target == target and visit.start < snapshot.minute < visit.end:
            until = snapshot.case.settings.clock(visit.end)
            raise RefusedError(f"{visit.crew} is at work on {target} until {until}.")
