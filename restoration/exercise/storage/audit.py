"""Replays a log from outside, so that a doctored file cannot put an unsafe plan on screen."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from restoration.case.model import MAX_MINUTES, Case
from restoration.case.run import Plan
from restoration.case.timeline import Visit
from restoration.exercise.events.base import Event
from restoration.exercise.events.clock import Start
from restoration.exercise.loaded_case import LoadedCase
from restoration.exercise.log import Branch, Entry, EventTree, last_replan
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import FINAL_STAGES, Snapshot
from restoration.exercise.storage.stored_plan import StoredPlan
from restoration.network.safety import mends
from restoration.verify.crews import EPS
from restoration.verify.plan import verify_plan


class StoredEvent(NamedTuple):
    """An event as a file has it, with its plan and what that changed."""

    parent: int | None
    event: Event
    plan: StoredPlan | None
    change: str


def audit(
    case: Case, records: Sequence[StoredEvent], branches: Sequence[Branch], branch: int, head: int
) -> None:
    """Raises `RefusedError` at the first thing that this program would not have done."""
    loaded, tree = LoadedCase(case, ""), EventTree()
    for n, (parent, event, plan, _) in enumerate(records):
        try:
            before = None
            if n and parent is not None and parent < n:
                before = _snapshot(loaded, tree.path(parent), records)
                before.admit(event)
                event.replay(before)
                _check_progress(event, before)
            elif n or parent is not None or not _starts(loaded, event):
                raise RefusedError("It follows no earlier event, and is not this case's start.")
            entry = tree.add(n, parent, event)
            if plan is None and (event.needs_hold or (event.in_drill and entry.replans)):
                raise RefusedError("It has no plan.")
            whole = plan and plan.after(entry.reported.record)
            if whole and (flaw := next(_flaws(loaded, entry, whole, before), None)):
                raise RefusedError(f"Its plan breaks a rule: {flaw}.")
        except RefusedError as error:
            raise RefusedError(f"Event {n}: {error}") from None
        except (LookupError, ValueError, ArithmeticError):
            raise RefusedError(f"Event {n} does not fit the case.") from None
    leaves = set(range(len(records))) - {record.parent for record in records}
    forked = {record.parent for record in records if record.event.forks}
    tips = [each.tip for each in branches]
    if len(set(tips)) < len(tips) or not leaves <= set(tips) <= leaves | forked:
        raise RefusedError("Its branches do not match its events.")
    if branch >= len(branches) or not tree.holds(branches[branch], head):
        raise RefusedError("Its head is not on its open branch.")


def _starts(loaded: LoadedCase, event: Event) -> bool:
    if not isinstance(event, Start):
        return False
    return all(getattr(event, name) == fact for name, fact in Start.of(loaded, event.physics))


def _check_progress(event: Event, before: Snapshot) -> None:
    """After a report in mid-step, the plan that the crews followed may have improved since."""
    expected, record = event.progress_in(before), before.reported.record
    if event.progress is None or event.progress == expected:
        return
    if not (expected and record.minute < before.minute and event.progress.steps == expected.steps):
        raise RefusedError("It rewrites the past.")


def _snapshot(
    loaded: LoadedCase, log: tuple[Entry, ...], records: Sequence[StoredEvent]
) -> Snapshot:
    plans = ((records[entry.id].plan, entry.reported.record) for entry in reversed(log))
    shown = next(plan.after(record) for plan, record in plans if plan)
    due = records[last_replan(log).id].plan
    settled = due is not None and due.stage in FINAL_STAGES
    return Snapshot(loaded, log, shown, None, {}, "settled" if settled else "planning", "", "")


def _flaws(loaded: LoadedCase, entry: Entry, plan: Plan, before: Snapshot | None) -> Iterator[str]:
    case, known = loaded.case, plan.knowledge
    if (known,) != entry.replans[-1:]:
        yield "it is not for what the log has reported"
    if (plan.stage == "ordered") != entry.event.in_drill:
        yield "it is the planner's" if entry.event.in_drill else "the log holds no orders"
    if not plan.steps or not entry.reported.minute <= plan.steps[-1].minute <= 2 * MAX_MINUTES:
        yield "its steps do not reach the clock, or run too far"
    crews = {crew.id for crew in (*case.crews, *known.choices.added_crews)}
    units = {unit.id for unit in case.units}
    for visit in plan.visits:
        if visit.crew not in crews or not 0 <= visit.depart <= visit.end <= 2 * MAX_MINUTES:
            yield "a visit has no crew, or no sensible times"
    for step in plan.steps:
        served, opened = set(step.served), set(step.open_switches)
        named = served <= case.bus.keys() and opened <= case.switch.keys()
        if not named or len(served) < len(step.served) or not units.issuperset(step.output):
            yield f"minute {step.minute} names what the case does not have"
    yield from verify_plan(case, plan)
    yield from _rewritten(case, plan, before)


def _rewritten(case: Case, plan: Plan, before: Snapshot | None) -> Iterator[str]:
    """The verifier takes a plan's past on trust. Where the log has no record of that past, it
    must be what the plan before it did."""
    now, record = plan.knowledge.minute, plan.knowledge.record
    past = case.settings.boundary(now) // case.settings.step_minutes
    if before and record.minute < now:
        reported_at, shown = before.minute, before.plan.visits
        kept = _done(shown, reported_at) <= _done(plan.visits, reported_at)
        made_up = _done(plan.visits, reported_at - EPS) - _done(shown, reported_at)
        if plan.steps[:past] != before.plan.steps[:past] or made_up or not kept:
            yield "it rewrites the past"
    if before:
        patrolled = [[i for i in p.inspections if i.start < now] for p in (plan, before.plan)]
        if patrolled[0] != patrolled[1]:
            yield "it rewrites the assessors' past"
    for damage in plan.knowledge.damage:
        work = (visit.end - visit.start for visit in plan.future.visits if mends(visit, damage))
        if any(minutes < damage.allowed_minutes(case) - EPS for minutes in work):
            yield f"the repair of {damage.line} is cut short"


def _done(visits: Iterable[Visit], now: float) -> set[tuple[object, ...]]:
    jobs = (v for v in visits if v.action != "divert" and v.start < now and v.end <= now)
    return {(v.crew, v.action, v.target, v.start, v.end) for v in jobs}
