"""What the user hears from the crews: how their jobs go, and what has failed."""

import re
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case, Minutes
from restoration.case.timeline import SWITCHING, Action, Visit
from restoration.exercise.events.base import Event
from restoration.exercise.events.correction import Correction
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import failed_trip_text
from restoration.field.corrections import called_off, never_moved, with_damage
from restoration.field.job_reports import JobNews, JobStatus, with_job_news

MAX_REPAIR_MINUTES = 48 * 60
DAY_MINUTES = 24 * 60
TimeOfDay = Annotated[str, Field(max_length=20)]  # as the clock shows it
_DONE = {"repair": "repaired", "open": "opened", "close": "closed"}


def minute_of(snapshot: Snapshot, time: str) -> float:
    """A time as the clock shows it. With no day, it is the one nearest to now."""
    found = re.fullmatch(r"([01]?\d|2[0-3])[:.]?([0-5]\d)(?: *\+(\d{1,2})d)?", time.strip())
    if not found:
        raise RefusedError(f"Give a time such as 13:45, not {time!r}.")
    hours, minutes = map(int, snapshot.case.settings.start.split(":"))
    minute = 60 * (int(found[1]) - hours) + int(found[2]) - minutes
    nearest = round((snapshot.minute - minute) / DAY_MINUTES)
    return minute + DAY_MINUTES * (int(found[3]) if found[3] else nearest)


def _past_minute(snapshot: Snapshot, minute: float | None, time: str | None) -> float:
    """When a report says that something happened: by default, now."""
    at = minute_of(snapshot, time) if time else snapshot.minute if minute is None else minute
    clock = snapshot.case.settings.clock
    if not 0 <= at <= snapshot.minute:
        raise RefusedError(
            f"A report's time must be from {clock(0)} to now, {clock(snapshot.minute)}."
        )
    return at


def _check_on_duty(snapshot: Snapshot, crew: str, minute: float) -> None:
    snapshot.crew_on_duty(crew)
    crews = (*snapshot.loaded.case.crews, *snapshot.known_at(minute).choices.added_crews)
    if all(each.id != crew for each in crews):
        raise RefusedError(f"{crew} had not been added by {snapshot.case.settings.clock(minute)}.")


class SetConfirm(Event):
    """From now on, no crew's job counts as done until it is confirmed; or else each does again."""

    kind = "confirm_mode"
    on: bool

    def accept(self, snapshot: Snapshot) -> Self:
        if self.on == snapshot.reported.choices.confirm:
            raise RefusedError(f"Confirming jobs is {'on' if self.on else 'off'} already.")
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        return before.choosing(confirm=self.on)

    def describe(self, case: Case) -> list[str]:
        if self.on:
            return ["Jobs now count as done only once they are confirmed."]
        return ["Jobs are taken to go as planned again."]


