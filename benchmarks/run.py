"""Measure speed, memory and quality. Prints the tables of docs/performance.md."""

import argparse
import os
import platform

import growth
import planners
import screen
from measure import IEEE8500

from restoration.commands.common import add_physics

PAPER = ["das70", "ieee123"]
LARGE = ["sweden533", IEEE8500]
PARTS = ("planners", "physics", "unaided", "faults", "memory", "screen", "reports")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument("--cases", nargs="+", metavar="CASE", help="in place of the usual ones")
    parser.add_argument("--storms", type=int, default=3, help="of each case (default: 3)")
    parser.add_argument("--time-limit", type=float, default=5, help="for `exact` (default: 5 s)")
    parser.add_argument("--solver", default="cbc", help="for `exact` unaided (default: cbc)")
    add_physics(parser)
    args = parser.parse_args()
    if args.storms < 1 or args.time_limit <= 0:
        parser.error("--storms and --time-limit must be above 0")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    if "planners" in args.only:
        planners.side_by_side(
            args.cases or PAPER + LARGE, args.storms, args.time_limit, args.physics
        )
        planners.whole_command(
            [name for name in args.cases or PAPER if name in PAPER], args.physics
        )
    if "physics" in args.only:
        planners.ac_beside_linear(args.cases or PAPER + LARGE, args.storms)
    if "unaided" in args.only:
        planners.unaided(args.cases or PAPER, args.solver, args.physics)
    if "faults" in args.only:
        for name in args.cases or [IEEE8500]:
            growth.by_faults(name, (5, 50, 500), args.physics)
    if "memory" in args.only:
        for name in args.cases or ["ieee123"]:
            growth.by_replans(name, 500, args.physics)
    if "screen" in args.only:
        screen.clicks_and_frames(args.cases or PAPER + LARGE, args.physics)
    if "reports" in args.only:
        for name in args.cases or ["ieee123"]:
            screen.by_reports(name, 500, args.physics)


if __name__ == "__main__":
    main()
