"""Captions for the guided demo: the news of the step that the clock has just reached."""

from collections.abc import Iterator
from typing import NamedTuple

from restoration.case.phrases import count, some
from restoration.case.run import served_kw
from restoration.case.timeline import Step
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import restored_at
from restoration.exercise.status.outlook import back_on_text
from restoration.handover.outages import find_outages, indices
from restoration.handover.sequencing.operation import Operation
from restoration.handover.switching_order import switching_order
from restoration.reporting.findings import COORDINATED, WAITING, headline
from restoration.studies.comparison import Comparison

NEWS_TOLD = 2


class Caption(NamedTuple):
    text: str
    things: tuple[tuple[str, str], ...] = ()  # the kind and id of what it speaks of


def caption(snapshot: Snapshot) -> Caption | None:
    """None when nothing worth telling has happened."""
    if snapshot.finished:
        return _ending(snapshot)
    now, length = snapshot.minute, snapshot.case.settings.step_minutes
    recent = [op for op in switching_order(snapshot) if now - length < op.minute <= now]
    news = [*_reports(snapshot, now - length), *_work(snapshot, recent)][:NEWS_TOLD]
    if not news:
        return None
    before = snapshot.plan.steps[max(0, int(now // length) - 1)]
    text = " ".join([*(item.text for item in news), _service(snapshot, before)]).strip()
    return Caption(text, tuple(thing for item in news for thing in item.things))


def result_caption(comparison: Comparison) -> Caption | None:
    """None until the runs that it rests on are in."""
    if failed := [
        why for trial, why in comparison.failures.items() if trial in (COORDINATED, WAITING)
    ]:
        return Caption(f"The comparison failed: {failed[0]}")
    return (
        Caption(f"The result: {text[0].lower()}{text[1:]}")
        if (text := headline(comparison))
        else None
    )


def _reports(snapshot: Snapshot, since: float) -> Iterator[Caption]:
    known, case = snapshot.reported, snapshot.case
    if snapshot.minute == 0:
        tripped = count(len(case.tripped), "breaker")
        unchecked = count(len(known.unchecked), "dashed line")
        text = f"A storm has tripped {tripped}. {unchecked} must stay dead until patrolled."
        if case.assessors:
            text += " The planner sends the assessors first where most load waits."
        yield Caption(text, tuple(("switch", name) for name in case.tripped))
    elif found := [line for line, damage in known.damage.items() if damage.reported > since]:
        repairs = (v for v in snapshot.plan.visits if v.action == "repair" and v.target in found)
        first = min(repairs, key=lambda visit: visit.start, default=None)
        teams = (f"Team {i.assessor}" for i in snapshot.plan.inspections if i.line in found)
        who = next(teams, "A patrol") if len(found) == 1 else "The assessment"
        text = f"{who} finds damage on {some(found)}"
        if first:
            clock = case.settings.clock(first.end)
            text += f"; the new plan has crew {first.crew} mend {first.target} by {clock}"
        ends = (bus for x in map(case.line.__getitem__, found) for bus in (x.from_bus, x.to_bus))
        yield Caption(f"{text}.", (*(("line", x) for x in found), *(("bus", b) for b in ends)))
    elif confirmed := getattr(snapshot.log[-1].event, "confirmed", ()):
        line, minutes = confirmed[0].line, confirmed[0].repair_minutes
        estimate = snapshot.log[-2].reported.damage[line].repair_minutes
        text = f"The crew at {line} needs {minutes:g} minutes. The estimate was {estimate:g}."
        yield Caption(text, (("line", line),))
    elif clear := [line for line, minute in known.checked.items() if minute > since]:
        text = f"The assessors report {count(len(clear), 'line')} clear."
        if back := back_on_text(snapshot, case.bus):
            text += f" Everyone is {back[0].lower()}{back[1:]}."
        yield Caption(text, tuple(("line", line) for line in clear))


def _work(snapshot: Snapshot, recent: list[Operation]) -> Iterator[Caption]:
    if mended := [op.targets[0] for op in recent if op.action == "release"]:
        text = f"{some(mended)} {'is' if len(mended) == 1 else 'are'} repaired."
        yield Caption(text, tuple(("line", line) for line in mended))
    generators = {source.id for source in snapshot.case.sources if source.kind == "generator"}
    stopped = {unit for op in recent if op.action == "stop" for unit in op.targets}
    started = (unit for op in recent if op.action == "start" and op.note for unit in op.targets)
    if units := [unit for unit in started if unit in generators - stopped]:
        text = f"Cut off from the grid, load runs as a microgrid on {some(units)}."
        yield Caption(text, tuple(("unit", unit) for unit in units))
    for op in recent:
        if op.crew and op.action in ("open", "close"):
            text = f"Crew {op.crew} {op.action}s {op.targets[0]} by hand."
            yield Caption(text, (("switch", op.targets[0]), ("crew", op.crew)))
    if closed := [op.targets[0] for op in recent if op.action == "close" and op.customers > 0]:
        text = f"Closing {some(closed)} picks up load."
        yield Caption(text, tuple(("switch", name) for name in closed))


def _service(snapshot: Snapshot, before: Step) -> str:
    was, now = (served_kw(snapshot.case, step) for step in (before, snapshot.step))
    if abs(now - was) < 1:
        return ""
    return f"Load served {'rises' if now > was else 'falls'} from {was:,.0f} to {now:,.0f} kW."


def _ending(snapshot: Snapshot) -> Caption:
    customers, back = snapshot.loaded.customers, restored_at(snapshot)
    found = indices(
        find_outages(snapshot.case, snapshot.plan.steps), customers.by_bus, snapshot.minute
    )
    if back is None:
        return Caption(f"The work is done, with {count(found.out, 'customer')} still out.")
    return Caption(
        f"Everyone is back on by {snapshot.case.settings.clock(back)}. "
        f"The average customer was out for {'about ' * customers.estimated}"
        f"{found.saidi:,.0f} minutes."
    )
