"""The events of a drill, other than orders. None of them asks anything of the planner."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from restoration.case.knowledge import Knowledge
from restoration.case.model import MAX_MINUTES, Case
from restoration.case.run import Plan
from restoration.exercise.events.base import Event
from restoration.exercise.events.clock import Advance, Start, crews_news, due_reports
from restoration.exercise.events.crew_reports import ReportStuck
from restoration.exercise.events.field_reports import ReportDamage
from restoration.exercise.events.what_if import DelayCrew, LoseGenerator, Overrun
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Entry
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.planning.manual.playback import follow
from restoration.planning.replan import UnsafePlanError

Text = Annotated[str, Field(max_length=2000)]
# Assisted: clearances are automatic. Procedure: the trainee tags, grounds, issues and releases.
Level = Literal["assisted", "procedure"]
USUAL_PASS_MARK = 70
News = ReportDamage | LoseGenerator | DelayCrew | Overrun | ReportStuck
Kind = TypeVar("Kind", bound=Event)


def events_of(log: Sequence[Entry], kind: type[Kind]) -> Iterator[Kind]:
    return (entry.event for entry in log if isinstance(entry.event, kind))


def ended(snapshot: Snapshot) -> bool:
    return isinstance(snapshot.log[-1].event, Finish)


def practising(snapshot: Snapshot) -> bool:
    return any(events_of(snapshot.log, Practise))


def followed(loaded: LoadedCase, knowledge: Knowledge, standing: Plan | None) -> Plan:
    try:
        return follow(loaded.context, knowledge, standing)
    except UnsafePlanError as error:
        raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None


class Terms(BaseModel):
    """What the instructor sets."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    level: Level = "assisted"
    exam: bool = False
    pass_mark: Annotated[int, Field(ge=0, le=100)] = USUAL_PASS_MARK


class StartDrill(Start, Terms):
    model_config = Start.model_config

    kind = "drill"
    in_drill = True
    brief: Text = ""
    goal: Text = ""

    def apply(self, before: ReportedState) -> ReportedState:
        return super().apply(before).choosing(by_procedure=self.level == "procedure")


def terms_of(snapshot: Snapshot) -> StartDrill:
    return next(events_of(snapshot.log, StartDrill))


def under_exam(snapshot: Snapshot) -> bool:
    return snapshot.drill and terms_of(snapshot).exam and not ended(snapshot)


class DrillEvent(Event):
    """By default it only leaves a line in the log."""

    in_drill = True

    @property
    def needs_hold(self) -> bool:
        return False

    def accept(self, snapshot: Snapshot) -> Self:
        if ended(snapshot):
            raise RefusedError("This exercise is over. Its debrief is under Train.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return ()


class DrillUpdate(DrillEvent):
    """The clock or the news moves, and the standing orders play on."""

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return (self.apply(before).knowledge,)

    def brings(self, snapshot: Snapshot) -> Plan:
        return followed(snapshot.loaded, snapshot.after(self).knowledge, snapshot.plan)


class Tick(DrillUpdate, Advance):
    """One step of the clock. A report made in mid-step is heard at its end."""

    kind = "tick"

    def accept(self, snapshot: Snapshot) -> Self:
        super().accept(snapshot)
        minute = snapshot.minute + snapshot.case.settings.step_minutes
        if minute > MAX_MINUTES:
            raise RefusedError("The clock can run no further.")
        reports, confirmed = due_reports(snapshot, minute), crews_news(snapshot, minute)
        return type(self)(minute=minute, reports=reports, confirmed=confirmed)

    def first_news(self, before: ReportedState) -> float:
        return self.minute

    def apply(self, before: ReportedState) -> ReportedState:
        return Advance.apply(self, before)


class Surprise(DrillUpdate):
    """From the instructor. `number` is its place among the class's surprises."""

    kind = "surprise"
    number: int
    news: News

    def accept(self, snapshot: Snapshot) -> Self:
        return super().accept(snapshot).model_copy(update={"news": self.news.accept(snapshot)})

    def replay(self, snapshot: Snapshot) -> None:
        super().accept(snapshot)
        self.news.replay(snapshot)

    def apply(self, before: ReportedState) -> ReportedState:
        return self.news.apply(before)

    def describe(self, case: Case) -> list[str]:
        return self.news.describe(case)


class Finish(DrillEvent):
    kind = "finish"
    graded: bool = False  # False in older logs, where a preview could count as an unsafe order

    def accept(self, snapshot: Snapshot) -> Self:
        return super().accept(snapshot).model_copy(update={"graded": True})

    def replay(self, snapshot: Snapshot) -> None:
        self.accept(snapshot)

    def describe(self, case: Case) -> list[str]:
        return ["The exercise ended."]


class Practise(DrillEvent):
    """Starts a branch that does not count."""

    kind = "practise"
    number: int

    def describe(self, case: Case) -> list[str]:
        return ["Replayed from here, for practice."]
