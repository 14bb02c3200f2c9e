"""An exercise's scene, with what the top bar and the clock's controls show."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from restoration.case.model import Case
from restoration.case.run import Stage
from restoration.case.timeline import SWITCHING, Step, Visit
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
from restoration.exercise.events.drill import ended
from restoration.exercise.events.in_force import WhatIfSpan, what_if_spans
from restoration.exercise.log import Entry
from restoration.exercise.snapshot import PlanStatus, Snapshot
from restoration.exercise.status.crews import restored_at
from restoration.exercise.status.outlook import has_outlook, likely_end
from restoration.exercise.text.wording import job_text
from restoration.handover.return_playback import ReturnPlayback, return_playback
from restoration.network.safety import repaired_at
from restoration.training.progress import tags

MANY_LINES = 600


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
    preparing: bool
    stage: Stage
    seconds: float
    gap: float | None  # as a share of the energy at stake, once it is proved
    proving: bool
    scripted: bool
    finished: bool
    drill: dict[str, Any] | None
    waiting: bool
    undoes: str | None
    redoes: str | None
    branch: str
    branches: int
    unchecked: int
    due: list[str]
    dueJobs: list[str]
    doubtful: bool
    restored: int | None
    restoredAt: str | None
    calm: bool
    returning: list[dict[str, Any]]


def exercise_scene(snapshot: Snapshot) -> ExerciseScene:
    case, proof = snapshot.case, snapshot.proof
    # Loads and the sun follow their profiles for ever, so only switching and service count.
    now = snapshot.step
    later = (step for step in snapshot.plan.steps if step.minute > snapshot.minute)
    upcoming = any((s.open_switches, s.served) != (now.open_switches, now.served) for s in later)
    busy = upcoming or any(visit.end > snapshot.minute for visit in snapshot.plan.visits)
    busy |= any(each.end > snapshot.minute for each in snapshot.plan.inspections)
    spans, back, ending = what_if_spans(snapshot), restored_at(snapshot), return_playback(snapshot)
    added = {s.what_if.id: s.since for s in spans if s.what_if.choice in ("add_crew", "add_team")}
    return {
        "version": snapshot.version,
        "entry": snapshot.log[-1].id,
        "case": snapshot.loaded.public_id,
        "caseName": case.name,
        "start": case.settings.start,
        "step": case.settings.step_minutes,
        "minute": snapshot.minute,
        "end": snapshot.plan.steps[-1].minute,
        "horizon": horizon(snapshot),
        "status": snapshot.status,
        "preparing": snapshot.preparing,
        "stage": snapshot.plan.stage,
        "seconds": snapshot.plan.seconds,
        "gap": proof.bound.gap if proof and proof.bound else None,
        "proving": bool(proof and not proof.done),
        "scripted": snapshot.reported.scripted,
        "finished": ended(snapshot) if snapshot.drill else snapshot.finished,
        "drill": drill_scene(snapshot) if snapshot.drill else None,
        # Nothing more will happen until the user reports something.
        "waiting": bool(snapshot.reported.unchecked) and not (snapshot.reported.scripted or busy),
        "undoes": None if len(snapshot.log) == 1 else _gist(case, snapshot.log[-1]),
        "redoes": _gist(case, snapshot.ahead[0]) if snapshot.ahead and not snapshot.drill else None,
        "branch": snapshot.branch,
        "branches": snapshot.branch_count,
        "choices": [_mark(span) for span in spans if span.lifted is None],
        "lifted": [_mark(span) for span in spans if span.lifted is not None],
        "unchecked": len(snapshot.reported.unchecked),
        "due": list(snapshot.due_lines()),
        "dueJobs": [visit.target for visit in snapshot.due_jobs],
        "doubtful": has_outlook(snapshot),
        "restored": back,
        "restoredAt": None if back is None else case.settings.clock(back),
        "calm": case.calm and not snapshot.reported.damage,
        "returning": [{"minute": line.minute, "text": line.text} for line in ending.lines],
        "estimated": snapshot.loaded.customers.estimated,
        "frames": _frames(snapshot, ending),
        "checks": _checks(snapshot),
        "faults": _faults(snapshot),
        "crews": crew_marks(case, added, snapshot.plan.inspections),
        "tracks": _tracks(snapshot, [*snapshot.plan.visits, *ending.visits]),
    }


def horizon(snapshot: Snapshot) -> int:
    """The last minute on the time axis."""
    plans, settings = [snapshot.plan, snapshot.previous or snapshot.plan], snapshot.case.settings
    ends = [plan.steps[-1].minute for plan in plans]
    ends += [settings.boundary(visit.end) for visit in snapshot.plan.visits]
    ends += [settings.boundary(line.minute) for line in return_playback(snapshot).lines]
    ends.append(settings.boundary(likely_end(snapshot)))
    return max(ends) + settings.step_minutes


def _gist(case: Case, entry: Entry) -> str:
    return (entry.event.describe(case) or ["one step of the clock"])[0]


def _mark(span: WhatIfSpan) -> WhatIfMark:
    choice, thing, id, text, expires = span.what_if
    until = min((at for at in (expires, span.lifted) if at is not None), default=None)
    return WhatIfMark(choice=choice, thing=thing, id=id, text=text, since=span.since, until=until)


def _frames(snapshot: Snapshot, ending: ReturnPlayback) -> list[Frame]:
    """One for each step that differs from the step before, each switch that a crew moves within
    a step, and each line of the return."""
    loaded, frames, last = snapshot.loaded, list[Frame](), None
    for step in snapshot.plan.steps:
        unsafe, tagged = snapshot.unsafe(step.minute), list(tags(snapshot, step))
        locked = snapshot.standing_at(step.minute).controls.lockouts if snapshot.drill else ()
        given = snapshot.case.factors(step.minute), snapshot.out_of_service(step), locked
        this = step.open_switches, step.served, step.output, unsafe, given, tagged
        if this != last:
            frames.append(frame(loaded, step, snapshot.supply(step), tagged, *frames[-1:]))
            frames[-1]["lockouts"] = list(locked)
        within = list(_within(snapshot, step, frames[-1]))
        frames += within
        last = None if within else this
    for minute, _, step in ending.lines:
        stopped = {unit.id for unit in loaded.case.units}.difference(step.output)
        frames.append(frame(loaded, step, loaded.supply(step, (), stopped), (), frames[-1]))
        frames[-1]["minute"], frames[-1]["metered"] = minute, False
    return frames


def _within(snapshot: Snapshot, step: Step, shown: Frame) -> Iterator[Frame]:
    """Dead switches move, and automatic tags go on and off, at the crews' own minutes."""
    case, sides, opened = snapshot.case, snapshot.loaded.zones.sides, set(step.open_switches)
    end, visits = step.minute + case.settings.step_minutes - 1e-6, snapshot.plan.visits
    moves = [v for v in visits if v.action in SWITCHING and step.minute + 1e-6 < v.end < end]
    moves = [v for v in moves if all(shown["supply"][zone] < 0 for zone in sides[v.target])]
    repairs = (v for v in visits if v.action == "repair" and snapshot.drill)
    edges = {at for v in repairs for at in (v.start, v.end) if step.minute < at < end}
    for minute in sorted({*edges, *(visit.end for visit in moves)}):
        opened ^= {visit.target for visit in moves if visit.end == minute}
        now = replace(step, open_switches=tuple(opened))
        numbers = [n for n, switch in enumerate(case.switches) if switch.id in opened]
        yield {
            **shown,
            "minute": minute,
            "open": numbers,
            "tags": list(tags(snapshot, now, minute)),
        }


