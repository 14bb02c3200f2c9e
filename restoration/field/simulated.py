"""The simulated field: it holds what is true of a case's storm, and reports what is found."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from restoration.case.knowledge import (
    Damage,
    Knowledge,
    PatrolMode,
    Physics,
    as_found,
    start_unchecked,
)
from restoration.case.model import Case, Fault
from restoration.case.reports import report_minutes
from restoration.case.run import Plan
from restoration.case.timeline import Visit
from restoration.field.progress import as_followed


class SimulatedField:
    """Its crews and teams carry out each plan, and find the hidden faults and their true times."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self._faults = {fault.line: fault for fault in faults}

    def known_at_start(self, case: Case, patrols: PatrolMode, physics: Physics) -> Knowledge:
        """The faults that lie outside every patrol are known at once."""
        unchecked = frozenset(start_unchecked(case, patrols))
        damage = sorted(self.found_on(case.line.keys() - unchecked, 0), key=lambda d: d.line)
        return Knowledge(0, unchecked, tuple(damage), physics=physics, patrols=patrols)

    def found_on(self, lines: Collection[str], minute: float) -> tuple[Damage, ...]:
        """What assessors report of these lines."""
        return tuple(as_found(f, minute) for f in self._faults.values() if f.line in lines)

    def true_times(
        self, damage: Iterable[Damage], visits: Iterable[Visit], minute: float
    ) -> tuple[Damage, ...]:
        """The estimated repairs that have begun before this step boundary, with true times."""
        begun = {v.target for v in visits if v.action == "repair" and v.start < minute}
        return tuple(
            replace(each, repair_minutes=self._faults[each.line].repair_minutes, estimated=False)
            for each in damage
            if each.estimated and each.line in begun
        )

    def news_minutes(self, case: Case, plan: Plan) -> list[float]:
        """When lines will be reported and true repair times heard, if this plan stands."""
        known, step = plan.knowledge, case.settings.step_minutes
        estimated = {damage.line for damage in known.damage if damage.estimated}
        starts = (v.start for v in plan.visits if v.action == "repair" and v.target in estimated)
        reports = report_minutes(case, known, plan.inspections).values()
        return sorted({*reports, *((start // step + 1) * step for start in starts)})

    def known_at(self, case: Case, plan: Plan, minute: float) -> Knowledge:
        """What is known by this minute, which is the next with any news."""
        known = plan.knowledge
        due = report_minutes(case, known, plan.inspections)
        heard = {line for line, at in due.items() if at <= minute}
        boundary = minute - minute % case.settings.step_minutes
        news = *self.true_times(known.damage, plan.visits, boundary), *self.found_on(heard, minute)
        damage = {each.line: each for each in (*known.damage, *news)}
        by_line = tuple(damage[line] for line in sorted(damage))
        known = replace(known, minute=minute, unchecked=known.unchecked - heard, damage=by_line)
        return as_followed(known, plan)
