"""A snapshot's restoration times, with their ranges. They are worked out when a view asks, so
no plan waits for them."""

import threading
from collections.abc import Iterable
from dataclasses import replace

from cachetools import LRUCache

from restoration.case.knowledge import Knowledge
from restoration.case.model import USUAL_REPAIR_MINUTES
from restoration.case.run import Plan
from restoration.exercise.snapshot import Snapshot
from restoration.planning.assessment.damage import DamageModel
from restoration.planning.assessment.outlook import Outlook, TimeRange, in_doubt

_KEPT: LRUCache[tuple[int, float], tuple[Plan, Outlook]] = LRUCache(16)
_LOCK = threading.Lock()


def has_outlook(snapshot: Snapshot) -> bool:
    """Not if nothing is in doubt, nor in a drill, where the times are the trainee's to make."""
    return not snapshot.drill and in_doubt(
        snapshot.case, snapshot.reported.knowledge, snapshot.plan
    )


def outlook_of(snapshot: Snapshot) -> Outlook | None:
    """While a re-plan is under way, that of the last plan."""
    if not has_outlook(snapshot):
        return None
    if snapshot.status == "settled":
        return _outlook(snapshot, snapshot.reported.knowledge, snapshot.plan)
    plan = snapshot.plan if snapshot.plan.stage == "settled" else snapshot.previous
    return _outlook(snapshot, plan.knowledge, plan) if plan else None


def expected_gain_kwh(snapshot: Snapshot) -> float | None:
    """If the plan is for a what-if on the assessors: what that gains, over the same samples."""
    before, case = snapshot.previous, snapshot.case
    if snapshot.status != "settled" or not before or not snapshot.reported.unchecked:
        return None
    known = snapshot.plan.knowledge
    if before.knowledge.choices.of_teams(case) == known.choices.of_teams(case):
        return None
    without = _outlook(snapshot, replace(known, choices=before.knowledge.choices), before)
    return without.unserved_kwh() - _outlook(snapshot, known, snapshot.plan).unserved_kwh()


def likely_end(snapshot: Snapshot) -> float:
    """Roughly how far a time axis must reach to show the range, with no sampling."""
    case, known, plan = snapshot.case, snapshot.reported.knowledge, snapshot.plan
    if not (case.crews and has_outlook(snapshot)):
        return 0
    usual = case.settings.usual_repair_minutes or USUAL_REPAIR_MINUTES
    repairs = [v for v in plan.visits if v.action == "repair" and v.start >= known.minute]
    overrun = 2 * case.estimate_error * max((v.end - v.start for v in repairs), default=0)
    done = max([known.minute, *(visit.end for visit in plan.visits)]) + overrun
    if not known.unchecked:
        return done
    more = 2 * usual * DamageModel(snapshot.loaded.context, known).likely_faults / len(case.crews)
    return max(done + more, max(snapshot.report_minutes.values(), default=0) + 2 * usual) + usual


def range_text(snapshot: Snapshot, times: TimeRange) -> str:
    clock = snapshot.case.settings.clock
    return f"{clock(times.low)}–{clock(times.high)}"


def back_on_text(snapshot: Snapshot, buses: Iterable[str]) -> str:
    """Empty if these loads are on for good, or nothing is in doubt, or they may never be on."""
    outlook = outlook_of(snapshot)
    if not (times := outlook and outlook.of(buses)) or times.high <= snapshot.minute:
        return ""
    likely = f"Likely back at {snapshot.case.settings.clock(times.likely)}"
    return likely + f" (80%:\u00a0{range_text(snapshot, times)})" * (times.low < times.high)


def _outlook(snapshot: Snapshot, known: Knowledge, plan: Plan) -> Outlook:
    with _LOCK:  # several panels ask at once. The plan is kept, so its id is not used again
        if (key := (id(plan), known.minute)) not in _KEPT:
            _KEPT[key] = plan, Outlook(snapshot.loaded.context, known, plan)
        return _KEPT[key][1]
