"""Prove how near the best a plan is, and look for a better one on the way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from restoration.case.run import Bound, Plan, step_at, unserved_kwh
from restoration.case.timeline import Step
from restoration.milp.relaxation.branching import tightening_bounds
from restoration.milp.relaxation.crew_flow import soonest_ends
from restoration.milp.relaxation.model import Relaxation, RelaxedSolution
from restoration.planning.assessment.standby import with_standby
from restoration.planning.fast.planner import FastPlanner
from restoration.planning.proof.neighbourhoods import Neighbourhoods
from restoration.planning.proof.relaxed_input import relaxed_problem
from restoration.planning.replan import Replan, UnsafePlanError

# The relaxation looks this far past the plan's end, or it would leave the last repairs undone.
PAST_THE_END_MINUTES = 60
# Effort is counted, never timed, so that a run repeats exactly. In each of three turns the solver
# branches as often as the model's rows go into this number, and then looks for a better plan.
ROWS_A_TURN = 14_000
LEAST_GAIN = 0.005  # a plan that saves a smaller share is not worth changing to
SOLVE_SECONDS = 600  # for which one linear program may keep the planner process silent


class UnsoundBoundError(RuntimeError):
    """A valid plan beats the bound, so the relaxation has a defect."""


class Prover:
    """The proof of one settled plan, which must rest on the knowledge of `replan`."""

    def __init__(self, replan: Replan, plan: Plan, seed: int) -> None:
        self._replan, self._case = replan, replan.context.case
        self._planner = FastPlanner(replan, seed)
        self._routes = self._planner.carried_on(plan)
        self._steps = self._expected_steps(plan)
        horizon = self._case.settings.boundary(self._steps[-1].minute + PAST_THE_END_MINUTES)
        self._minutes = range(replan.present.boundary, horizon, self._case.settings.step_minutes)
        simulator = replan.optimistic_simulator()
        problem, numbers = relaxed_problem(simulator, replan.values.trees, horizon)
        self._relaxation = Relaxation(problem, lambda: replan.poll(SOLVE_SECONDS))
        self._neighbourhoods = Neighbourhoods(problem, numbers, simulator, seed)
        self._for_good = self._unserved_kwh(self._steps[-1:], self._minutes)
        self._least_met = at_stake = self._unserved_kwh(self._steps, self._minutes) - self._for_good
        self._bound = Bound(at_stake, -self._for_good, horizon, self._rest_kwh(plan))

    def bounds(self) -> Iterator[Bound]:
        """Each is tighter than the last, or has a better plan. Raises `UnsoundBoundError`."""
        last = None
        for bound in self._work():
            if bound is not last:
                yield (last := bound)
            if not bound.gap:
                return

    def _work(self) -> Iterator[Bound]:
        """The bound as it stands after each piece of work."""
        relaxation = self._relaxation
        for solution in relaxation.rounds({}):
            self._raise_to(solution)
            yield self._bound
        branches = tightening_bounds(relaxation, solution)
        for turn in ("whole", "hours", "crews"):
            before = solution
            for solution in islice(branches, ROWS_A_TURN // relaxation.rows):
                self._raise_to(solution)
                yield self._bound
            if turn == "whole" or solution is not before:
                self._search_from(solution)
            if turn != "whole" and self._room_to_gain():
                fixings = self._neighbourhoods.around(self._routes, by_crew=turn == "crews")
                self._search_from(relaxation.solve(fixings))
            yield self._bound

    def _raise_to(self, solution: RelaxedSolution) -> None:
        if (least := solution.bound - self._for_good) > self._bound.least_kwh:
            self._bound = replace(self._bound, least_kwh=least)
        self._check()

    def _check(self) -> None:
        """Every plan that is met tests the bound, now and as it rises."""
        if (least := self._bound.least_kwh) > self._least_met + self._bound.tolerance_kwh:
            raise UnsoundBoundError(
                f"a plan leaves {self._least_met:,.3f} kWh unserved, but the bound is {least:,.3f}"
            )

    def _least_gain(self) -> float:
        """The kWh that another plan must save to be offered."""
        bound = self._bound
        return bound.gain_kwh + max(LEAST_GAIN * bound.at_stake_kwh, bound.tolerance_kwh)

    def _room_to_gain(self) -> bool:
        return self._bound.at_stake_kwh - self._bound.least_kwh >= self._least_gain()

    def _search_from(self, solution: RelaxedSolution) -> None:
        """Start the route search from a relaxed solution, and keep a better verified plan."""
        if not (solution.progress and self._room_to_gain()):
            return
        order = self._neighbourhoods.job_order(solution)
        if (routes := self._planner.better_than(self._routes, order)) is None:
            return
        self._routes = routes
        try:
            plan = self._replan.settled(routes, self._planner.to_normal, solver=True)
        except UnsafePlanError:
            return  # it is only an offer, and the plan that is shown stands
        steps = self._expected_steps(plan)
        at_stake = self._unserved_kwh(steps, self._minutes) - self._for_good
        self._least_met = min(self._least_met, at_stake)
        self._check()
        start, stop, step = self._minutes.start, self._minutes.stop, self._minutes.step
        minutes = range(start, max(stop, steps[-1].minute), step)
        gain = self._unserved_kwh(self._steps, minutes) - self._unserved_kwh(steps, minutes)
        ends_worse = self._unserved_kwh(steps[-1:], self._minutes) > self._for_good + 1e-6
        if gain >= self._least_gain() and not ends_worse:
            better = with_standby(self._replan, plan)
            self._bound = replace(self._bound, better=better, gain_kwh=gain)

    def _expected_steps(self, plan: Plan) -> Sequence[Step]:
        if not plan.knowledge.unchecked:
            return plan.steps
        return self._replan.steps_if_clear(self._planner.carried_on(plan))

    def _unserved_kwh(self, steps: Sequence[Step], minutes: range) -> float:
        """Weighted, in the steps that begin at these minutes. The first and last steps hold."""
        held = [replace(step_at(steps, max(m, steps[0].minute)), minute=m) for m in minutes]
        return unserved_kwh(self._case, [*held, steps[-1]], weighted=True)

    def _rest_kwh(self, plan: Plan) -> float | None:
        """The past, and what stays dark for good up to the soonest end that a plan could have."""
        present, problem = self._replan.present, self._relaxation.problem
        mended = {
            visit.target for visit in present.knowledge.record.done if visit.action == "repair"
        }
        guessed = any(d.estimated and d.line not in mended for d in present.knowledge.damage)
        if present.knowledge.unchecked or guessed:
            return None
        repairs = [site.repair for site in problem.sites]
        soonest = self._case.settings.boundary(soonest_ends(problem)[repairs].max(initial=0))
        start, step = self._minutes.start, self._minutes.step
        past = self._unserved_kwh(plan.steps, range(0, start, step))
        return past + self._unserved_kwh(plan.steps[-1:], range(start, soonest, step))
