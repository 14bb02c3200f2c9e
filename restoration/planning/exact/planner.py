"""The exact planner: the joint model, started from the fast plan and stopped by a time limit."""

import contextlib
import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path

from restoration.case.run import Plan, Proof
from restoration.milp.joint import JointSolution
from restoration.milp.solver import PROOF_GAP, SolveOutcome, write_model
from restoration.planning.exact.horizon import horizon
from restoration.planning.exact.model_input import ModelInput
from restoration.planning.exact.solution import as_drawn, read_plan
from restoration.planning.fast.planner import fast_plans
from restoration.planning.proof.prover import Prover
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.planning.request import Method
from restoration.verify.plan import verify_plan

# Past this many buses times steps, building the model alone takes minutes and gigabytes.
MOST_BUS_STEPS = 60_000
BUILD_SECONDS_PER_BUS_STEP = 0.005
LEAST_SECONDS = 0.5  # for a solve that begins as the time runs out
AC_ROUNDS = 5
RELAXATION_SHARE = 0.3  # of the time limit


def exact_plans(replan: Replan, seed: int, method: Method) -> Iterator[Plan]:
    """The plan to beat, then each better one of the solver's, with what the solver proved."""
    if method.start == "previous" and (standing := _still_standing(replan)):
        best = standing
    else:
        for best in fast_plans(replan, seed):
            if best.stage == "first":
                yield best
    search = ExactSearch(replan, method, best, seed)
    yield search.so_far()
    yield from search.improvements()
    plan = search.so_far()
    yield replace(plan, stage="settled", notice=f"{search.notice} {plan.notice}".strip())


