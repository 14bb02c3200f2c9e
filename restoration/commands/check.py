"""Check a case, and say what it holds."""

import argparse

from restoration.commands.common import case_help, read_case, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())


def run(args: argparse.Namespace) -> None:
    report(read_case(args.case))
    print(f"{args.case} is a valid case.")