class ReportJob(Correction):
    """A crew has arrived at a job, is still working on it, or has done it."""

    kind = "job"
    crew: str
    target: str
    status: JobStatus
    minute: Minutes | None = None
    until: Minutes | None = None  # for a crew that is working
    time: TimeOfDay | None = None  # from a form, in place of `until` or else of `minute`
    # The moves of that switch that were still planned, to tell which one the report is on.
    planned: tuple[Visit, ...] = ()
    expected: Minutes | None = None  # how long the repair was to take

    def accept(self, snapshot: Snapshot) -> Self:
        ahead = snapshot.up_to_date.record.to_do(snapshot.plan.visits)
        moves = tuple(v for v in ahead if v.action in SWITCHING and v.target == self.target)
        damage = snapshot.reported.damage.get(self.target)
        filled = {"planned": moves, "expected": damage and damage.allowed_minutes(snapshot.case)}
        return Correction.accept(self.model_copy(update=filled), snapshot)

    def checked(self, snapshot: Snapshot) -> Self:
        working, name = self.status == "working", self.target
        minute = _past_minute(snapshot, self.minute, None if working else self.time)
        until = minute_of(snapshot, self.time) if working and self.time else self.until
        _check_on_duty(snapshot, self.crew, minute)
        if working and not minute < (until or 0) <= minute + MAX_REPAIR_MINUTES:
            after = snapshot.case.settings.clock(minute) if self.time else f"minute {minute:g}"
            raise RefusedError(f"Give a time after {after} for the job's end, within two days.")
        if name in snapshot.reported.choices.stuck:
            raise RefusedError(f"{name} is stuck. First say that it moves again.")
        if switch := snapshot.case.switch.get(name):
            if not switch.hand_operated:
                raise RefusedError(f"{name} is moved from the control room, and by no crew.")
        elif snapshot.line_state(name) in ("unchecked", "clear"):
            raise RefusedError(f"No fault is reported on {name}. Report its damage first.")
        filled = {"minute": minute, "until": until if working else None, "time": None}
        return self.model_copy(update=filled)

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        assert self.minute is not None
        news = JobNews(snapshot.crew(self.crew), self.target, self.status, self.minute, self.until)
        return with_job_news(case, snapshot.loaded.context.roads, known, news, self.planned)

    def apply(self, before: ReportedState) -> ReportedState:
        if self.status == "done":
            return super().apply(before).unpinned(self.target)
        at_work = before.delayed(self.crew, None)
        return super().apply(at_work).unpinned(self.target)

    def describe(self, case: Case) -> list[str]:
        at = case.settings.clock(self.minute or 0)
        said = {
            "arrived": f"arrived at {self.target} at {at}",
            "working": f"is at work on {self.target} until {case.settings.clock(self.until or 0)}",
            "done": f"finished at {self.target} at {at}",
        }
        return [f"{self.crew} reports that it {said[self.status]}.", *self.alerts(case)]

    def alerts(self, case: Case) -> list[str]:
        """A slip in the time would release a line early, so a very quick repair is queried."""
        took = next((each.repair_minutes for each in self.damage), None)
        if took is None or self.expected is None or took >= self.expected / 2:
            return super().alerts(case)
        return [
            *super().alerts(case),
            f"Check the time: that makes the repair {took:.0f} min long, and {self.expected:.0f} "
            "were expected. Undo takes the report back.",
        ]


class ConfirmJobs(Correction):
    """The jobs that are due were done as expected: one crew's, or all."""

    kind = "confirm"
    crew: str | None = None
    jobs: tuple[tuple[str, Action, str, float], ...] = ()  # each crew, action, target and end

    def checked(self, snapshot: Snapshot) -> Self:
        due = [visit for visit in snapshot.due_jobs if self.crew in (None, visit.crew)]
        if not due:
            raise RefusedError("No job is due to be confirmed.")
        jobs = tuple((visit.crew, visit.action, visit.target, visit.end) for visit in due)
        return self.model_copy(update={"jobs": jobs})

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        for crew, _, target, end in self.jobs:
            news = JobNews(snapshot.crew(crew), target, "done", end)
            known = with_job_news(case, snapshot.loaded.context.roads, known, news, ())
        return known

    def describe(self, case: Case) -> list[str]:
        return [
            f"Confirmed: {crew} {_DONE[action]} {target} at {case.settings.clock(end)}."
            for crew, action, target, end in self.jobs
        ]


class ReportOutOfService(Correction):
    """The crew stops where it is, and gets no more jobs. Another finishes its repair."""

    kind = "out_of_service"
    crew: str
    minute: Minutes | None = None
    time: TimeOfDay | None = None

    @property
    def priced(self) -> bool:
        return True

    def checked(self, snapshot: Snapshot) -> Self:
        _check_on_duty(
            snapshot, self.crew, minute := _past_minute(snapshot, self.minute, self.time)
        )
        return self.model_copy(update={"minute": minute, "time": None})

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        for damage in snapshot.up_to_date.delayed(self.crew, None).damage.values():
            known = with_damage(known, damage)
        return called_off(case, known, self.crew, self.minute or 0)

    def apply(self, before: ReportedState) -> ReportedState:
        after = super().apply(before.delayed(self.crew, None))
        chosen = after.choices
        return after.choosing(
            out_of_service=chosen.out_of_service | {self.crew},
            pins={job: crew for job, crew in chosen.pins.items() if crew != self.crew},
            kept={crew: job for crew, job in chosen.kept.items() if crew != self.crew},
        )

    def describe(self, case: Case) -> list[str]:
        since = case.settings.clock(self.minute or 0)
        return [f"{self.crew} is out of service from {since}.", *self.alerts(case)]


