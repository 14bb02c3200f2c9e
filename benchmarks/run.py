"""Measure speed, memory and quality. Prints the tables of docs/reference/performance.md."""

import argparse
import os
import platform

import bounds
import growth
import planners
import quality
import release
import screen
from measure import IEEE8500

from restoration.commands.common import add_physics

PAPER = ["das70", "ieee123"]
LARGE = ["sweden533", IEEE8500]
PARTS = (
    "planners",
    "release",
    "bound",
    "latency",
    "rule",
    "patrols",
    "ranges",
    "size",
    "memory",
    "screen",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument("--cases", nargs="+", metavar="CASE", help="in place of the usual ones")
    parser.add_argument("--storms", type=int, help="of each case, in place of the usual count")
    parser.add_argument("--time-limit", type=float, default=5, help="for `exact` (default: 5 s)")
    add_physics(parser)
    args = parser.parse_args()
    if (args.storms is not None and args.storms < 1) or args.time_limit <= 0:
        parser.error("--storms and --time-limit must be above 0")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    cases, storms, physics = args.cases, args.storms, args.physics
    if "planners" in args.only:
        planners.side_by_side(cases or PAPER + LARGE, storms or 3, args.time_limit, physics)
        planners.whole_command([name for name in cases or PAPER if name in PAPER], physics)
    if "release" in args.only:
        release.beside_the_release(cases or PAPER + LARGE, storms or 3)
    if "bound" in args.only:
        bounds.proved_gaps(cases or PAPER + LARGE, storms, physics)
        bounds.beside_a_proof(physics)
    if "latency" in args.only:
        bounds.published_instances(physics)
    if "rule" in args.only:
        quality.against_the_rule(cases or list(quality.AGAINST_RULE), storms, physics)
    if "patrols" in args.only:
        quality.against_a_sweep(cases or list(quality.AGAINST_SWEEP), storms, physics)
    if "ranges" in args.only:
        quality.ranges(cases or list(quality.RANGES), storms, physics)
    if "size" in args.only:
        growth.tenfold_storm(physics)
        growth.long_log(physics)
    if "memory" in args.only:
        for name in cases or ["ieee123"]:
            growth.by_replans(name, 500, physics)
    if "screen" in args.only:
        screen.clicks_and_frames(cases or PAPER + LARGE, physics)


if __name__ == "__main__":
    main()
