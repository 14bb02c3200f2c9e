"""Prove how near the best a plan is, and look for a better one on the way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from restoration.case.run import Bound, Plan
from restoration.case.timeline import JOBS, Step
from restoration.milp.relaxation.branching import tightening_bounds
from restoration.milp.relaxation.crew_flow import soonest_ends
from restoration.milp.relaxation.model import Relaxation, RelaxedSolution
from restoration.network.safety import repaired_at
from restoration.planning.assessment.standby import with_standby
from restoration.planning.fast.planner import FastPlanner
from restoration.planning.proof.neighbourhoods import Neighbourhoods
from restoration.planning.proof.relaxed_input import relaxed_problem
from restoration.planning.proof.stake import Stake
from restoration.planning.replan import Replan, UnsafePlanError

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
        self._replan, self._plan, self._planner = replan, plan, FastPlanner(replan, seed)
        self._routes = self._planner.carried_on(plan)  # the best so far, by the search's prices
        self._steps = self._expected_steps(plan)
        self._stake = stake = Stake(replan.context.case, replan.present.boundary, self._steps)
        simulator = replan.optimistic_simulator()
        problem, numbers = relaxed_problem(simulator, replan.values.trees, stake.horizon)
        self._relaxation = Relaxation(problem, lambda: replan.poll(SOLVE_SECONDS))
        self._neighbourhoods = Neighbourhoods(problem, numbers, simulator, seed)
        self._least_met = at_stake = stake.of(self._steps)
        self._bound = Bound(at_stake, -stake.for_good_kwh, self._rest_kwh())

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
        if (least := solution.bound - self._stake.for_good_kwh) > self._bound.least_kwh:
            self._bound = replace(self._bound, least_kwh=least)
        self._check()

    def _check(self, *met: Sequence[Step]) -> None:
        """Every plan that is met tests the bound, now and as it rises."""
        self._least_met = min([self._least_met, *map(self._stake.of, met)])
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
        if plan.knowledge.unchecked:
            # The search has learnt more of the ties, and may only have found a better way to go
            # on with the plan that is shown. That is no gain.
            self._go_on_with(self._expected_steps(self._plan))
            if _jobs_of(plan) == _jobs_of(self._plan):
                self._go_on_with(self._replan.steps_if_clear(routes))
                return
        self._check(steps := self._expected_steps(plan))
        if (gain := self._stake.saving(steps, self._steps)) >= self._least_gain():
            better = with_standby(self._replan, plan)
            self._bound = replace(self._bound, better=better, gain_kwh=gain)

    def _go_on_with(self, steps: Sequence[Step]) -> None:
        """Price the plan that is shown by these steps, if they serve more than those before."""
        self._check(steps)
        if self._stake.saving(steps, self._steps) > 0 and (at_stake := self._stake.of(steps)) >= 0:
            self._steps = steps
            self._bound = replace(self._bound, at_stake_kwh=at_stake, better=None, gain_kwh=0)

    def _expected_steps(self, plan: Plan) -> Sequence[Step]:
        if not plan.knowledge.unchecked:
            return plan.steps
        return self._replan.steps_if_clear(self._planner.carried_on(plan))

    def _rest_kwh(self) -> float | None:
        """Load that stays dark for good counts up to the soonest end that a plan could have."""
        known, problem = self._plan.knowledge, self._relaxation.problem
        estimated = (damage for damage in known.damage if damage.estimated)
        if known.unchecked or any(
            repaired_at(d, known.record.done) > known.minute for d in estimated
        ):
            return None
        soonest = soonest_ends(problem)[[site.repair for site in problem.sites]].max(initial=0)
        return self._stake.outside(known.record.steps, problem.grid.case.settings.boundary(soonest))


def _jobs_of(plan: Plan) -> list[tuple[str, str, str]]:
    """Each crew's repairs and switching, in its own order."""
    visits = sorted(plan.future.visits, key=lambda visit: visit.crew)
    return [(v.crew, v.action, v.target) for v in visits if v.action in JOBS]