class ExactSearch:
    """Solves one re-plan's joint model, and keeps the best verified plan and its proof.

    Under AC the linear model comes first: an AC plan keeps its limits too, so its bound holds for
    both. If its answer breaks a limit under AC, it is solved again with that limit tightened.
    """

    def __init__(self, replan: Replan, method: Method, start: Plan, seed: int) -> None:
        self._seed = seed
        self._replan, self._method, self._best = replan, method, start
        done = max((visit.end for visit in start.visits), default=0)
        last = max(replan.last_step(horizon(replan.jobs, done)), start.steps[-1].minute)
        self._input = ModelInput(replan, last)
        cost = self._input.cost(start)
        self._unproven = self._proof = Proof("unproven", method.solver, last, cost, 0, cost)
        self._linear = SolveOutcome(found=False, proven=False, bound=None)
        self._own = method.start != "nothing"  # whether the best plan is one to compare with
        self.notice = ""

    def so_far(self) -> Plan:
        return replace(self._best, stage="first", proof=self._proof)

    def improvements(self) -> Iterator[Plan]:
        replan, method = self._replan, self._method
        seconds = method.time_limit
        if method.start != "nothing" and not replan.present.knowledge.unchecked:
            seconds = max(seconds - self._relax(), seconds / 2)
            yield self.so_far()
        size = len(replan.context.case.buses) * len(self._input.boundaries)
        if size > MOST_BUS_STEPS:
            self.notice = (
                f"The joint model would have {size:,} bus-steps, "
                f"and its limit is {MOST_BUS_STEPS:,}."
            )
            return
        if method.model_path:  # before the clock starts, so that no time limit can lose the file
            replan.poll(size * BUILD_SECONDS_PER_BUS_STEP)
            path = model_file(method.model_path, replan.present.knowledge.minute)
            write_model(self._input.build(method.solver).model, path)
        deadline = time.monotonic() + seconds
        replan.poll(seconds + method.grace, strict=True)
        ac = replan.present.knowledge.physics == "ac"
        for n in range(AC_ROUNDS if ac else 1):
            solution = yield from self._solve(deadline, tightened=n > 0)
            replan.poll()
            if not ac or not solution or self._proof.status == "optimal":
                break
            if time.monotonic() > deadline or not self._tighten(solution):
                break
        if not self._own:
            none = "The solver found no plan in the time, so this is the fast planner's."
            self.notice = self.notice or none

    def _relax(self) -> float:
        """The relaxation bounds the energy, which is most of the joint model's cost, and may find
        a better plan to start from. Returns the seconds that it took."""
        began, bounds = time.monotonic(), Prover(self._replan, self._best, self._seed).bounds()
        bound, enough = next(bounds), began + RELAXATION_SHARE * self._method.time_limit
        while time.monotonic() < enough and (tighter := next(bounds, None)):
            bound = tighter
        if bound.better and bound.better.steps[-1].minute <= self._proof.horizon:
            self._offer(bound.better)
        least = max(0.0, bound.least_kwh - bound.tolerance_kwh)
        self._unproven = replace(self._unproven, bound=least)
        self._judge(self._linear, tightened=False)
        return time.monotonic() - began

    def _solve(
        self, deadline: float, *, tightened: bool
    ) -> Generator[Plan, None, JointSolution | None]:
        method, joint = self._method, self._input.build(self._method.solver)

        def seconds_left() -> float:
            return max(deadline - time.monotonic(), min(method.time_limit / 4, LEAST_SECONDS))

        if method.start != "nothing" and (start := self._input.solution(self._best, joint.routing)):
            joint.start_from(start, seconds_left() / 2)
        outcome, solution = joint.solve(seconds_left(), method.node_limit)
        if solution:
            try:
                self._offer(read_plan(self._replan, self._input, solution, joint.routing.margin))
            except UnsafePlanError as error:
                self.notice = f"The solver's plan broke a rule and was set aside: {error}."
                return None
        self._judge(outcome, tightened=tightened)
        yield self.so_far()
        if solution and (tidy := joint.with_least_running(seconds_left())):
            with contextlib.suppress(UnsafePlanError):
                self._offer(
                    read_plan(self._replan, self._input, tidy, joint.routing.margin), ties=True
                )
                self._judge(outcome, tightened=tightened)
        return solution

    def _offer(self, plan: Plan, *, ties: bool = False) -> None:
        """With `ties`, it replaces an equal plan of the solver's, but never the starting one."""
        cost, best = self._input.cost(plan), self._input.cost(self._best)
        solved = self._method.start == "nothing" or best < self._proof.start_cost
        if not self._own or cost < best * (1 - 1e-6) or (ties and solved and cost <= best + 1e-6):
            self._best, self._own = self._replan.with_notices(plan), True

    def _judge(self, outcome: SolveOutcome, *, tightened: bool) -> None:
        blank = replace(self._unproven, cost=self._input.cost(self._best))
        self._linear = self._linear if tightened else outcome
        self._proof = _judged(blank, self._linear)
        if tightened and self._proof.status != "optimal":
            if (proof := _judged(blank, outcome)).status == "optimal":
                self._proof = replace(proof, model="tightened")
            elif not outcome.proven and outcome.bound is not None:
                self._proof = replace(self._proof, status="time limit")

    def _tighten(self, solution: JointSolution) -> bool:
        return self._input.tighten(as_drawn(self._replan, solution.periods, mend=False))


def model_file(path: str, minute: float) -> Path:
    """Each re-plan has its own: `model.lp` becomes `model-15.lp` at minute 15."""
    return Path(path).with_stem(f"{Path(path).stem}-{minute:g}")


def _still_standing(replan: Replan) -> Plan | None:
    """The previous plan, unless news since has made it unsafe or left it unfinished."""
    if (plan := replan.previous) is None:
        return None
    plan = replace(plan.resting_on(replan.present.knowledge), stage="first")
    return None if verify_plan(replan.context.case, plan) else plan


def _judged(proof: Proof, outcome: SolveOutcome) -> Proof:
    """A bound above a verified plan's cost is no bound, whatever the solver says."""
    slack = 2 * PROOF_GAP * proof.cost + 1e-3
    if outcome.bound is None or outcome.bound > proof.cost + slack:
        return proof
    proven = outcome.proven and proof.cost <= outcome.bound + slack
    bound = max(proof.bound, min(outcome.bound, proof.cost))
    if not outcome.proven:
        return replace(proof, status="time limit", bound=bound)
    return replace(proof, status="optimal" if proven else "unproven", bound=bound)
