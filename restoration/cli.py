"""The `restoration` command. Ctrl-C or a closed pipe ends it with no traceback."""

import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence

# What a shell reports for a program ended by SIGINT and by SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    with _noting_ctrl_c(to_the_exit=argv is None) as interrupted:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        except BaseException as error:
            # A library that is interrupted as it loads may raise an error of its own.
            if interrupted.is_set() or isinstance(error, KeyboardInterrupt):
                return INTERRUPTED
            if not isinstance(error, BrokenPipeError):
                raise
            for stream in (sys.stdout, sys.stderr):  # Python flushes them again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            return PIPE_CLOSED


def _run(argv: Sequence[str]) -> int:
    from restoration.commands.common import CommandError
    from restoration.commands.parser import parse_arguments

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # ids may not fit the console's encoding
    try:
        args = parse_arguments(argv)
        args.run(args)
    except CommandError as error:
        print(error, file=sys.stderr)
        return error.status
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


@contextlib.contextmanager
def _noting_ctrl_c(*, to_the_exit: bool) -> Iterator[threading.Event]:
    """The first Ctrl-C raises, so that files and processes are tidied. Another ends it at once."""
    interrupted, hook = threading.Event(), sys.unraisablehook
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupted
        return

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        raise KeyboardInterrupt

    def unraisable(lost: "sys.UnraisableHookArgs") -> None:
        if interrupted.is_set():  # it came during a finalizer, which cannot raise it
            os._exit(INTERRUPTED)
        hook(lost)

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = unraisable
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if to_the_exit else signal.default_int_handler)
        sys.unraisablehook = hook
