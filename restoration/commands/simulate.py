"""Play the case's storm to its end, and sum it up."""

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.commands.common import (
    CommandError,
    case_help,
    check_out,
    print_facts,
    read_case,
    write_out,
)

if TYPE_CHECKING:
    from restoration.case.model import Case
    from restoration.case.run import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="seeds the search (default: %(default)s)"
    )
    parser.add_argument("--out", type=Path, metavar="RUN.json", help="write the run file")


def run(args: argparse.Namespace) -> None:
    case = read_case(args.case)
    if args.out:
        check_out(args.out, args.case)

    from restoration.formats.run_json import run_to_json
    from restoration.planning.desk import UnsafePlanError
    from restoration.planning.simulate import simulate
    from restoration.planning.worker import Worker

    try:
        with Worker() as worker:
            played = simulate(case, worker, seed=args.seed)
    except UnsafePlanError as error:
        raise CommandError(f"{args.case}: found no safe plan: {error}", status=1) from None
    # Saved first, so that a closed pipe cannot lose the run.
    if args.out:
        write_out(args.out, run_to_json(played))
    print_facts(case.name, _summary(case, played) | ({"Saved": str(args.out)} if args.out else {}))
    times: dict[str, list[str]] = {}
    for solve in played.solves:
        if solve.notice:
            times.setdefault(solve.notice, []).append(case.settings.clock(solve.minute))
    for notice, clocks in times.items():
        print(f"Notice ({', '.join(clocks)}): {notice}", file=sys.stderr)


def _summary(case: "Case", played: "Run") -> dict[str, str]:
    jobs = Counter(visit.action for visit in played.visits)
    return {
        "Strategy": played.strategy,
        "Unserved": f"{played.unserved_kwh:,.0f} kWh",
        "Restored": _restored(case, played),
        "Crew jobs": (
            f"{jobs['repair']} repair, {jobs['open'] + jobs['close']} switching, "
            f"{jobs['restock']} depot"
        ),
        "Plans": f"{len(played.solves)}, "
        f"the slowest in {max(solve.seconds for solve in played.solves):.1f} s",
    }


def _restored(case: "Case", played: "Run") -> str:
    from restoration.case.run import served_kw

    loads = {bus.id for bus in case.buses if bus.p_kw}
    short = [step for step in played.steps if not loads.issubset(step.served)]
    if short and short[-1] is played.steps[-1]:
        return f"only {served_kw(case, short[-1]):,.0f} of {case.total_kw:,.0f} kW"
    minute = short[-1].minute + case.settings.step_minutes if short else 0
    return f"all {case.total_kw:,.0f} kW from {case.settings.clock(minute)}"
