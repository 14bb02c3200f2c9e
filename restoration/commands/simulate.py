"""Play the case's storm to its end, and sum it up."""

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.commands.common import (
    CommandError,
    add_patrols,
    add_physics,
    case_help,
    check_out,
    print_facts,
    progress_line,
    read_case,
    write_out,
)

if TYPE_CHECKING:
    from restoration.case.model import Case
    from restoration.case.run import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument(
        "--strategy",
        default="coordinated",
        metavar="NAME",
        help="when reports are used: coordinated (the default), after-assessment, isolate-first "
        "or hindsight",
    )
    parser.add_argument(
        "--planner", default="fast", metavar="NAME", help="fast (the default), exact or rule"
    )
    parser.add_argument(
        "--repair-scale", type=float, default=1, metavar="X", help="multiplies every repair's time"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="seeds the search (default: %(default)s)"
    )
    add_physics(parser)
    add_patrols(parser)
    parser.add_argument(
        "--voltage-margin",
        type=float,
        metavar="PU",
        help="plan this far inside the voltage limits (default: the case's v_margin_pu, or 0)",
    )
    parser.add_argument(
        "--ac",
        action="store_true",
        help="print the AC flow's margins, and any limit that it breaks",
    )
    parser.add_argument(
        "--bound",
        action="store_true",
        help="prove how near the best each plan is, as the dashboard does",
    )
    parser.add_argument("--out", type=Path, metavar="RUN.json", help="write the run file")
    exact = parser.add_argument_group("with --planner exact")
    exact.add_argument(
        "--time-limit",
        type=float,
        default=30,
        metavar="SECONDS",
        help="for the solver, at each re-plan (default: %(default)s)",
    )
    exact.add_argument(
        "--solver", default="cbc", metavar="NAME", help="cbc (the default), highs or gurobi"
    )
    exact.add_argument(
        "--write-model",
        metavar="PATH",
        help="write each re-plan's model as .lp or .mps: m.lp gives m-0.lp, m-15.lp and so on",
    )


def run(args: argparse.Namespace) -> None:
    case = read_case(args.case)
    if args.voltage_margin is not None:
        case = _with_margin(case, args.voltage_margin)
    if args.out:
        check_out(args.out, args.case)

    from restoration.formats.run_json import run_to_json
    from restoration.planning.replan import UnsafePlanError
    from restoration.planning.request import Method
    from restoration.planning.simulate import check_choices, simulate
    from restoration.planning.workers.worker import Worker, WorkerError

    try:
        method = Method(args.planner, args.time_limit, args.solver, model_path=args.write_model)
        check_choices(case, args.strategy, method, args.repair_scale, args.patrols)
    except ValueError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        why = f"cannot be written: {error.strerror}; choose another path for --write-model"
        raise CommandError(f"{args.write_model}: {why}") from None
    try:
        with Worker() as worker, progress_line("Plan") as progress:
            played = simulate(
                case,
                worker,
                seed=args.seed,
                strategy=args.strategy,
                method=method,
                repair_scale=args.repair_scale,
                physics=args.physics,
                patrols=args.patrols,
                bound=args.bound,
                progress=progress,
            )
    except (UnsafePlanError, WorkerError) as error:
        raise CommandError(f"{args.case}: found no safe plan: {error}", status=1) from None
    # Saved first, so that a closed pipe cannot lose the run.
    if args.out:
        write_out(args.out, run_to_json(case, played))
    facts = _summary(case, played, method.planner) | _proofs(case, played, method.model_path)
    facts |= _bounds(case, played)
    print_facts(case.name, facts | ({"Saved": str(args.out)} if args.out else {}))
    if not (case.faults or case.patrols):
        print(
            "Notice: this case has no storm (no faults and no patrols). "
            "Give it one with `restoration storm CASE --out NEW.json`.",
            file=sys.stderr,
        )
    times: dict[str, list[str]] = {}
    for solve in played.solves:
        if solve.notice:
            times.setdefault(solve.notice, []).append(case.settings.clock(solve.minute))
    for notice, clocks in times.items():
        print(f"Notice ({', '.join(clocks)}): {notice}", file=sys.stderr)
    if args.ac:
        from restoration.powerflow.ac_report import ac_report

        facts, warnings = ac_report(case, played.steps)
        print_facts("AC check", facts)
        for warning in warnings:
            print(f"Warning {warning}")


