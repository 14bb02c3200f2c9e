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
    from restoration.case.parse import parse_case
    from restoration.formats.case_json import dump_case
    from restoration.planning.assessment.damage import usual_faults
    from restoration.studies.random_storm import add_storm, usual_crews

    case = read_case(args.case)
    check_case_out(args.out, args.case)
    faults = usual_faults(case) if args.faults is None else args.faults
    crews = usual_crews(faults) if args.crews is None else args.crews
    try:
        stormy = add_storm(
            case,
            faults=faults,
            crews=crews,
            seed=args.seed,
            assessors=args.assessors,
            estimate_error=args.estimate_error,
        )
        parse_case(dump_case(stormy), args.case)  # the storm may outlast the longest horizon
    except ValueError as error:
        raise CommandError(str(error)) from None
    write_case(args.out, stormy)
    report(stormy)
    print(f"Wrote {args.out}.")
