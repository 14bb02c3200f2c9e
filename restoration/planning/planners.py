"""Run a planner in this process."""

from collections.abc import Iterator

from restoration.case.run import Plan
from restoration.planning.context import PlanningContext
from restoration.planning.exact.planner import exact_plans
from restoration.planning.fast.planner import fast_plans
from restoration.planning.fast.pricing import priced_plans
from restoration.planning.replan import Replan
from restoration.planning.request import Poll, Request, carry_on
from restoration.planning.rule import rule_plans


def make_plans(context: PlanningContext, request: Request, poll: Poll = carry_on) -> Iterator[Plan]:
    replan = Replan(context, request.knowledge, request.previous, poll)
    if request.method.planner == "rule":
        return rule_plans(replan, solver=request.solver)
    if request.method.planner == "exact" and request.solver:
        return exact_plans(replan, request.seed, request.method)
    baseline, teams = request.baseline, request.knowledge.choices.of_teams(context.case)
    if baseline and request.previous and baseline.choices.of_teams(context.case) == teams:
        without = Replan(context, baseline, request.previous, poll)
        return priced_plans(replan, without, request.previous, request.seed, solver=request.solver)
    return fast_plans(replan, request.seed, solver=request.solver)
