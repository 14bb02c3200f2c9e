"""One re-plan: from the present state and the crews' routes to a verified plan."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Literal

from restoration.case.choices import in_service, without_loads
from restoration.case.knowledge import Knowledge
from restoration.case.reports import report_minutes
from restoration.case.run import Plan, Stage, left_dark, unserved_alike
from restoration.case.timeline import SWITCHING, Step, Timeline, Visit, in_order
from restoration.planning.assessment.routing import PatrolRouter
from restoration.planning.context import PlanningContext
from restoration.planning.jobs import Jobs, Routes
from restoration.planning.present import find_present
from restoration.planning.request import Poll, carry_on
from restoration.planning.required import FirstJob, find_required
from restoration.planning.schedule import NetworkState, ScheduleSimulator
from restoration.planning.switching.state_values import StateValues
from restoration.planning.switching.steps import StepScheduler
from restoration.powerflow.conditions import LEAST_PRIORITY
from restoration.verify.overloads import unservable_loads
from restoration.verify.plan import later_rule_violations, verify_plan

# While lines are unchecked, a plan runs at least this far past the present and the last patrol.
LOOK_AHEAD_MINUTES = 60
# A patrol that is late is expected this much later.
OVERDUE_MINUTES = 120


class UnsafePlanError(RuntimeError):
    """The verifier refused a plan."""


def expected_reports(due: Mapping[str, float], now: float) -> dict[str, float]:
    """By unchecked line, when its report is taken to come."""
    return {line: at if at > now else now + OVERDUE_MINUTES for line, at in due.items()}


class Replan:
    """One re-plan: its present state, and the means to turn routes into a verified plan."""

    def __init__(
        self,
        context: PlanningContext,
        knowledge: Knowledge,
        previous: Plan | None,
        poll: Poll = carry_on,
        shed: tuple[str, ...] = (),
    ) -> None:
        """The `previous` plan only gives the search its start. The loads of `shed` buses are
        planned as if they drew nothing."""
        self._started, self.previous, self.poll = time.perf_counter(), previous, poll
        choices = knowledge.choices
        case = without_loads(in_service(context.case, choices), shed)
        self.present = present = find_present(case, context.roads, knowledge)
        case, firsts, overruled = find_required(case, present)
        self._notice = " ".join(f"{s} is locked closed, but safety comes first." for s in overruled)
        fixed = choices.locked, choices.stuck, overruled
        key = repr((case.staff, case.units, choices.critical, fixed, shed))
        self.context = context = context.variant(case, key)
        self.simulator = self._simulator_with(firsts)
        self.jobs = self.simulator.jobs
        self.values = context.values(present.boundary, present.energy, knowledge.physics)
        self._scheduler = StepScheduler(self.values, present, context.costs, poll)
        self.inspections = previous.resting_on(knowledge).inspections if previous else ()

    def _simulator_with(self, firsts: list[FirstJob]) -> ScheduleSimulator:
        """An assignment is given up if its crew would wait for work that nobody has yet."""
        grid, roads = self.context.grid, self.context.roads
        simulator = ScheduleSimulator(grid, jobs := Jobs(grid, roads, self.present, firsts), {})
        assigned = [job for job in firsts if job.crew is not None]
        if not (assigned and (idle := simulator.play(((),) * len(jobs.firsts))) and idle.stuck):
            return simulator
        stuck = [firsts[number - jobs.required.start] for number in idle.stuck]
        # If only a lock's job is stuck, then some crew's assignment is in its way.
        given_up = next((job for job in stuck if job in assigned), assigned[0])
        return self._simulator_with([job for job in firsts if job != given_up])

    @cached_property
    def router(self) -> PatrolRouter:
        return PatrolRouter(self.context, self.present, self.previous)

    def keep_patrols(self) -> None:
        """The teams go on as they were, less the lines that have been reported."""
        if self.inspections:
            self.inspections = self.router.kept()

    def route_assessors(self, seed: int | None = None) -> bool:
        """By rule, or with a `seed` by a search, if there is news that bears on their routes.
        Returns whether a report is now due at another time."""
        known, before = self.present.knowledge, self.previous
        if known.patrols == "scripted" or not self.context.case.assessors:
            return False
        case, due = self.context.true_case, self.reports_due()
        if before and before.stage == "settled":
            old = before.knowledge
            same_teams = old.choices.of_teams(case) == known.choices.of_teams(case)
            if same_teams and old.unchecked == known.unchecked == due.keys():
                return False
        self.inspections = (
            self.router.by_rule() if seed is None else self.router.best(seed, self.poll)
        )
        return self.reports_due() != due

    def reports_due(self) -> dict[str, float]:
        return report_minutes(self.context.case, self.present.knowledge, self.inspections)

    def optimistic_simulator(self) -> ScheduleSimulator:
        """Supposes each unchecked line clear from its report's minute. Good for choosing routes,
        since it invites no switching that the next report undoes; never for a plan's steps."""
        clear_at = expected_reports(self.reports_due(), self.present.knowledge.minute)
        return ScheduleSimulator(self.context.grid, self.jobs, clear_at)

    def last_step(self, done: float) -> int:
        """The minute that a plan whose new jobs are `done` by then must run to."""
        case, known = self.context.case, self.present.knowledge
        last = max([done, known.minute, *(visit.end for visit in self.present.visits)])
        if known.tripped:
            last = max(last, self.present.boundary + case.settings.step_minutes)
        if known.unchecked:
            due = max([known.minute, *self.reports_due().values()])
            last = max(last, due + LOOK_AHEAD_MINUTES)
        return case.settings.boundary(last)

    def plan(self, routes: Routes, stage: Literal["first", "settled"], *, solver: bool) -> Plan:
        _, schedule = self.simulator.playable(routes)
        states = self.simulator.states(schedule)
        steps = self._scheduler.steps(
            states, self.last_step(max(states)), solver=solver, quick=stage == "first"
        )
        return self.with_notices(self.verified(self.simulator.visits(schedule), steps, stage))

    def steps_if_clear(self, routes: Routes) -> list[Step]:
        """What the routes would serve if every unchecked line were found clear when it is due.
        These steps are for pricing only, and are never shown."""
        simulator = self.optimistic_simulator()
        states = simulator.states(simulator.playable(routes)[1])
        return self._scheduler.steps(states, self.last_step(max(states)), solver=True)

    def heaviest_values(self, until: float) -> StateValues | None:
        """At the loads' peak before this minute, with those that are off cold. None if loads
        are steady."""
        case, present = self.context.case, self.present
        if case.settings.cold_load_factor == 1 and not any(bus.profile for bus in case.buses):
            return None
        minutes = range(present.boundary, case.settings.boundary(until), case.settings.step_minutes)
        peak = max(minutes, key=case.demand_kw, default=present.boundary)
        cold = case.bus.keys() - present.served
        return self.context.values(peak, present.energy, present.knowledge.physics, cold)

    def settled(
        self, routes: Routes, to_normal: Callable[[Routes], Routes], *rivals: Routes, solver: bool
    ) -> Plan:
        """The routes' plan, unless a rival's serves more, or going on to the normal state does.

        Routes are chosen on limits as they stand now, with every load warm.
        """
        case, plan = self.context.case, self.plan(routes, "settled", solver=solver)
        if self.present.knowledge.unchecked:
            return plan
        if case.settings.cold_load_factor > 1 or left_dark(case, plan.steps):
            rivals = to_normal(routes), *rivals
        others = [each for each in dict.fromkeys(rivals) if each != routes]
        if not others:
            return plan
        plans = [plan, *(self.plan(each, "settled", solver=solver) for each in others)]

        def merit(each: Plan, lost: float) -> tuple[float, float]:
            buses = (case.bus[name] for name in each.steps[-1].served)
            at_end = sum(bus.p_kw * max(bus.priority, LEAST_PRIORITY) for bus in buses)
            by_hand = sum(visit.action in SWITCHING for visit in each.visits)
            return round(at_end, 6), -lost - by_hand * self.context.costs.manual_job

        merits = list(map(merit, plans, unserved_alike(case, plans, weighted=True)))
        return plans[merits.index(max(merits))]

    def with_notices(self, plan: Plan) -> Plan:
        """Saying what a full plan leaves undone for good, and why."""
        case, said = self.context.case, []
        if left := [d.line for d in self.present.waiting if not case.repairable(d.needs)]:
            said.append(f"No crew can repair {', '.join(left)}.")
        if plan.stage == "settled" and not plan.knowledge.unchecked:
            said += unservable_loads(case, plan)
        return replace(plan, notice=" ".join([*said, plan.notice]).strip())

    def hold(self, opened: Collection[str] | None = None) -> Plan:
        """Make the present step safe, and decide no more. By default the remote switches start
        from where the previous plan has them in that step."""
        boundary = self.present.boundary
        self.keep_patrols()
        _, schedule = self.simulator.playable(((),) * len(self.present.crews))
        if opened is None:
            shown = (
                s for s in (self.previous.steps if self.previous else ()) if s.minute == boundary
            )
            opened = next((step.open_switches for step in shown), self.present.open_switches)
        steps = self.held_steps(self.simulator.states(schedule), boundary, opened)
        return self.verified(self.simulator.visits(schedule), steps, "hold")

    def held_steps(
        self, states: Mapping[int, NetworkState], last: int, opened: Collection[str]
    ) -> list[Step]:
        """Steps in which the remote switches stay as they are, but for what safety demands."""
        held = self.context.grid.closed_mask({*opened, *self.present.knowledge.tripped})
        return self._scheduler.steps(states, last, solver=False, held=held)

    def verified(
        self, visits: list[Visit], steps: list[Step], stage: Stage, running: tuple[str, ...] = ()
    ) -> Plan:
        """The plan of these visits and steps, after those in hand. Raises `UnsafePlanError`."""
        known, case = self.present.knowledge, self.context.true_case
        in_hand = [state.last for state in self.present.crews if state.last]
        begun = {each.line for each in known.record.inspections}
        patrols = tuple(each for each in self.inspections if each.line not in begun)
        future = Timeline(in_order((*in_hand, *visits)), tuple(steps), patrols)
        plan = Plan(known, future, stage, running=running)
        if broken := verify_plan(case, plan) or list(later_rule_violations(case, plan)):
            raise UnsafePlanError("; ".join(broken[:3]))
        return replace(plan, seconds=time.perf_counter() - self._started, notice=self._notice)
