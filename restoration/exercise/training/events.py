"""The events of a drill, other than orders. None of them asks anything of the planner."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Self, TypeVar

from pydantic import Field

from restoration.case.knowledge import Knowledge
from restoration.case.model import MAX_MINUTES
from restoration.case.run import Plan
from restoration.exercise.event import Entry, Event, RefusedError
from restoration.exercise.feeder import Feeder
from restoration.exercise.moment import Moment
from restoration.exercise.reports import ReportDamage
from restoration.exercise.script import Advance, Start, due_reports
from restoration.exercise.situation import Situation
from restoration.exercise.what_if import DelayCrew, LoseGenerator
from restoration.planning.by_hand import follow
from restoration.planning.desk import UnsafePlanError

Text = Annotated[str, Field(max_length=2000)]
News = ReportDamage | LoseGenerator | DelayCrew
Kind = TypeVar("Kind", bound=Event)


def events_of(log: Sequence[Entry], kind: type[Kind]) -> Iterator[Kind]:
    return (entry.event for entry in log if isinstance(entry.event, kind))


def ended(moment: Moment) -> bool:
    return isinstance(moment.log[-1].event, Finish)


def practising(moment: Moment) -> bool:
    return any(events_of(moment.log, Practise))


def followed(feeder: Feeder, knowledge: Knowledge, standing: Plan | None) -> Plan:
    try:
        return follow(feeder.desk, knowledge, standing)
    except UnsafePlanError as error:
        raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None


class StartDrill(Start):
    kind = "drill"
    in_drill = True
    brief: Text = ""
    goal: Text = ""


class DrillEvent(Event):
    """By default it only leaves a line in the log."""

    in_drill = True
    needs_hold = False

    def accept(self, moment: Moment) -> Self:
        if ended(moment):
            raise RefusedError("This exercise is over. Its debrief is under Train.")
        return self

    def apply(self, before: Situation) -> Situation:
        return before

    def replans(self, before: Situation) -> tuple[Knowledge, ...]:
        return ()


class Happening(DrillEvent):
    """The clock or the news moves, and the standing orders play on."""

    def replans(self, before: Situation) -> tuple[Knowledge, ...]:
        return (self.apply(before).knowledge,)

    def brings(self, moment: Moment) -> Plan:
        return followed(moment.feeder, self.apply(moment.situation).knowledge, moment.plan)


class Tick(Happening, Advance):
    """One step of the clock. A report made in mid-step is heard at its end."""

    kind = "tick"

    def accept(self, moment: Moment) -> Self:
        super().accept(moment)
        minute = moment.minute + moment.case.settings.step_minutes
        if minute > MAX_MINUTES:
            raise RefusedError("The clock can run no further.")
        reports = due_reports(moment.feeder, moment.situation, minute)
        return type(self)(minute=minute, reports=reports)

    def apply(self, before: Situation) -> Situation:
        return Advance.apply(self, before)


class Surprise(Happening):
    """From the instructor. `number` is its place among the class's surprises."""

    kind = "surprise"
    number: int
    news: News

    def accept(self, moment: Moment) -> Self:
        return super().accept(moment).model_copy(update={"news": self.news.accept(moment)})

    def apply(self, before: Situation) -> Situation:
        return self.news.apply(before)

    def describe(self) -> list[str]:
        return self.news.describe()


class Finish(DrillEvent):
    kind = "finish"

    def describe(self) -> list[str]:
        return ["The exercise ended."]


class Practise(DrillEvent):
    """Starts a branch that does not count."""

    kind = "practise"
    number: int

    def describe(self) -> list[str]:
        return ["Replayed from here, for practice."]
