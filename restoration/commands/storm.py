"""Give a case a random storm: faults, tripped breakers, patrols, depots and crews."""

import argparse

from restoration.commands.common import (
    CommandError,
    add_assessors,
    add_case_out,
    case_help,
    check_case_out,
    read_case,
    report,
    write_case,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument("--faults", type=int, metavar="N", help="default: by the feeder's size")
    parser.add_argument("--crews", type=int, metavar="N", help="default: by the number of faults")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    add_assessors(parser)
    add_case_out(parser)


def run(args: argparse.Namespace) -> None:
    from restoration.api.functions import add_storm

    case = read_case(args.case)
    check_case_out(args.out, args.case)
    sizes = {
        name: getattr(args, name) for name in ("faults", "crews", "assessors", "estimate_error")
    }
    try:
        stormy = add_storm(case, seed=args.seed, **sizes)
    except ValueError as error:
        raise CommandError(str(error)) from None
    write_case(args.out, stormy)
    report(stormy)
    print(f"Wrote {args.out}.")
