"""Play a case's own storm from start to end, re-planning at every report."""

from restoration.case.knowledge import scripted_knowledge
from restoration.case.model import Case
from restoration.case.run import Plan, Run, Solve, unserved_kwh
from restoration.network.verify import verify_run
from restoration.planning.desk import UnsafePlanError
from restoration.planning.worker import Worker


def simulate(case: Case, worker: Worker, *, seed: int = 0) -> Run:
    """The verified run. Raises `UnsafePlanError` rather than return one that breaks a rule."""
    worker.wait_until_ready()
    plan: Plan | None = None
    solves = []
    for minute in sorted({0, *case.patrol_minute.values()}):
        first, *_ = plans = list(
            worker.plans(case, scripted_knowledge(case, minute), plan, seed=seed)
        )
        plan = plans[-1]
        solves.append(Solve(minute, round(first.seconds, 3), round(plan.seconds, 3), plan.notice))
    assert plan is not None
    unserved = round(unserved_kwh(case, plan.steps), 3)
    run = Run("coordinated", unserved, plan.visits, plan.steps, tuple(solves))
    if broken := verify_run(case, run):
        raise UnsafePlanError("; ".join(broken[:3]))
    return run
