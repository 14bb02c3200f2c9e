"""Time each re-plan of a scripted storm: to the first valid plan, and to the settled one."""

import argparse
import os
import platform
from statistics import median

from restoration.commands.common import CommandError, read_case
from restoration.planning.simulate import simulate
from restoration.planning.worker import Worker

COLUMNS = (
    "case",
    "re-plans",
    "first, median",
    "first, worst",
    "settled, median",
    "settled, worst",
    "unserved kWh, seed 0",
    "unserved kWh, all seeds",
)


def measure(name: str, seeds: int) -> list[str]:
    case, runs = read_case(name), []
    for seed in range(seeds):
        with Worker() as worker:  # a new process, so that no run gains from another's caches
            runs.append(simulate(case, worker, seed=seed))
    solves = [solve for run in runs for solve in run.solves]
    if notice := next((solve.notice for solve in solves if solve.notice), None):
        raise CommandError(f"{name}: not a clean run: {notice}")
    stages = [solve.first_seconds for solve in solves], [solve.seconds for solve in solves]
    kwh = [run.unserved_kwh for run in runs]
    return [
        name,
        str(len(solves)),
        *(f"{pick(seconds):.2f} s" for seconds in stages for pick in (median, max)),
        f"{kwh[0]:,.0f}",
        f"{min(kwh):,.0f} to {max(kwh):,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", metavar="CASE", nargs="*", default=["das70", "ieee123"])
    parser.add_argument("--seeds", type=int, default=5, help="runs of each case (default: 5)")
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    try:
        for name in args.cases:
            print("|", " | ".join(measure(name, args.seeds)), "|", flush=True)
    except CommandError as error:
        parser.exit(error.status, f"{error}\n")


if __name__ == "__main__":
    main()
