"""Play many seeded storms on the case's feeder, and say what coordination and optimization gain."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.commands.common import (
    CommandError,
    add_assessors,
    add_patrols,
    add_physics,
    case_help,
    check_out,
    read_case,
    write_out,
)

if TYPE_CHECKING:
    from restoration.case.model import Case

MOST_STORMS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument("--storms", type=int, default=20, metavar="N", help="default: 20")
    as_case = "in each storm (default: as many as the case has)"
    parser.add_argument("--faults", type=int, metavar="N", help=as_case)
    parser.add_argument("--crews", type=int, metavar="N", help=as_case)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the first storm's")
    add_physics(parser)
    add_patrols(parser)
    add_assessors(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("study"),
        metavar="DIR",
        help="the folder for the results. A study resumes from it (default: %(default)s)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler (default: this machine's cores)"
    )


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from restoration.formats.tables.spreadsheets import to_csv
    from restoration.reporting.study_report import MEANINGS, spread_table, storm_table, study_html
    from restoration.studies.many_storms import StudyDesign
    from restoration.studies.study_runner import ClusterError, run_study

    sizes = args.faults, args.crews, args.assessors, args.estimate_error
    design = StudyDesign(read_case(args.case), *sizes, args.physics, args.patrols)
    if not 1 <= args.storms <= MOST_STORMS:
        raise CommandError(f"--storms must be from 1 to {MOST_STORMS:,}, not {args.storms}")
    try:
        gains = design.gains()
    except ValueError as error:
        raise CommandError(str(error)) from None
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"{args.out}: cannot be made a folder: {error.strerror}") from None
    table, plot, journal = (args.out / name for name in ("storms.csv", "gains.html", "done.jsonl"))
    for path in (table, plot, journal):
        check_out(path, args.case)

    seeds = range(args.seed, args.seed + args.storms)
    try:
        with tqdm(total=args.storms, unit="storm", leave=False, disable=None) as bar:
            storms = run_study(
                design, seeds, journal=journal, scheduler=args.scheduler, progress=bar.update
            )
    except ClusterError as error:
        raise CommandError(f"{error}. Finished storms are kept", status=1) from None
    write_out(table, to_csv(storm_table(storms, gains)))
    failed = sum(not storm.weighted_kwh for storm in storms)
    if failed < len(storms):
        write_out(plot, study_html(title := design.title(len(storms)), storms, gains))
        print(title, "Priority-weighted unserved energy saved:", sep="\n\n")
        print(spread_table(storms, gains).to_string(), end="\n\n")
        print(*(f"{name}: {MEANINGS[name]}" for name in gains), sep="\n")
        print(f"\nSaved {table} and {plot}")
        print(f"To rebuild a row's storm: {_storm_command(args, design.storm(0))}")
    if noticed := sum(bool(storm.notice) for storm in storms):
        print(f"Notice: {noticed} of the storms have a notice in {table}", file=sys.stderr)
    if failed:
        raise CommandError(f"{args.case}: {failed} of {len(storms)} storms failed", status=1)


def _storm_command(args: argparse.Namespace, storm: "Case") -> str:
    """With every size spelt out, since `storm` has other defaults."""
    words = ["restoration", "storm", args.case]
    words += ["--faults", len(storm.faults), "--crews", len(storm.crews)]
    for flag, value in (("--assessors", args.assessors), ("--estimate-error", args.estimate_error)):
        words += [flag, value] * (value is not None)
    return shlex.join([*map(str, words), "--seed", "SEED", "--out", "storm.json"])
