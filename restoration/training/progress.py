"""Readings of a drill, for the trainee's panel and the instructor's table."""

from dataclasses import replace
from typing import NamedTuple

from restoration.case.timeline import Step
from restoration.exercise.events.drill import Surprise, Tick, events_of, under_exam
from restoration.exercise.events.orders import GiveOrder, TakeHint
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import restored_at
from restoration.exercise.text.wording import hold_text
from restoration.planning.manual.interlocks import tags_at


class Tally(NamedTuple):
    orders: int
    unsafe: int
    hints: int


def tally(snapshot: Snapshot) -> Tally:
    blocked = [bool(order.blocked) for order in events_of(snapshot.log, GiveOrder)]
    hints = sum(hint.move is not None for hint in events_of(snapshot.log, TakeHint))
    return Tally(blocked.count(False), sum(blocked), hints)


def tags(snapshot: Snapshot, step: Step, minute: float | None = None) -> dict[str, list[str]]:
    """The tagged switches, each with the lines whose clearances it limits."""
    if not snapshot.drill:
        return {}
    plan = replace(snapshot.plan, controls=snapshot.standing_at(step.minute).controls)
    return tags_at(snapshot.case, plan, step.open_switches, minute or step.minute)


def all_back(snapshot: Snapshot) -> bool:
    back = restored_at(snapshot)
    return back is not None and back <= snapshot.minute and not snapshot.reported.unchecked


def calls_for_attention(snapshot: Snapshot) -> bool:
    """Whether the step just taken brought news, or the end of a crew's job."""
    event, now = snapshot.log[-1].event, snapshot.minute
    since = now - snapshot.case.settings.step_minutes
    ends = (v.arrive if v.action == "divert" else v.end for v in snapshot.plan.visits)
    done = any(since < end <= now for end in ends) or bool(waiting_for_orders(snapshot))
    if not isinstance(event, Tick):
        return isinstance(event, Surprise)
    # Teams report at every step. That is news if they find damage or finish a section.
    known = snapshot.reported
    return (
        done
        or bool(event.confirmed)
        or any(
            known.patrols == "scripted"
            or report.damage
            or any(known.unchecked.isdisjoint(snapshot.section(line)) for line in report.lines)
            for report in event.reports
        )
    )


def returning(snapshot: Snapshot) -> bool:
    """Whether the trainee has set about the return to normal, with no surprise since."""
    events = (e.event for e in reversed(snapshot.log) if isinstance(e.event, TakeHint | Surprise))
    return isinstance(last := next(events, None), TakeHint) and last.to_normal


def work_done(snapshot: Snapshot) -> bool:
    return not snapshot.unsafe(snapshot.minute)


def without_look_ahead(snapshot: Snapshot) -> Snapshot:
    """In an exam, the steps end at the clock. Crews still say when they will be done."""
    if not under_exam(snapshot):
        return snapshot
    return replace(snapshot, plan=snapshot.plan.ending_at(snapshot.minute), previous=None)


def waiting_for_orders(snapshot: Snapshot) -> list[str]:
    """A sentence for each crew that can do no more until the trainee acts."""
    plan, now = snapshot.plan, snapshot.minute
    said = [
        f"{each.crew} has finished {each.line}, and is ready to release its clearance."
        for each in plan.controls.clearances
        if each.done_with(plan.visits, now)
    ]
    for crew, job in plan.controls.waiting().items():
        if job.cause in ("clearance", "word", "live") and all(
            v.end <= now for v in plan.visits if v.crew == crew
        ):
            said.append(f"{crew} waits at {job.target} {hold_text(job)}.")
    if snapshot.reported.unchecked - snapshot.report_minutes.keys():
        busy = {each.assessor for each in plan.inspections if each.end > now}
        idle = (team.id for team in snapshot.case.assessors if team.id not in busy)
        said += (f"{team} has no patrol to do, and lines are still unchecked." for team in idle)
    return said
