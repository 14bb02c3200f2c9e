"""Play many seeded storms on the case's feeder, and say what coordination and optimization gain."""

import argparse
import sys
from pathlib import Path

from restoration.commands.common import (
    CommandError,
    add_physics,
    case_help,
    check_out,
    read_case,
    write_out,
)

MOST_STORMS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument("--storms", type=int, default=20, metavar="N", help="default: 20")
    as_case = "in each storm (default: as many as the case has)"
    parser.add_argument("--faults", type=int, metavar="N", help=as_case)
    parser.add_argument("--crews", type=int, metavar="N", help=as_case)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the first storm's")
    add_physics(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("study"),
        metavar="DIR",
        help="the folder for storms.csv and gains.html (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from restoration.case.parse import parse_case
    from restoration.formats.case_json import dump_case
    from restoration.formats.tables.spreadsheets import to_csv
    from restoration.planning.assessment.damage import usual_faults
    from restoration.reporting.study_report import MEANINGS, spread_table, storm_table, study_html
    from restoration.studies.many_storms import study
    from restoration.studies.random_storm import add_storm, usual_crews

    case = read_case(args.case)
    if not 1 <= args.storms <= MOST_STORMS:
        raise CommandError(f"--storms must be from 1 to {MOST_STORMS:,}, not {args.storms}")
    faults = (len(case.faults) or usual_faults(case)) if args.faults is None else args.faults
    crews = (len(case.crews) or usual_crews(faults)) if args.crews is None else args.crews
    try:
        first = add_storm(case, faults=faults, crews=crews, seed=args.seed)
        parse_case(dump_case(first), args.case)  # such storms may outlast the longest horizon
    except ValueError as error:
        raise CommandError(str(error)) from None
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"{args.out}: cannot be made a folder: {error.strerror}") from None
    table, plot = args.out / "storms.csv", args.out / "gains.html"
    for path in (table, plot):
        check_out(path, args.case)

    seeds = range(args.seed, args.seed + args.storms)
    with tqdm(total=args.storms, unit="storm", leave=False, disable=None) as bar:
        storms = study(
            case, seeds, faults=faults, crews=crews, physics=args.physics, progress=bar.update
        )
    write_out(table, to_csv(storm_table(storms)))
    failed = sum(not storm.weighted_kwh for storm in storms)
    if failed < len(storms):
        title = f"{first.name}: storms {len(storms)}, faults {faults}, crews {crews}"
        title += f", physics {args.physics}"
        write_out(plot, study_html(title, storms))
        print(title, "Priority-weighted unserved energy saved:", sep="\n\n")
        print(spread_table(storms).to_string(), end="\n\n")
        print(*(f"{name}: {text}" for name, text in MEANINGS.items()), sep="\n")
        print(f"\nSaved {table} and {plot}")
    if noticed := sum(bool(storm.notice) for storm in storms):
        print(f"Notice: {noticed} of the storms have a notice in {table}", file=sys.stderr)
    if failed:
        raise CommandError(f"{args.case}: {failed} of {len(storms)} storms failed", status=1)
