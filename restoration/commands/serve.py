"""Open the dashboard."""

import argparse
import os
from pathlib import Path

from restoration.commands.common import CommandError, add_physics, case_help, read_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    default = " (default: %(default)s)"
    parser.add_argument(
        "case", metavar="CASE", nargs="?", default="das70", help=case_help() + default
    )
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on" + default)
    parser.add_argument("--port", type=_port, default=8050, help="the port" + default)
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="where storms are kept (default: your data folder)"
    )
    parser.add_argument(
        "--token",
        type=_token,
        help="the access token (default: $RESTORATION_TOKEN, or beyond loopback a random one)",
    )
    add_physics(parser)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    case = read_case(args.case)

    from restoration.dashboard.web.server import serve

    try:
        serve(
            case,
            host=args.host,
            port=args.port,
            data=args.data,
            open_browser=not args.no_browser,
            physics=args.physics,
            token=args.token or os.environ.get("RESTORATION_TOKEN") or None,
        )
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or error
        if error.filename:
            raise CommandError(f"{error.filename}: {cause}; choose another --data") from None
        raise CommandError(f"restoration serve: {cause}") from None


def _token(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("should not be empty")
    return text


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"should be a number from 0 to 65535, not {text!r}")
    return int(text)
