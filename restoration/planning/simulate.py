"""Play a case's own storm from start to end, re-planning whenever the strategy learns something."""

import threading
from collections.abc import Callable
from dataclasses import replace

from restoration.case.checks import CaseError, find_mistakes
from restoration.case.knowledge import (
    Knowledge,
    PatrolMode,
    Physics,
    patrol_mode,
    scripted_knowledge,
)
from restoration.case.model import ASSESSORS, Case
from restoration.case.reports import report_minutes, timetabled
from restoration.case.run import Plan, Run, Solve, unserved_kwh
from restoration.case.strategies import as_reported, first_move, scale_repairs
from restoration.case.timeline import Inspection, Visit
from restoration.field.progress import as_followed
from restoration.field.simulated import SimulatedField
from restoration.formats.files import check_writable
from restoration.milp.solver import SolverError, joint_model
from restoration.planning.assessment.outlook import Outlook
from restoration.planning.context import PlanningContext
from restoration.planning.exact.planner import model_file
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.planning.request import FAST, CancelledError, Method
from restoration.planning.workers.worker import Worker, WorkerError
from restoration.verify.plan import verify_run


def check_choices(
    case: Case, strategy: str, method: Method, repair_scale: float, patrols: object = None
) -> None:
    """Refuse, before any long work, what `simulate` could not do as asked.

    Raises `OSError` for a model file that cannot be written, and otherwise `ValueError`.
    """
    patrol_mode(case, patrols)
    start = first_move(_scaled(case, repair_scale), strategy)
    if method.planner == "exact":
        try:
            joint_model(method.solver)
        except SolverError as error:
            raise ValueError(str(error)) from error
    if method.model_path:
        if method.planner != "exact":
            raise ValueError("only the exact planner has a model to write")
        for minute in sorted({start, *as_reported(case, strategy).patrol_minute.values()}):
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
    patrols: object = None,
    bound: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
    cancel: threading.Event | None = None,
) -> Run:
    """The verified run. Raises `UnsafePlanError` rather than return one that breaks a rule.

    `progress` is told how many re-plans are done, and how many there seem to be in all.
    """
    mode, scaled = patrol_mode(case, patrols), _scaled(case, repair_scale)
    inspections = None
    if mode != "scripted" and strategy != "coordinated":  # no report can change the teams' routes
        inspections = _fixed_routes(scaled, mode)
        scaled, mode = timetabled(scaled, inspections), "scripted"
    start, told = first_move(scaled, strategy), as_reported(scaled, strategy)
    context = PlanningContext(told)
    field, plan = SimulatedField(told.faults), _waiting(context, told, start, physics)
    known = field.known_at_start(told, mode, physics)
    if plan:
        known = as_followed(scripted_knowledge(told, start, physics), plan)
    if plan and strategy == "isolate-first":
        known = replace(known, record=replace(known.record, done=_isolation(scaled, start)))
    worker.wait_until_ready()
    solves: list[Solve] = []
    later = report_minutes(told, known, ()).values()
    due: list[float] = sorted({start, *later})
    while due:
        progress(len(solves), len(solves) + len(due))
        if solves and plan:
            known = field.known_at(told, plan, due[0])
        plan, solve = settled(context, worker, known, plan, seed, method, cancel)
        if bound:
            solve, _ = proved(context.case, worker, plan, solve, seed, cancel)
        solves.append(solve)
        due = field.news_minutes(told, plan)
    progress(len(solves), len(solves))
    assert plan is not None
    unserved = round(unserved_kwh(case, plan.steps), 3)
    inspections = inspections if mode == "scripted" else plan.inspections
    run = Run(
        strategy,
        unserved,
        plan.visits,
        plan.steps,
        tuple(solves),
        repair_scale,
        physics,
        inspections,
    )
    if broken := verify_run(case, run):
        raise UnsafePlanError("; ".join(broken[:3]))
    return run


def settled(
    context: PlanningContext,
    worker: Worker,
    known: Knowledge,
    previous: Plan | None,
    seed: int,
    method: Method,
    cancel: threading.Event | None = None,
) -> tuple[Plan, Solve]:
    """One re-plan's last plan, and its record. Raises `CancelledError`."""
    plans = list(
        worker.plans(context.case, known, previous, seed=seed, method=method, cancel=cancel)
    )
    if not plans or (plan := plans[-1]).stage != "settled":
        raise CancelledError
    back = Outlook(context, known, plan).of()
    between = (back.low, back.high) if back else None
    seconds = round(plans[0].seconds, 3), round(plan.seconds, 3)
    return plan, Solve(known.minute, *seconds, plan.notice, plan.proof, between)


def proved(
    case: Case,
    worker: Worker,
    plan: Plan,
    solve: Solve,
    seed: int,
    cancel: threading.Event | None = None,
) -> tuple[Solve, Plan | None]:
    """The re-plan's record with its bound, and a better plan if the solver found one. A proof
    that fails loses nothing else, and says so in the notice. Raises `CancelledError`."""
    try:
        bounds = list(worker.bounds(case, plan, seed=seed, cancel=cancel))
    except WorkerError as error:
        notice = f"{solve.notice} No bound was proved: the solver {error}."
        return replace(solve, notice=notice.strip()), None
    if not bounds:
        raise CancelledError
    last = bounds[-1]
    solve = replace(solve, bound_kwh=last.storm_kwh, bound_gap=last.gap, gain_kwh=last.gain_kwh)
    return solve, last.better


def _scaled(case: Case, repair_scale: float) -> Case:
    scaled = scale_repairs(case, repair_scale)
    if scaled is not case and (mistakes := find_mistakes(scaled)):
        raise CaseError(f"{case.name} at repair scale {repair_scale:g}", mistakes)
    return scaled


def _fixed_routes(case: Case, patrols: PatrolMode) -> tuple[Inspection, ...]:
    """Crews wait for the last report, so planned teams sweep if that brings it sooner."""
    context, start = PlanningContext(case), SimulatedField(case.faults).known_at_start
    known = (start(case, mode, "linear") for mode in dict.fromkeys(("sweep", patrols)))
    found = [Replan(context, each, None).router.by_rule() for each in known]
    return min(found, key=lambda inspections: max((each.end for each in inspections), default=0))


def _waiting(context: PlanningContext, case: Case, until: float, physics: Physics) -> Plan | None:
    """The steps before minute `until`, in which the network is only kept safe."""
    plan = None
    for minute in range(0, case.settings.boundary(until), case.settings.step_minutes):
        known = scripted_knowledge(case, minute, physics)
        plan = Replan(context, as_followed(known, plan), plan).hold()
    return plan


def _isolation(case: Case, end: float) -> tuple[Visit, ...]:
    """The assessors open every manual switch in the patrolled areas."""
    start = max(case.patrol_minute.values())
    return tuple(
        Visit(ASSESSORS, "open", switch.id, start, start, start, end)
        for switch in case.switches
        if switch.hand_operated and switch.closed and switch.line in case.patrol_minute
    )
