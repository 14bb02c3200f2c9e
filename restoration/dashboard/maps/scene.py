"""What the browser gets once a plan, and animates by itself."""

import math
from collections import defaultdict
from typing import Any

from restoration.case.run import served_kw
from restoration.dashboard.maps.drill_scene import drill_scene
from restoration.exercise.event import Entry
from restoration.exercise.moment import Moment
from restoration.exercise.outlook import restored_at
from restoration.exercise.standing import standing
from restoration.exercise.training.events import ended
from restoration.exercise.training.progress import tags
from restoration.exercise.wording import SWITCHING, job_text, repair_text
from restoration.network.safety import repaired_at


def scene(moment: Moment) -> dict[str, Any]:
    case = moment.case
    # Loads and the sun follow their profiles for ever, so only switching and service count.
    now = moment.step
    later = (step for step in moment.plan.steps if step.minute > moment.minute)
    upcoming = any((s.open_switches, s.served) != (now.open_switches, now.served) for s in later)
    busy = upcoming or any(visit.end > moment.minute for visit in moment.plan.visits)
    return {
        "version": moment.version,
        "entry": moment.log[-1].id,
        "case": moment.feeder.digest,
        "caseName": case.name,
        "start": case.settings.start,
        "step": case.settings.step_minutes,
        "minute": moment.minute,
        "end": moment.plan.steps[-1].minute,
        "horizon": horizon(moment),
        "status": moment.status,
        "stage": moment.plan.stage,
        "seconds": moment.plan.seconds,
        "scripted": moment.situation.scripted,
        "finished": ended(moment) if moment.drill else moment.finished,
        "drill": drill_scene(moment) if moment.drill else None,
        # Nothing more will happen until the user reports something.
        "waiting": bool(moment.situation.unchecked) and not (moment.situation.scripted or busy),
        "undoes": None if len(moment.log) == 1 else _gist(moment.log[-1]),
        "redoes": _gist(moment.ahead[0]) if moment.ahead and not moment.drill else None,
        "branch": moment.branch,
        "branches": moment.branch_count,
        "choices": [each._asdict() for each in standing(moment)],
        "unchecked": len(moment.situation.unchecked),
        "restored": restored_at(moment),
        "estimated": moment.feeder.customers.estimated,
        "frames": _frames(moment),
        "checks": _checks(moment),
        "faults": _faults(moment),
        "crews": [{"id": crew.id, "depot": crew.depot} for crew in case.crews],
        "tracks": _tracks(moment),
    }


def horizon(moment: Moment) -> int:
    """The last minute on the time axis."""
    plans = [moment.plan, moment.previous or moment.plan]
    return max(plan.steps[-1].minute for plan in plans) + moment.case.settings.step_minutes


def _gist(entry: Entry) -> str:
    return (entry.event.describe() or ["one step of the clock"])[0]


def _frames(moment: Moment) -> list[dict[str, Any]]:
    """One for each step that differs from the step before. Supply goes by zone."""
    case, feeder = moment.case, moment.feeder
    leader = {s.id: n for n, s in enumerate(s for s in case.sources if s.kind != "pv")}
    switch = {row.id: n for n, row in enumerate(case.switches)}
    loads = [(n, bus.id) for n, bus in enumerate(case.buses) if bus.p_kw]
    frames, last = [], None
    for step in moment.plan.steps:
        unsafe, tagged = moment.unsafe(step.minute), list(tags(moment, step))
        factors = case.factors(step.minute)
        this = step.open_switches, step.served, step.output, unsafe, factors, tagged
        if this == last:
            continue
        last, supply, served = this, moment.supply(step), set(step.served)
        frames.append(
            {
                "minute": step.minute,
                "supply": [-1 if source is None else leader[source] for source in supply],
                "open": [switch[name] for name in step.open_switches],
                "tags": tagged,
                "shed": [n for n, b in loads if b not in served and supply[feeder.bus_zone[b]]],
                "output": {unit: round(output.p_kw) for unit, output in step.output.items()},
                "kw": served_kw(case, step),
                "demand": case.demand_kw(step.minute),
                "out": feeder.customers.out(step),
            }
        )
    return frames


def _checks(moment: Moment) -> list[dict[str, Any]]:
    """Lines by the minute until which they are unchecked: None if they still are."""
    known, groups = moment.situation, defaultdict(list)
    for n, line in enumerate(moment.case.lines):
        if line.id in known.unchecked or line.id in known.checked:
            groups[known.checked.get(line.id)].append(n)
    return [{"until": until, "lines": lines} for until, lines in groups.items()]


def _faults(moment: Moment) -> list[dict[str, Any]]:
    faults = []
    for damage in moment.situation.damage.values():
        repaired = repaired_at(damage, moment.plan.visits)
        faults.append(
            {
                "line": damage.line,
                "reported": damage.reported,
                "repaired": None if math.isinf(repaired) else repaired,
                "work": repair_text(damage.repair_minutes, damage.needs),
            }
        )
    return faults


def _tracks(moment: Moment) -> list[list[dict[str, Any]]]:
    """Each crew's legs, with places in km."""
    roads = moment.feeder.desk.roads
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
            for origin, visit, place in roads.legs(crew, moment.plan.visits)
        ]
        for crew in moment.case.crews
    ]
