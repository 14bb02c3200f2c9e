"""One point in an exercise's log, with its plan: all that a view may know."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from restoration.case.choices import amended
from restoration.case.model import Assessor, Case, Crew
from restoration.case.reports import report_minutes
from restoration.case.run import Controls, Plan, step_at
from restoration.case.timeline import RecordUpdate, Step, Visit
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import FIRST_BRANCH, Entry, LoggedEvent
from restoration.exercise.proofs.optimality_check import OptimalityCheck
from restoration.exercise.proofs.plan_proof import PlanProof
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.field.progress import as_followed, due_jobs
from restoration.network.safety import repaired_at

LineState = Literal["unchecked", "damaged", "repaired", "clear"]
PlanStatus = Literal["planning", "settled", "failed"]
FINAL_STAGES = ("settled", "ordered")  # plans that the pool has nothing to add to


class Standing(NamedTuple):
    """In a drill, the network as one entry of the log left it."""

    step: Step
    running: tuple[str, ...]
    controls: Controls

    @classmethod
    def of(cls, plan: Plan) -> "Standing":
        return cls(step_at(plan.steps, int(plan.knowledge.minute)), plan.running, plan.controls)


@dataclass(frozen=True)
class Snapshot:
    """An exercise at one entry of its log, with the plan shown there."""

    loaded: LoadedCase
    log: tuple[Entry, ...]  # from the start of the exercise to this snapshot
    plan: Plan
    previous: Plan | None  # the full plan that this one replaced
    changes: Mapping[int, str]  # by entry: what its re-plan changed
    status: PlanStatus
    notice: str
    version: str  # differs whenever anything here does
    check: OptimalityCheck | None = None  # of this plan, at this entry
    branch: str = FIRST_BRANCH
    branch_count: int = 1
    ahead: tuple[Entry, ...] = ()  # the rest of the branch, if the user has gone back
    stood: Callable[[int], Standing] | None = None  # by entry, for those that have a plan
    preparing: bool = False  # the re-plan waits for the planner to be compiled
    proof: PlanProof | None = None  # of this plan

    @cached_property
    def case(self) -> Case:
        """For views: with added crews and critical loads. Planners take `loaded.case`."""
        return amended(self.loaded.case, self.reported.choices)

    @property
    def reported(self) -> ReportedState:
        return self.log[-1].reported

    @cached_property
    def up_to_date(self) -> ReportedState:
        """What is reported, with a record that runs to the clock. It can lag after a report in
        mid-step, after an order that was carried out at once, and in an earlier release's log."""
        return self.reported.updated(self.progress_to(self.minute))

    @property
    def better(self) -> Plan | None:
        """The plan that the proof found, unless the clock has moved on since."""
        plan = self.proof and self.proof.bound and self.proof.bound.better
        return plan if plan and plan.knowledge == self.up_to_date.knowledge else None

    def progress_to(self, minute: float) -> RecordUpdate | None:
        """What the field adds to the record by following the plan until this minute."""
        known, assumed = self.reported.at(minute).knowledge, not self.reported.scripted
        return as_followed(known, self.plan, assumed=assumed).record.since(known.record)

    def after(self, event: LoggedEvent) -> ReportedState:
        return Entry.after(self.reported, 0, event).reported

    @cached_property
    def assumed(self) -> set[tuple[object, ...]]:
        """The keys of the visits that count as done on the plan's word alone."""
        return {visit.key for visit in self.up_to_date.record.done if visit.assumed}

    @cached_property
    def due_jobs(self) -> list[Visit]:
        """The crews' jobs that wait for the user to confirm them."""
        return due_jobs(self.case, self.reported.knowledge)

    @property
    def drill(self) -> bool:
        """Whether a person gives the orders, and the plan is only what follows from them."""
        return self.log[0].event.in_drill

    @property
    def minute(self) -> float:
        return self.reported.minute

    @property
    def step(self) -> Step:
        return self.plan.steps[int(self.minute // self.case.settings.step_minutes)]

    @property
    def finished(self) -> bool:
        """Whether every line is checked and the plan has run its course."""
        ended = self.minute >= self.plan.steps[-1].minute
        return self.status == "settled" and ended and not self.reported.unchecked

    def admit(self, event: LoggedEvent) -> None:
        """Raises `RefusedError` if this kind of event has no place in this exercise."""
        if event.in_drill != self.drill:
            raise RefusedError(f"That is {'not' if self.drill else 'only'} for training exercises.")

    def crew(self, name: str) -> Crew:
        """Raises `RefusedError` if there is no such crew."""
        for crew in self.case.crews:
            if crew.id == name:
                return crew
        raise RefusedError(f"There is no crew {name!r:.60}.")

    def crew_on_duty(self, name: str) -> Crew:
        """Raises `RefusedError` if there is no such crew, or it is out of service."""
        if name in self.reported.choices.out_of_service:
            raise RefusedError(f"{name} is out of service.")
        return self.crew(name)

    def team(self, name: str) -> Assessor:
        """Raises `RefusedError` if there is no such team."""
        for team in self.case.assessors:
            if team.id == name:
                return team
        raise RefusedError(f"There is no team of assessors {name!r:.60}.")

    def is_team(self, name: object) -> bool:
        return any(team.id == name for team in self.case.assessors)

    def due_lines(self, team: str | None = None, until: float | None = None) -> tuple[str, ...]:
        """The unchecked lines that a team, or any, has patrolled by now or by that minute."""
        until, unchecked = self.minute if until is None else until, self.reported.unchecked
        done = (each for each in self.plan.inspections if each.end <= until + 1e-6)
        return tuple(i.line for i in done if i.line in unchecked and team in (None, i.assessor))

    @cached_property
    def report_minutes(self) -> dict[str, float]:
        """When each unchecked line's report is due, if anyone is to patrol it."""
        return report_minutes(self.case, self.reported.knowledge, self.plan.inspections)

    def section(self, line: str) -> frozenset[str]:
        """The lines that no switch parts from this one."""
        return self.loaded.zones.zones[self.loaded.zones.of_line[line]].lines

    def known_at(self, minute: float) -> ReportedState:
        """What was known and chosen at a minute, or is now if that is to come."""
        return next(e.reported for e in reversed(self.log) if e.reported.minute <= minute)

    def standing_at(self, minute: float) -> Standing:
        """In a drill, as the last order of that minute left things, or as they are now."""
        if minute >= self.minute or self.stood is None:
            return Standing.of(self.plan)
        past = (e for e in reversed(self.log) if e.replans and e.reported.minute <= minute)
        return self.stood(next(past).id)

    def out_of_service(self, step: Step) -> frozenset[str]:
        """The units that give nothing in this step, and cannot lead an island."""
        lost = self.known_at(step.minute).choices.lost
        if not self.drill:
            return lost
        _, running, controls = self.standing_at(step.minute)
        generators = {source.id for source in self.case.sources if source.kind == "generator"}
        return lost.union(generators.difference(running), controls.lockouts)

    def supply(self, step: Step) -> list[str | None]:
        """For each zone, the source that holds it in a step of the plan, past or to come."""
        return self.loaded.supply(step, self.unsafe(step.minute), self.out_of_service(step))

    def line_state(self, line: str) -> LineState:
        """Raises `RefusedError` if the case has no such line."""
        if line not in self.case.line:
            raise RefusedError(f"This feeder has no line {line!r:.60}.")
        if line in self.reported.unchecked:
            return "unchecked"
        if damage := self.reported.damage.get(line):
            mended = repaired_at(damage, self.plan.visits) <= self.minute
            return "repaired" if mended else "damaged"
        return "clear"

    def unsafe(self, minute: float) -> set[str]:
        """The lines that are unchecked or faulted at `minute`, past or planned."""
        known = self.reported
        lines = {line for line, checked in known.checked.items() if checked > minute}
        lines |= {line for line, start, end in self._faulted if start <= minute < end - 1e-6}
        # A plan that has yet to hear a patrol's report keeps those lines dead.
        return lines | known.unchecked | self.plan.knowledge.unchecked

    @cached_property
    def _faulted(self) -> list[tuple[str, float, float]]:
        """Each damaged line, from its report to its repair."""
        damage = self.reported.damage.values()
        return [(d.line, d.reported, repaired_at(d, self.plan.visits)) for d in damage]