class ReportStuck(Correction):
    """The switch will not move from where it stood just before that minute. If it is said to be
    `closed` or not, and the record has it otherwise, then its last move failed."""

    kind = "stuck"
    switch: str
    closed: bool | None = None
    minute: Minutes | None = None
    time: TimeOfDay | None = None
    failed_trip: bool = False  # it is a breaker, and was taken to have just tripped

    @property
    def priced(self) -> bool:
        return True

    def checked(self, snapshot: Snapshot) -> Self:
        name, minute = self.switch, _past_minute(snapshot, self.minute, self.time)
        if name not in snapshot.case.switch:
            raise RefusedError(f"This feeder has no switch {name!r:.60}.")
        if name in snapshot.reported.choices.stuck:
            raise RefusedError(f"{name} is stuck already.")
        if snapshot.drill:  # a trainee's orders of this minute have been carried out
            closed = name not in snapshot.step.open_switches
            return self.model_copy(update={"closed": closed, "minute": None, "time": None})
        was_closed, moves = switch_history(snapshot, name)
        earlier = [at for at in moves if at < minute]
        closed = was_closed != len(earlier) % 2
        if self.closed is None and snapshot.known_at(minute).at(minute).knowledge.tripped & {name}:
            closed = False
        elif self.closed is not None and self.closed != closed:
            if not earlier and name not in snapshot.reported.knowledge.tripped:
                state = "closed" if closed else "open"
                raise RefusedError(f"{name} has been {state} all along, so it can only stick so.")
            closed, minute = self.closed, [minute, *earlier][-1]
        failed = closed and name in snapshot.reported.knowledge.tripped
        filled = {"closed": closed, "minute": minute, "time": None, "failed_trip": failed}
        return self.model_copy(update=filled)

    def since(self, snapshot: Snapshot) -> float:
        return snapshot.minute if self.minute is None else self.minute

    def corrected(self, snapshot: Snapshot, case: Case, known: Knowledge) -> Knowledge:
        if not snapshot.drill:
            known = never_moved(known, self.switch, self.since(snapshot))
        stuck = {**known.choices.stuck, self.switch: bool(self.closed)}
        return replace(known, choices=replace(known.choices, stuck=stuck))

    def apply(self, before: ReportedState) -> ReportedState:
        after, name = super().apply(before).unpinned(self.switch), self.switch
        return after.choosing(
            stuck={**after.choices.stuck, name: bool(self.closed)},
            locked={each: on for each, on in after.choices.locked.items() if each != name},
        )

    def describe(self, case: Case) -> list[str]:
        fails = {None: "move", True: "open", False: "close"}[self.closed]
        return [f"{self.switch} is stuck, and will not {fails}.", *self.alerts(case)]

    def alerts(self, case: Case) -> list[str]:
        return [failed_trip_text(self.switch)] * self.failed_trip + super().alerts(case)


def switch_history(snapshot: Snapshot, name: str) -> tuple[bool, list[float]]:
    """Whether the switch was closed as the storm began, and the minute of each recorded move."""
    case, record = snapshot.loaded.case, snapshot.up_to_date.record
    closed = first = name not in case.open_at_start
    if case.switch[name].hand_operated:
        moves = (v for v in record.done if v.action in SWITCHING and v.target == name)
        return first, sorted(visit.end for visit in moves)
    minutes: list[float] = []
    for step in record.steps:
        if closed == (name in step.open_switches):
            closed = not closed
            minutes.append(step.minute)
    return first, minutes