def _checks(snapshot: Snapshot) -> list[UncheckedLines]:
    """Lines by the minute until which they are unchecked: None if they still are. One that is
    reported clear turns as its team passes, unless the feeder is too large to redraw so often."""
    known, groups = snapshot.reported, defaultdict(list)
    until = dict(known.checked)
    for each in snapshot.plan.inspections if len(snapshot.case.lines) <= MANY_LINES else ():
        if each.line in until and each.line not in known.damage:
            until[each.line] = min(until[each.line], math.ceil(each.end))
    for n, line in enumerate(snapshot.case.lines):
        if line.id in known.unchecked or line.id in until:
            groups[until.get(line.id)].append(n)
    return [{"until": minute, "lines": lines} for minute, lines in groups.items()]


def _faults(snapshot: Snapshot) -> list[FaultMark]:
    damage, visits = snapshot.reported.damage.values(), snapshot.plan.visits
    return [
        fault_mark(snapshot.case, each, each.reported, repaired_at(each, visits)) for each in damage
    ]


def _tracks(snapshot: Snapshot, visits: list[Visit]) -> list[list[TrackLeg]]:
    """Each crew's legs, with places in km."""
    roads, clock = snapshot.loaded.context.roads, snapshot.case.settings.clock
    return [
        [
            {
                "from": roads.point(origin),
                "to": roads.point(place),
                "depart": visit.depart,
                "arrive": visit.arrive,
                "end": visit.end,
                "job": job_text(visit),
                "target": visit.target,
                "there": clock(visit.arrive),
                "done": clock(visit.end),
            }
            for origin, visit, place in roads.legs(crew, visits)
        ]
        for crew in snapshot.case.crews
    ]


def looked_at(snapshot: Snapshot, minute: object) -> int | None:
    """The time cursor's minute as the browser sent it, if it is one on the time axis."""
    return minute if type(minute) is int and 0 <= minute <= horizon(snapshot) else None
