"""How far the fast planner and the bound are from proven optima, on small storms."""

import argparse
import os
import platform
import random
import threading
from statistics import mean, median
from typing import NamedTuple

from restoration.case.knowledge import Physics, scripted_knowledge
from restoration.case.model import Case
from restoration.case.run import unserved_kwh
from restoration.case.strategies import as_reported
from restoration.commands.common import add_physics
from restoration.milp.solver import SolverError, joint_model
from restoration.planning.request import SOLVERS, Method
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm

COLUMNS = ("loads", "storms", "proved", "median time", "over 1%", "worst gap", "mean gap")
COLUMNS += ("with a manual tie", "bound above the optimum", "bound below it, median")
KINDS = ("steady", "profiles", "cold", "stock")


class Trial(NamedTuple):
    seed: int
    proved: bool
    gap: float  # the fast plan's weighted unserved energy over the exact one's, less 1
    seconds: float
    bound: float  # over the exact plan's weighted unserved energy
    manual_tie: bool


def with_loads(case: Case, loads: str, seed: int) -> Case:
    """Loads that swing widely, or that come back cold to a substation with little to spare. For
    "stock" they are steady, but the trucks start empty and hold only the largest repair's needs."""
    source = random.Random(seed)
    if loads == "profiles":
        points = [
            {"profile": name, "minute": 30 * n, "factor": round(source.uniform(0.1, 1.3), 2)}
            for name in "ab"
            for n in range(5)
        ]
        buses = [bus.replace(profile=source.choice("ab")) for bus in case.buses]
        return case.replace(buses=buses, profiles=[*case.profiles, *points])
    if loads == "cold":
        spare = {"p_max_kw": source.uniform(1.05, 1.3) * case.total_kw}
        sources = [s.replace(**spare) if s.kind == "substation" else s for s in case.sources]
        settings = case.settings.replace(cold_load_factor=round(source.uniform(1.5, 2.5), 1))
        return case.replace(sources=sources, settings=settings)
    if loads == "stock":
        room = max(case.space(fault.needs) for fault in case.faults)
        return case.replace(crews=[crew.replace(capacity=room, stock={}) for crew in case.crews])
    return case


def small_storm(seed: int, loads: str = "steady") -> Case:
    """8 to 14 buses, 2 or 3 faults and 1 or 2 crews. All is known at minute 0, so one plan is
    the whole run, and no planner can be lucky with a later report."""
    source = random.Random(seed)
    feeder = random_feeder(seed, source.randint(8, 14))
    storm = add_storm(feeder, faults=source.randint(2, 3), crews=source.randint(1, 2), seed=seed)
    return as_reported(with_loads(storm, loads, seed), "hindsight")


def trial(
    worker: Worker,
    seed: int,
    solver: str,
    seconds: float,
    nodes: int | None = None,
    physics: Physics = "ac",
    loads: str = "steady",
) -> Trial:
    case, method = small_storm(seed, loads), Method("exact", seconds, solver, node_limit=nodes)
    plans = list(worker.plans(case, scripted_knowledge(case, 0, physics), None, method=method))
    # The first with a proof is the fast planner's settled plan, which the solver has to beat.
    fast, exact = next(plan for plan in plans if plan.proof), plans[-1]
    ours, best = (unserved_kwh(case, plan.steps, weighted=True) for plan in (fast, exact))
    proved = exact.proof is not None and exact.proof.status == "optimal"
    # The bound is proved for the rule's plan, so that it owes nothing to knowing the optimum.
    *_, by_rule = worker.plans(case, fast.knowledge, None, method=Method("rule"))
    *_, bound = worker.bounds(case, by_rule)
    tie = any(switch.hand_operated and not switch.closed for switch in case.switches)
    assert bound.storm_kwh is not None
    best = max(best, 1e-9)
    seconds = exact.seconds - fast.seconds
    return Trial(seed, proved, ours / best - 1, seconds, bound.storm_kwh / best, tie)


def summary(loads: str, trials: list[Trial]) -> list[str]:
    proved = [one for one in trials if one.proved]
    if not proved:
        return [loads, str(len(trials)), "0", *[""] * (len(COLUMNS) - 3)]
    worst = max(proved, key=lambda one: one.gap)
    return [
        loads,
        str(len(trials)),
        str(len(proved)),
        f"{median(one.seconds for one in proved):.1f} s",
        str(sum(one.gap > 0.01 for one in proved)),
        f"{worst.gap:.2%} (seed {worst.seed})",
        f"{mean(one.gap for one in proved):.3%}",
        str(sum(one.manual_tie for one in proved)),
        str(sum(one.bound > 1 for one in proved)),
        f"{1 - median(one.bound for one in proved):.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storms", type=int, default=200, help="of each kind (default: 200)")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds (default: 10)")
    parser.add_argument("--solver", choices=SOLVERS, default="highs")
    parser.add_argument("--seed", type=int, default=0, help="the first storm's (default: 0)")
    add_physics(parser)
    args = parser.parse_args()
    try:
        joint_model(Method("exact", args.time_limit, args.solver).solver)
    except (SolverError, ValueError) as error:
        parser.error(str(error))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {args.time_limit:g} s a storm\n")
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    seeds = range(args.seed, args.seed + args.storms)
    for loads in KINDS:

        def play(seed: int, worker: Worker, loads: str = loads) -> Trial:
            return trial(worker, seed, args.solver, args.time_limit, None, args.physics, loads)

        trials = map_on_workers(play, seeds, threading.Event())
        print("|", " | ".join(summary(loads, trials)), "|", flush=True)


if __name__ == "__main__":
    main()
