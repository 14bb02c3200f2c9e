"""Play a case's own storm from start to end, re-planning whenever the strategy learns something."""

import threading
from collections.abc import Callable
from dataclasses import replace

from restoration.case.checks import CaseError, find_mistakes
from restoration.case.knowledge import Physics, scripted_knowledge
from restoration.case.model import ASSESSORS, Case
from restoration.case.run import Plan, Run, Solve, Visit, unserved_kwh
from restoration.case.strategies import as_reported, first_move, scale_repairs
from restoration.formats.files import check_writable
from restoration.milp.solver import SolverError, joint_model
from restoration.planning.context import PlanningContext
from restoration.planning.exact.planner import model_file
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.planning.request import FAST, CancelledError, Method
from restoration.planning.workers.worker import Worker
from restoration.verify.plan import verify_run


def check_choices(case: Case, strategy: str, method: Method, repair_scale: float) -> None:
    """Refuse, before any long work, what `simulate` could not do as asked.

    Raises `OSError` for a model file that cannot be written, and otherwise `ValueError`.
    """
    minutes = _replan_minutes(_scaled(case, repair_scale), strategy)
    if method.planner == "exact":
        try:
            joint_model(method.solver)
        except SolverError as error:
            raise ValueError(str(error)) from error
    if method.model_path:
        if method.planner != "exact":
            raise ValueError("only the exact planner has a model to write")
        for minute in minutes:
            check_writable(model_file(method.model_path, minute))


def simulate(
    case: Case,
    worker: Worker,
    *,
    seed: int = 0,
    strategy: str = "coordinated",
    method: Method = FAST,
    repair_scale: float = 1,
    physics: Physics = "ac",
    progress: Callable[[int, int], None] = lambda done, total: None,
    cancel: threading.Event | None = None,
) -> Run:
    """The verified run. Raises `UnsafePlanError` rather than return one that breaks a rule.

    `progress` is told how many of how many re-plans are done.
    """
    told, start = as_reported(_scaled(case, repair_scale), strategy), first_move(case, strategy)
    plan = _waiting(told, start, physics)
    if plan and strategy == "isolate-first":
        plan = replace(plan, visits=_isolation(case, start))
    worker.wait_until_ready()
    solves: list[Solve] = []
    minutes = _replan_minutes(case, strategy)
    for minute in minutes:
        progress(len(solves), len(minutes))
        known = scripted_knowledge(told, minute, physics)
        plans = list(worker.plans(told, known, plan, seed=seed, method=method, cancel=cancel))
        if not plans or plans[-1].stage != "settled":
            raise CancelledError
        plan = plans[-1]
        seconds = round(plans[0].seconds, 3), round(plan.seconds, 3)
        solves.append(Solve(minute, *seconds, plan.notice, plan.proof))
    progress(len(solves), len(minutes))
    assert plan is not None
    unserved = round(unserved_kwh(case, plan.steps), 3)
    run = Run(strategy, unserved, plan.visits, plan.steps, tuple(solves), repair_scale, physics)
    if broken := verify_run(case, run):
        raise UnsafePlanError("; ".join(broken[:3]))
    return run


def _scaled(case: Case, repair_scale: float) -> Case:
    scaled = scale_repairs(case, repair_scale)
    if scaled is not case and (mistakes := find_mistakes(scaled)):
        raise CaseError(f"{case.name} at repair scale {repair_scale:g}", mistakes)
    return scaled


def _replan_minutes(case: Case, strategy: str) -> list[float]:
    return sorted({first_move(case, strategy), *as_reported(case, strategy).patrol_minute.values()})


def _waiting(case: Case, until: float, physics: Physics) -> Plan | None:
    """The steps before minute `until`, in which the network is only kept safe."""
    plan, context = None, PlanningContext(case)
    for minute in range(0, case.settings.boundary(until), case.settings.step_minutes):
        plan = Replan(context, scripted_knowledge(case, minute, physics), plan).hold()
    return plan


def _isolation(case: Case, end: float) -> tuple[Visit, ...]:
    """The assessors open every manual switch in the patrolled areas."""
    start = max(case.patrol_minute.values())
    return tuple(
        Visit(ASSESSORS, "open", switch.id, start, start, start, end)
        for switch in case.switches
        if switch.kind == "manual" and switch.closed and switch.line in case.patrol_minute
    )
