"""Make a case of a MATPOWER, pandapower or OpenDSS feeder, or save a case in another form."""

import argparse

from restoration.commands.common import add_case_out, check_case_out, reading, report, write_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    forms = ".m, .json, .dss, .xlsx or .zip, a folder of CSV files, or a bundled case's name"
    parser.add_argument("file", metavar="FILE", help=forms)
    add_case_out(parser)


def run(args: argparse.Namespace) -> None:
    from restoration.formats.importers.feeder_file import import_path

    check_case_out(args.out, args.file)
    with reading():
        imported = import_path(args.file)
    write_case(args.out, imported.case)
    report(imported.case, imported.notes)
    print(f"Wrote {args.out}.")
