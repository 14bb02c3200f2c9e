"""The exact planner: the joint model, started from the fast plan and stopped by a time limit."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from restoration.case.run import Plan, Proof
from restoration.milp.solver import PROOF_GAP, SolveOutcome, write_model
from restoration.planning.exact.horizon import horizon
from restoration.planning.exact.model_input import ModelInput
from restoration.planning.exact.solution import read_plan
from restoration.planning.fast.planner import fast_plans
from restoration.planning.replan import Replan, UnsafePlanError
from restoration.planning.request import Method
from restoration.verify.plan import verify_plan

# Past this many buses times steps, building the model alone takes minutes and gigabytes.
MOST_BUS_STEPS = 60_000
BUILD_SECONDS_PER_BUS_STEP = 0.005


def exact_plans(replan: Replan, seed: int, method: Method) -> Iterator[Plan]:
    """The plan to beat, then the better of it and the solver's, with what the solver proved."""
    if method.start == "previous" and (standing := _still_standing(replan)):
        best = standing
    else:
        for best in fast_plans(replan, seed):
            if best.stage == "first":
                yield best
    done = max((visit.end for visit in best.visits), default=0)
    last = max(replan.last_step(horizon(replan.jobs, done)), best.steps[-1].minute)
    model_input = ModelInput(replan, last)
    cost = model_input.cost(best)
    proof = Proof("unproven", method.solver, last, cost, 0, cost)
    yield replace(best, stage="first", proof=proof)

    size = len(replan.context.case.buses) * len(model_input.boundaries)
    if size > MOST_BUS_STEPS:
        why = f"The joint model would have {size:,} bus-steps, and its limit is {MOST_BUS_STEPS:,}."
        yield _settled(best, proof, why)
        return
    replan.poll(size * BUILD_SECONDS_PER_BUS_STEP)
    joint = model_input.build(method.solver)
    if method.model_path:
        write_model(joint.model, model_file(method.model_path, replan.present.knowledge.minute))
    replan.poll(1.5 * method.time_limit)
    deadline = time.monotonic() + method.time_limit
    if method.start != "nothing" and (solution := model_input.solution(best, joint.routing)):
        joint.start_from(solution, method.time_limit / 2)
    outcome, solution = joint.solve(
        max(deadline - time.monotonic(), method.time_limit / 4), method.node_limit
    )
    why = ""
    try:
        found = solution and read_plan(replan, model_input, solution, joint.routing.margin)
    except UnsafePlanError as error:
        found, outcome = None, SolveOutcome(found=False, proven=False, bound=None)
        why = f"The solver's plan broke a rule and was set aside: {error}."
    if method.start == "nothing" and not found:
        why = why or "The solver found no plan in the time, so this is the fast planner's."
    if found and (method.start == "nothing" or model_input.cost(found) < cost * (1 - 1e-6)):
        best = replace(found, notice=best.notice)
    yield _settled(best, _judged(replace(proof, cost=model_input.cost(best)), outcome), why)


def model_file(path: str, minute: float) -> Path:
    """Each re-plan has its own: `model.lp` becomes `model-15.lp` at minute 15."""
    return Path(path).with_stem(f"{Path(path).stem}-{minute:g}")


def _still_standing(replan: Replan) -> Plan | None:
    """The previous plan, unless news since has made it unsafe or left it unfinished."""
    if (plan := replan.previous) is None:
        return None
    present = replan.present
    plan = replace(plan, knowledge=present.knowledge, begun=present.begun, stage="first")
    return None if verify_plan(replan.context.case, plan) else plan


def _judged(proof: Proof, outcome: SolveOutcome) -> Proof:
    """A bound above a verified plan's cost is no bound, whatever the solver says."""
    slack = 2 * PROOF_GAP * proof.cost + 1e-3
    if outcome.bound is None or outcome.bound > proof.cost + slack:
        return proof
    proven = outcome.proven and proof.cost <= outcome.bound + slack
    bound = min(max(outcome.bound, 0), proof.cost)
    if not outcome.proven:
        return replace(proof, status="time limit", bound=bound)
    return replace(proof, status="optimal" if proven else "unproven", bound=bound)


def _settled(plan: Plan, proof: Proof, why: str) -> Plan:
    return replace(plan, stage="settled", proof=proof, notice=f"{why} {plan.notice}".strip())
