"""Run a planner, or the prover, in this process."""

from collections.abc import Iterator
from dataclasses import replace

from restoration.case.run import Bound, Plan
from restoration.planning.assessment.standby import with_standby
from restoration.planning.context import PlanningContext
from restoration.planning.exact.planner import exact_plans
from restoration.planning.fast.planner import fast_plans
from restoration.planning.fast.pricing import plans_with_cost_of_keeping, priced_plans
from restoration.planning.proof.prover import SOLVE_SECONDS, Prover
from restoration.planning.replan import Replan
from restoration.planning.request import Poll, ProofRequest, Request, carry_on
from restoration.planning.rule import rule_plans


def make_bounds(
    context: PlanningContext, request: ProofRequest, poll: Poll = carry_on
) -> Iterator[Bound]:
    def patient(busy_seconds: float = 0, *, strict: bool = False) -> None:
        """A proof gives way to all other work, so any part of it may take long."""
        poll(SOLVE_SECONDS)

    patient()
    plan = request.plan
    return Prover(Replan(context, plan.knowledge, plan, patient), plan, request.seed).bounds()


def make_plans(context: PlanningContext, request: Request, poll: Poll = carry_on) -> Iterator[Plan]:
    replan, method = Replan(context, request.knowledge, request.previous, poll), request.method
    baseline, teams = request.baseline, request.knowledge.choices.of_teams(context.case)
    if method.planner == "rule":
        yield from rule_plans(replan, solver=request.solver)
        return
    kept = request.knowledge.choices.kept
    # The joint model cannot be told which job a crew must do first.
    if method.planner == "exact" and request.solver and not replan.jobs.required:
        plans = exact_plans(replan, request.seed, method)
    elif baseline and request.previous and baseline.choices.of_teams(context.case) == teams:
        without = Replan(context, baseline, request.previous, poll)
        plans = priced_plans(replan, without, request.previous, request.seed, solver=request.solver)
    elif kept and replan.jobs.required:
        free = replace(request.knowledge, choices=replace(request.knowledge.choices, kept={}))
        without = Replan(context, free, request.previous, poll)
        plans = plans_with_cost_of_keeping(replan, without, request.seed, solver=request.solver)
    else:
        plans = fast_plans(replan, request.seed, solver=request.solver)
    for plan in plans:
        ours = plan.stage == "settled" and plan.knowledge == request.knowledge
        yield with_standby(replan, plan) if ours and method.standby else plan
