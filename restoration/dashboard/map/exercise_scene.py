"""An exercise's scene, with what the top bar and the clock's controls show."""

from collections import defaultdict
from typing import Any

from restoration.case.run import Stage
from restoration.dashboard.map.drill_scene import drill_scene
from restoration.dashboard.map.scene import (
    FaultMark,
    Frame,
    Scene,
    TrackLeg,
    UncheckedLines,
    WhatIfMark,
    crew_marks,
    fault_mark,
    frame,
)
from restoration.exercise.crew_status import restored_at
from restoration.exercise.events.drill import ended
from restoration.exercise.events.what_if import active_what_ifs
from restoration.exercise.log import Entry
from restoration.exercise.snapshot import PlanStatus, Snapshot
from restoration.exercise.text.wording import SWITCHING, job_text
from restoration.network.safety import repaired_at
from restoration.training.progress import tags


class ExerciseScene(Scene):
    """The scene of one snapshot, with the state of its clock, plan and log."""

    version: str
    entry: int
    caseName: str
    start: str
    step: int
    minute: float
    end: int
    horizon: int
    status: PlanStatus
    stage: Stage
    seconds: float
    scripted: bool
    finished: bool
    drill: dict[str, Any] | None
    waiting: bool
    undoes: str | None
    redoes: str | None
    branch: str
    branches: int
    unchecked: int
    restored: int | None


def exercise_scene(snapshot: Snapshot) -> ExerciseScene:
    case = snapshot.case
    # Loads and the sun follow their profiles for ever, so only switching and service count.
    now = snapshot.step
    later = (step for step in snapshot.plan.steps if step.minute > snapshot.minute)
    upcoming = any((s.open_switches, s.served) != (now.open_switches, now.served) for s in later)
    busy = upcoming or any(visit.end > snapshot.minute for visit in snapshot.plan.visits)
    return {
        "version": snapshot.version,
        "entry": snapshot.log[-1].id,
        "case": snapshot.loaded.digest,
        "caseName": case.name,
        "start": case.settings.start,
        "step": case.settings.step_minutes,
        "minute": snapshot.minute,
        "end": snapshot.plan.steps[-1].minute,
        "horizon": horizon(snapshot),
        "status": snapshot.status,
        "stage": snapshot.plan.stage,
        "seconds": snapshot.plan.seconds,
        "scripted": snapshot.reported.scripted,
        "finished": ended(snapshot) if snapshot.drill else snapshot.finished,
        "drill": drill_scene(snapshot) if snapshot.drill else None,
        # Nothing more will happen until the user reports something.
        "waiting": bool(snapshot.reported.unchecked) and not (snapshot.reported.scripted or busy),
        "undoes": None if len(snapshot.log) == 1 else _gist(snapshot.log[-1]),
        "redoes": _gist(snapshot.ahead[0]) if snapshot.ahead and not snapshot.drill else None,
        "branch": snapshot.branch,
        "branches": snapshot.branch_count,
        "choices": [
            WhatIfMark(choice=c, thing=thing, id=id, text=text)
            for c, thing, id, text in active_what_ifs(snapshot)
        ],
        "unchecked": len(snapshot.reported.unchecked),
        "restored": restored_at(snapshot),
        "estimated": snapshot.loaded.customers.estimated,
        "frames": _frames(snapshot),
        "checks": _checks(snapshot),
        "faults": _faults(snapshot),
        "crews": crew_marks(case),
        "tracks": _tracks(snapshot),
    }


def horizon(snapshot: Snapshot) -> int:
    """The last minute on the time axis."""
    plans = [snapshot.plan, snapshot.previous or snapshot.plan]
    return max(plan.steps[-1].minute for plan in plans) + snapshot.case.settings.step_minutes


def _gist(entry: Entry) -> str:
    return (entry.event.describe() or ["one step of the clock"])[0]


def _frames(snapshot: Snapshot) -> list[Frame]:
    """One for each step that differs from the step before."""
    frames, last = [], None
    for step in snapshot.plan.steps:
        unsafe, tagged = snapshot.unsafe(step.minute), list(tags(snapshot, step))
        factors = snapshot.case.factors(step.minute)
        this = step.open_switches, step.served, step.output, unsafe, factors, tagged
        if this != last:
            frames.append(frame(snapshot.loaded, step, snapshot.supply(step), tagged))
        last = this
    return frames


def _checks(snapshot: Snapshot) -> list[UncheckedLines]:
    """Lines by the minute until which they are unchecked: None if they still are."""
    known, groups = snapshot.reported, defaultdict(list)
    for n, line in enumerate(snapshot.case.lines):
        if line.id in known.unchecked or line.id in known.checked:
            groups[known.checked.get(line.id)].append(n)
    return [{"until": until, "lines": lines} for until, lines in groups.items()]


def _faults(snapshot: Snapshot) -> list[FaultMark]:
    damage, visits = snapshot.reported.damage.values(), snapshot.plan.visits
    return [fault_mark(each, each.reported, repaired_at(each, visits)) for each in damage]


def _tracks(snapshot: Snapshot) -> list[list[TrackLeg]]:
    """Each crew's legs, with places in km."""
    roads = snapshot.loaded.context.roads
    return [
        [
            {
                "from": roads.point(origin),
                "to": roads.point(place),
                "depart": visit.depart,
                "arrive": visit.arrive,
                "end": visit.end,
                "job": "prepare to " * (visit.action in SWITCHING) + job_text(visit),
            }
            for origin, visit, place in roads.legs(crew, snapshot.plan.visits)
        ]
        for crew in snapshot.case.crews
    ]
