"""Play the case's storm under each strategy, and say what starting early is worth."""

import argparse
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.commands.common import (
    CommandError,
    add_patrols,
    add_physics,
    case_help,
    check_out,
    progress_line,
    read_case,
    write_out,
)

if TYPE_CHECKING:
    from restoration.reporting.comparison_pages import ReportTable

WIDTH = 80


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument(
        "--planner", default="fast", metavar="NAME", help="fast (the default), exact or rule"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="seeds the search (default: %(default)s)"
    )
    add_physics(parser)
    add_patrols(parser)
    parser.add_argument(
        "--out", type=Path, metavar="REPORT.html", help="write a report that works offline"
    )


def run(args: argparse.Namespace) -> None:
    case = read_case(args.case)
    if args.out:
        check_out(args.out, args.case)

    from restoration.case.knowledge import patrol_mode
    from restoration.planning.request import Method
    from restoration.reporting.comparison_pages import summary, sweep_table
    from restoration.reporting.comparison_report import report_html
    from restoration.reporting.findings import details, headline, warnings
    from restoration.studies.comparison import Comparison, compare

    try:
        begun = Comparison(
            case, Method(args.planner), args.seed, args.physics, patrol_mode(case, args.patrols)
        )
    except ValueError as error:
        raise CommandError(str(error)) from None
    total = len(begun.trials)
    with progress_line("Run") as show:
        show(0, total)
        played = compare(begun, progress=lambda so_far: show(total - len(so_far.left), total))
    # Saved first, so that a closed pipe cannot lose the report.
    if args.out and played.runs:
        write_out(args.out, report_html(played))
    parts = [
        case.name,
        textwrap.fill(headline(played), WIDTH),
        *(_text(t) for t in (summary(played), sweep_table(played)) if t.rows and len(t.head) > 2),
        "\n".join(textwrap.fill(text, WIDTH) for text in details(played)),
        f"Saved {args.out}" if args.out and played.runs else "",
    ]
    print("\n\n".join(filter(None, parts)))
    for text in warnings(played):
        print(f"Notice: {text}", file=sys.stderr)
    if played.failures:
        raise CommandError(f"{args.case}: {len(played.failures)} of {total} runs failed", status=1)


def _text(table: "ReportTable") -> str:
    rows = [table.head, *table.rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join(["", name.ljust(first), *map(str.rjust, r, widths)]) for name, *r in rows]
    return "\n".join(filter(None, [table.title, *lines]))
