"""Run a planner in this process."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan
from restoration.planning.desk import Desk
from restoration.planning.fast import fast_plans


@dataclass(frozen=True)
class Request:
    knowledge: Knowledge
    previous: Plan | None
    seed: int = 0
    solver: bool = True


def make_plans(desk: Desk, request: Request, poll: Callable[[], None]) -> Iterator[Plan]:
    replan = desk.open(request.knowledge, request.previous, poll)
    return fast_plans(replan, request.seed, solver=request.solver)
