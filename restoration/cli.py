"""The `restoration` command."""

import argparse
import difflib
import io
import os
import sys
from collections.abc import Sequence
from importlib import metadata

from restoration.commands import COMMANDS
from restoration.commands.common import CommandError

# What a shell reports for a program ended by SIGINT and by SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # ids may not fit the console's encoding
    try:
        try:
            args = _parser().parse_args(_with_command(sys.argv[1:] if argv is None else argv))
            args.run(args)
        finally:
            sys.stdout.flush()
    except CommandError as error:
        print(error, file=sys.stderr)
        return error.status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return 0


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
