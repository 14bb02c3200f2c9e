"""Read the command line."""

import argparse
import difflib
import os
from collections.abc import Sequence
from importlib import metadata

from restoration.commands import COMMANDS
from restoration.commands.common import CommandError


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    return _parser().parse_args(_with_command(argv))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="restoration",
        description="Bring a storm-damaged distribution network back. The default is `serve`.",
        allow_abbrev=False,  # or each new flag could break somebody's script
    )
    parser.add_argument("--version", action="version", version=f"restoration {_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        about = module.__doc__
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _with_command(argv: Sequence[str]) -> list[str]:
    if argv and argv[0] in (*COMMANDS, "-h", "--help", "--version"):
        return list(argv)
    if argv and argv[0].isalpha() and not os.path.exists(argv[0]):
        for meant in difflib.get_close_matches(argv[0], COMMANDS, n=1, cutoff=0.75):
            raise CommandError(f"{argv[0]}: no such command or case; did you mean {meant}?")
    return ["serve", *argv]


def _version() -> str:
    try:
        return metadata.version("restoration")
    except metadata.PackageNotFoundError:
        return "(not installed)"
