"""Run a planner in this process."""

from collections.abc import Iterator

from restoration.case.run import Plan
from restoration.planning.desk import Desk
from restoration.planning.exact import exact_plans
from restoration.planning.fast import fast_plans
from restoration.planning.request import Poll, Request, carry_on
from restoration.planning.rule import rule_plans


def make_plans(desk: Desk, request: Request, poll: Poll = carry_on) -> Iterator[Plan]:
    replan = desk.open(request.knowledge, request.previous, poll)
    if request.method.planner == "rule":
        return rule_plans(replan, solver=request.solver)
    if request.method.planner == "exact" and request.solver:
        return exact_plans(replan, request.seed, request.method)
    return fast_plans(replan, request.seed, solver=request.solver)
