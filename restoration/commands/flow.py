"""Solve the AC power flow of a case's normal state, with generators and storage off."""

import argparse
import codecs
from pathlib import Path

from restoration.commands.common import (
    CommandError,
    case_help,
    check_out,
    print_facts,
    read_case,
    write_out,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())
    parser.add_argument(
        "--out", type=Path, metavar="FILE.csv", help="write each bus's voltage: bus, phase and v_pu"
    )


def run(args: argparse.Namespace) -> None:
    case = read_case(args.case)
    if args.out:
        check_out(args.out, args.case)

    from restoration.formats.tables.spreadsheets import Table, to_csv
    from restoration.powerflow.ac_report import VOLTAGE_COLUMNS, normal_voltages, worst_breaches

    try:
        ac, rows = normal_voltages(case)
    except ValueError as error:
        raise CommandError(f"{args.case}: {error}") from None
    lowest = ac.lowest_voltage
    assert lowest
    facts = {
        "Voltage": f"{lowest.value:.4f} to {ac.highest_voltage:.4f} pu, lowest at bus {lowest.id}",
    }
    if loading := ac.highest_loading:
        facts["Loading"] = f"up to {loading.value:.0%}, on line {loading.id}"
    facts["Breaches"] = f"{len(ac.breaches):,}"
    if ac.breaches and any(source.kind == "generator" for source in case.sources):
        facts["Breaches"] += ", with the generators off"
    if args.out:
        write_out(args.out, to_csv(Table("", VOLTAGE_COLUMNS, rows)).removeprefix(codecs.BOM_UTF8))
    print_facts(case.name, facts)
    for text in worst_breaches(ac):
        print(f"Warning: {text}")
    if args.out:
        print(f"Wrote {args.out}.")