def _with_margin(case: "Case", margin: float) -> "Case":
    from restoration.case.checks import CaseError
    from restoration.case.parse import parse_case
    from restoration.formats.case_json import dump_case

    data = dump_case(case)
    data["settings"]["v_margin_pu"] = margin
    try:
        return parse_case(data)
    except CaseError as error:
        raise CommandError(f"--voltage-margin: {error.mistakes[0].cause}") from None


def _summary(case: "Case", played: "Run", planner: str) -> dict[str, str]:
    from restoration.case.knowledge import PHYSICS_NAMES

    jobs = Counter(visit.action for visit in played.visits)
    scaled = played.repair_scale != 1
    return {
        "Strategy": played.strategy,
        "Planner": planner,
        "Physics": PHYSICS_NAMES[played.physics],
        **({"Repairs": f"{played.repair_scale:g} times as long"} if scaled else {}),
        **({"Margin": f"{margin:g} pu"} if (margin := case.settings.v_margin_pu) else {}),
        **_assessment(case, played),
        "Unserved": _unserved(case, played),
        "Restored": _restored(case, played),
        "Crew jobs": (
            f"{jobs['repair']} repair, {jobs['open'] + jobs['close']} switching, "
            f"{jobs['restock']} depot"
        ),
        "Plans": f"{len(played.solves)}, "
        f"the slowest in {max(solve.seconds for solve in played.solves):.1f} s",
    }


def _assessment(case: "Case", played: "Run") -> dict[str, str]:
    clock, facts = case.settings.clock, {}
    if played.inspections:
        last = case.settings.boundary(played.inspections[-1].end)
        facts["Patrols"] = f"{len(played.inspections):,} lines, the last reported at {clock(last)}"
    if (between := played.solves[0].restored_between) and between[0] < between[1]:
        facts["Expected"] = (
            f"all back from {clock(between[0])} to {clock(between[1])}, as first planned (80%)"
        )
    return facts


def _proofs(case: "Case", played: "Run", model_path: str | None) -> dict[str, str]:
    from restoration.case.run import MODEL_NAMES
    from restoration.planning.exact.planner import model_file

    facts = {}
    for n, solve in enumerate(played.solves, 1):
        if proof := solve.proof:
            facts[f"Plan {n}"] = (
                f"{case.settings.clock(solve.minute)}, {proof.status}: cost {proof.cost:,.1f}, "
                f"bound {proof.bound:,.1f}, gap {proof.gap:.2%}, in {MODEL_NAMES[proof.model]}"
            )
            if model_path and (file := model_file(model_path, solve.minute)).exists():
                facts[f"Plan {n}"] += f"; model in {file}"
    return facts


def _bounds(case: "Case", played: "Run") -> dict[str, str]:
    from restoration.case.phrases import gap_text

    facts = {}
    for n, solve in enumerate(played.solves, 1):
        if solve.bound_gap is not None:
            said = [
                f"From {case.settings.clock(solve.minute)} on, {gap_text(solve.bound_gap).lower()}"
            ]
            if solve.bound_kwh is None:
                said[0] += ", if the reports to come are as expected"
            else:
                said.append(f"whole storm at least {int(solve.bound_kwh):,} weighted kWh")
            if solve.gain_kwh:
                said.append(f"the solver's own plan saves {solve.gain_kwh:,.0f} weighted kWh")
            facts[f"Bound {n}"] = "; ".join(said)
    return facts


def _unserved(case: "Case", played: "Run") -> str:
    from restoration.case.run import left_dark

    kwh = f"{played.unserved_kwh:,.0f} kWh"
    if dark := left_dark(case, played.steps):
        return f"{kwh} up to {case.settings.clock(played.steps[-1].minute)}, after which {dark}"
    return kwh


def _restored(case: "Case", played: "Run") -> str:
    from restoration.case.run import restored_at, served_kw

    demand = case.demand_kw(played.steps[-1].minute)
    if (minute := restored_at(case, played.steps)) is None:
        return f"only {served_kw(case, played.steps[-1]):,.0f} of {demand:,.0f} kW"
    return f"all {demand:,.0f} kW from {case.settings.clock(minute)}"
