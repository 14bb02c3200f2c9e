"""The past steps as they must have been, once a report has corrected what the crews did."""

from dataclasses import replace

from restoration.case.knowledge import Knowledge
from restoration.case.timeline import Record, Step
from restoration.exercise.snapshot import Snapshot
from restoration.network.safety import open_by_hand, unsafe_lines
from restoration.planning.replan import Replan
from restoration.verify.islands import energized


def energized_in_error(snapshot: Snapshot, known: Knowledge, step: Step) -> set[str]:
    """The lines that this step has live, though by the corrected knowledge they were faulted."""
    unsafe = unsafe_lines(replace(known, unchecked=frozenset()), known.record.done, step.minute)
    live = (island.lines for island in energized(snapshot.case, step, snapshot.unsafe(step.minute)))
    return {line for lines in live for line in lines & unsafe}


def corrected_steps(snapshot: Snapshot, known: Knowledge, stuck_since: float) -> tuple[Step, ...]:
    """From the first that no longer fits, the remote switches stand as recorded but for what
    safety demands. A switch that is newly stuck has been so since `stuck_since`.

    Raises `UnsafePlanError`.
    """
    old, done, case = snapshot.up_to_date, known.record.done, snapshot.loaded.case
    newly_stuck = {s: on for s, on in known.choices.stuck.items() if s not in old.choices.stuck}
    steps: list[Step] = []
    fits = True
    for step in known.record.steps:
        minute = step.minute
        stuck = newly_stuck if minute >= stuck_since else {}
        fits = (
            fits
            and open_by_hand(case, done, minute) == open_by_hand(case, old.record.done, minute)
            and unsafe_lines(known, done, minute) <= unsafe_lines(known, old.record.done, minute)
            and all(closed != (name in step.open_switches) for name, closed in stuck.items())
        )
        if not fits:
            then = _known_then(snapshot, known, minute, stuck, tuple(steps))
            step = Replan(snapshot.loaded.context, then, None).hold(step.open_switches).steps[-1]
        steps.append(step)
    return tuple(steps)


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
