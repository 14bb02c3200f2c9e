"""What every planner needs: the network's caches, and turning routes into a verified plan."""

import threading
import time
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

from restoration.case.choices import amended, without_sources
from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.roads import Roads
from restoration.case.run import Plan, Stage, Step, Visit
from restoration.network.conditions import conditions_at
from restoration.network.grid import Grid
from restoration.network.trees import Forester
from restoration.network.verify import verify_plan
from restoration.planning.costs import Costs
from restoration.planning.finish import Finish
from restoration.planning.jobs import Jobs, Routes
from restoration.planning.locks import with_locks
from restoration.planning.present import Present, find_present
from restoration.planning.request import Poll, carry_on
from restoration.planning.timeline import Player, State
from restoration.planning.values import Appraiser, Values

# While lines are unchecked, a plan runs at least this far past the present and the last patrol.
LOOK_AHEAD_MINUTES = 60
# A patrol that is late is expected this much later.
OVERDUE_MINUTES = 120
VARIANTS = 6  # of one case, under different choices, whose caches are kept


class UnsafePlanError(RuntimeError):
    """The verifier refused a plan."""


class Desk:
    """One network's caches, kept from one re-plan to the next."""

    def __init__(self, case: Case, true_case: Case | None = None) -> None:
        """`true_case` is what plans are verified against, if the user's choices changed `case`."""
        self.case = case.model_copy(update={"faults": ()})  # planners learn of faults by report
        self.true_case = true_case or self.case
        self.grid, self.roads = Grid(self.case), Roads(self.case)
        self.costs = Costs.of(self.true_case)
        self._variants: dict[object, Desk] = {}
        self._lock = threading.Lock()  # a server's threads share a desk for holds and orders
        self._forester = Forester(self.grid)
        self._appraisers: dict[bytes, Appraiser] = {}

    def open(self, knowledge: Knowledge, previous: Plan | None, poll: Poll = carry_on) -> "Replan":
        choices = knowledge.choices
        case = without_sources(amended(self.case, choices), choices.lost)
        present = find_present(case, self.roads, knowledge, previous)
        case, overruled = with_locks(case, present)
        notice = " ".join(f"{name} is locked closed, but safety comes first." for name in overruled)
        if case is self.case:
            return Replan(self, present, previous, poll, notice)
        key = repr((case.crews, case.sources, choices.critical, choices.locked, overruled))
        with self._lock:
            desk = self._variants.pop(key, None) or Desk(case, self.case)
            self._variants = dict(list(self._variants.items())[1 - VARIANTS :]) | {key: desk}
        return Replan(desk, present, previous, poll, notice)

    def values(self, minute: float, energy: tuple[float, ...]) -> Values:
        """States are valued as the loads and the sun stand now. Storage counts in quarters of
        its power, as far as it could keep that up for an hour."""
        conditions = conditions_at(self.grid, minute)
        for u, (unit, held) in enumerate(
            zip(self.case.storage, energy, strict=True), len(self.case.sources)
        ):
            if unit.p_max_kw:
                quarters = int(
                    4 * (held - unit.e_min_kwh) * unit.discharge_efficiency / unit.p_max_kw
                )
                conditions.p_max[u] *= min(4, max(0, quarters)) / 4
        key = conditions.p_max.tobytes() + conditions.load.tobytes()
        with self._lock:
            kept = self._appraisers.pop(key, None)
            appraiser = kept or Appraiser(self.grid, self._forester, conditions)
            self._appraisers = dict(list(self._appraisers.items())[-1:]) | {key: appraiser}
        return Values(appraiser)


class Replan:
    """One re-plan, from one present state."""

    def __init__(
        self, desk: Desk, present: Present, previous: Plan | None, poll: Poll, notice: str
    ) -> None:
        self._started, self._notice = time.perf_counter(), notice
        self.desk, self.present, self.previous, self.poll = desk, present, previous, poll
        self.jobs = Jobs(desk.grid, desk.roads, self.present)
        self.player = Player(desk.grid, self.jobs, {})
        self.values = desk.values(self.present.boundary, self.present.energy)
        self._finish = Finish(self.values, self.present, desk.costs, poll)

    def hopeful_player(self) -> Player:
        """Supposes each unchecked line clear from its patrol's minute. Good for choosing routes,
        since it invites no switching that the next report undoes; never for a plan's steps."""
        known = self.present.knowledge
        due = {line: self.desk.case.patrol_minute.get(line, 0) for line in known.unchecked}
        late = known.minute + OVERDUE_MINUTES
        hoped = {line: at if at > known.minute else late for line, at in due.items()}
        return Player(self.desk.grid, self.jobs, hoped)

    def last_step(self, done: float) -> int:
        """The minute that a plan whose new jobs are `done` by then must run to."""
        case, known = self.desk.case, self.present.knowledge
        last = max([done, known.minute, *(visit.end for visit in self.present.visits)])
        if known.tripped:
            last = max(last, self.present.boundary + case.settings.step_minutes)
        if known.unchecked:
            due = max(case.patrol_minute.get(line, 0) for line in known.unchecked)
            last = max(last, max(due, known.minute) + LOOK_AHEAD_MINUTES)
        return case.settings.boundary(last)

    def plan(self, routes: Routes, stage: Literal["first", "settled"], *, solver: bool) -> Plan:
        case = self.desk.case
        _, timeline = self.player.playable(routes)
        states = self.player.states(timeline)
        steps = self._finish.steps(states, self.last_step(max(states)), solver=solver)
        plan = self.verified(self.player.visits(timeline), steps, stage)
        if left := [d.line for d in self.present.waiting if not case.repairable(d.needs)]:
            return replace(
                plan, notice=f"No crew can repair {', '.join(left)}. {plan.notice}".strip()
            )
        return plan

    def hold(self) -> Plan:
        """Make the present step safe, and decide no more."""
        boundary = self.present.boundary
        _, timeline = self.player.playable(((),) * len(self.present.crews))
        shown = [s for s in (self.previous.steps if self.previous else ()) if s.minute == boundary]
        opened = shown[0].open_switches if shown else self.present.open_switches
        steps = self.held_steps(self.player.states(timeline), boundary, opened)
        return self.verified(self.player.visits(timeline), steps, "hold")

    def held_steps(
        self, states: Mapping[int, State], last: int, opened: Collection[str]
    ) -> list[Step]:
        """Steps in which the remote switches stay as they are, but for what safety demands."""
        held = self.desk.grid.closed_mask({*opened, *self.present.knowledge.tripped})
        return self._finish.steps(states, last, solver=False, held=held)

    def verified(self, visits: list[Visit], steps: list[Step], stage: Stage) -> Plan:
        """The plan that adds these visits and steps to the past. Raises `UnsafePlanError`."""
        present = self.present
        in_order = tuple(sorted((*present.visits, *visits), key=lambda v: (v.depart, v.end)))
        plan = Plan(present.knowledge, in_order, (*present.steps, *steps), stage, present.begun)
        if broken := verify_plan(self.desk.true_case, plan):
            raise UnsafePlanError("; ".join(broken[:3]))
        return replace(plan, seconds=time.perf_counter() - self._started, notice=self._notice)
