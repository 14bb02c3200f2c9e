"""The next step of the clearance procedure, for a person who does it by hand."""

from collections.abc import Collection, Iterator

from restoration.case.model import Case
from restoration.case.run import Plan, step_at
from restoration.planning.manual.clearances import at_work, crews_ready
from restoration.planning.manual.order import Hint, Order
from restoration.verify.hazards import limits


def clearance_hints(case: Case, standing: Plan, leaving: Collection[str] = ()) -> Iterator[Hint]:
    """Release what is done with, and get each waiting crew to work, unless it is `leaving`."""
    controls, ready = standing.controls, crews_ready(standing)
    for held in controls.clearances:
        over = held.done_with(standing.visits, standing.knowledge.minute)
        if over or not (at_work(standing, held.line) or ready.get(held.line) == held.crew):
            why = f"{held.crew} is clear of {held.line}. It stays dead until the tags are off."
            yield Hint(Order("release", held.line), why)
    for line, crew in ready.items():
        if controls.clearance(line):
            why = f"{line} is isolated, tagged and grounded, so {crew} can begin."
            yield Hint(Order("issue", line), why)
        elif crew not in leaving:
            yield from _tagging(case, standing, line)
            why = f"Every way in to {line} is tagged. {crew} must prove it dead before it works."
            yield Hint(Order("ground", line), why)


def untagging_hints(
    case: Case, standing: Plan, switches: Collection[str], units: Collection[str]
) -> Iterator[Hint]:
    """Free these switches and units, where no crew needs their tags and locks."""
    controls = standing.controls
    wanted = [Order("untag", name) for name in controls.tags if name in switches]
    wanted += [Order("unlock", name) for name in controls.lockouts if name in units]
    for order in wanted:
        name, side = order.target, order.action == "unlock"
        lines = [c.line for c in controls.clearances if name in (c.tags, c.lockouts)[side]]
        if not lines:
            yield Hint(order, f"{name} is needed now, and protects no crew.")
        elif not any(name in _limits(case, standing, line)[side] for line in lines):
            yield from _tagging(case, standing, lines[0])
            why = f"Nearer tags now protect the crew on {lines[0]}. Moving to them frees {name}."
            yield Hint(Order("amend", lines[0]), why)


def _limits(case: Case, standing: Plan, line: str) -> tuple[list[str], list[str]]:
    return limits(case, step_at(standing.steps, int(standing.knowledge.minute)).open_switches, line)


def _tagging(case: Case, standing: Plan, line: str) -> Iterator[Hint]:
    switches, units = _limits(case, standing, line)
    for name in switches:
        if name not in standing.controls.tags:
            why = f"{name} isolates {line}, and must not close while a crew is on that line."
            yield Hint(Order("tag", name), why)
    for name in units:
        if name not in standing.controls.lockouts:
            why = f"No open switch stands between {name} and {line}, so it must not start."
            yield Hint(Order("lock out", name), why)
