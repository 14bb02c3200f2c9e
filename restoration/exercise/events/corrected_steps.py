"""Once a report has corrected what the crews did: what was live in error, and the safe steps
that take the place of those recorded."""

import math
from dataclasses import replace

from restoration.case.knowledge import Knowledge
from restoration.case.timeline import Record, Step
from restoration.exercise.snapshot import Snapshot
from restoration.network.islands import find_islands
from restoration.network.safety import open_by_hand, unsafe_lines
from restoration.planning.replan import Replan
from restoration.verify.islands import energized


def energized_in_error(snapshot: Snapshot, known: Knowledge, step: Step) -> set[str]:
    """The lines that this step has live, though by the corrected knowledge they were faulted."""
    unsafe = unsafe_lines(replace(known, unchecked=frozenset()), known.record.done, step.minute)
    live = (island.lines for island in energized(snapshot.case, step, snapshot.unsafe(step.minute)))
    return {line for lines in live for line in lines & unsafe}


def wrongly_live(snapshot: Snapshot, known: Knowledge, stuck_since: float) -> set[str]:
    """The unsafe lines that Control's switching has made live: because a repair was not over, or
    because a switch did not stand as Control believed."""
    old, done, case = snapshot.up_to_date.record, known.record.done, snapshot.loaded.case
    changed, stuck = [v for v in old.done if v not in done], _newly_stuck(snapshot, known)
    if done == old.done and not stuck:
        return set()
    repaired = min((v.end for v in changed if v.action == "repair"), default=math.inf)
    found = set()
    for step in (*old.steps, snapshot.step):
        if step.minute >= repaired:
            found |= energized_in_error(snapshot, known, step)
        by_hand, believed = open_by_hand(case, done, step.minute), set(step.open_switches)
        if step.minute < known.minute:
            opened = by_hand | (believed & case.remote_switches)
        else:  # a closing that is confirmed only now was part of another plan
            opened = believed - ({v.target for v in changed if v.action == "open"} - by_hand)
        # A switch that fails in this very step is found out before the next line of the order.
        if stuck_since <= step.minute and stuck_since < known.minute:
            opened = (opened - stuck.keys()) | {name for name in stuck if not stuck[name]}
        if opened != believed:
            running = {*snapshot.supply(step), *step.output}
            fed = {unit.bus for unit in case.units if unit.id in running}
            live = (i.lines for i in find_islands(case, opened) if not fed.isdisjoint(i.buses))
            then = replace(known, unchecked=snapshot.known_at(step.minute).unchecked)
            found |= unsafe_lines(then, done, step.minute) & set().union(*live)
    return found


def corrected_steps(snapshot: Snapshot, known: Knowledge, stuck_since: float) -> tuple[Step, ...]:
    """From the first that no longer fits, the remote switches stand as recorded but for what
    safety demands. A switch that is newly stuck has been so since `stuck_since`.

    Raises `UnsafePlanError`.
    """
    old, done, case = snapshot.up_to_date, known.record.done, snapshot.loaded.case
    steps: list[Step] = []
    fits = True
    for step in known.record.steps:
        minute = step.minute
        stuck = _newly_stuck(snapshot, known) if minute >= stuck_since else {}
        fits = (
            fits
            and open_by_hand(case, done, minute) == open_by_hand(case, old.record.done, minute)
            and unsafe_lines(known, done, minute) <= unsafe_lines(known, old.record.done, minute)
            and all(closed != (name in step.open_switches) for name, closed in stuck.items())
        )
        steps.append(step if fits else _made_safe(snapshot, known, step, stuck, tuple(steps)))
    return tuple(steps)


def to_take_off(snapshot: Snapshot, known: Knowledge, steps: tuple[Step, ...]) -> tuple[str, ...]:
    """The remote switches that Control has closed and the units that it has running, which must
    come off for the network to be safe now. Raises `UnsafePlanError`."""
    was, case = snapshot.step, snapshot.loaded.case
    safe = _made_safe(snapshot, known, was, _newly_stuck(snapshot, known), steps)
    opened = case.remote_switches.intersection(safe.open_switches).difference(was.open_switches)
    unsafe = unsafe_lines(known, known.record.done, was.minute)
    live = {bus for island in energized(case, safe, unsafe) for bus in island.buses}
    running = {*snapshot.supply(was), *was.output}
    return *sorted(opened), *(u.id for u in case.units if u.id in running and u.bus not in live)


def _newly_stuck(snapshot: Snapshot, known: Knowledge) -> dict[str, bool]:
    return {
        s: on for s, on in known.choices.stuck.items() if s not in snapshot.reported.choices.stuck
    }


def _made_safe(
    snapshot: Snapshot, known: Knowledge, step: Step, stuck: dict[str, bool], past: tuple[Step, ...]
) -> Step:
    then = _known_then(snapshot, known, step.minute, stuck, past)
    return Replan(snapshot.loaded.context, then, None).hold(step.open_switches).steps[-1]


def _known_then(
    snapshot: Snapshot,
    known: Knowledge,
    minute: int,
    stuck: dict[str, bool],
    steps: tuple[Step, ...],
) -> Knowledge:
    """What was reported at a past minute, with the corrected visits that were over by then."""
    then = snapshot.known_at(minute).at(minute).knowledge
    done = tuple(visit for visit in known.record.done if visit.end <= minute)
    by_hand = open_by_hand(snapshot.loaded.case, done, minute)
    held = {
        name: name not in by_hand if snapshot.loaded.case.switch[name].hand_operated else closed
        for name, closed in {**then.choices.stuck, **stuck}.items()
    }
    # Only the network matters here, so no crew is sent to a switch that was locked.
    locked = {s: on for s, on in then.choices.locked.items() if s in snapshot.case.remote_switches}
    choices = replace(then.choices, stuck=held, locked=locked, kept={})
    tripped = then.tripped.difference(name for name, closed in held.items() if closed)
    return replace(then, tripped=tripped, choices=choices, record=Record(minute, done, steps=steps))
