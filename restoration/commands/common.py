"""What the subcommands share: reading a case, writing a file, and failing clearly."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.formats.bundled import bundled_cases
from restoration.formats.files import check_writable, write_atomically

if TYPE_CHECKING:
    from restoration.case.model import Case

MOST_MISTAKES = 25


class CommandError(Exception):
    """Ends the command with this message and no traceback. Status 2 means bad input."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def case_help() -> str:
    return f"a case file, or one of {', '.join(bundled_cases())}"


def read_case(name: str) -> "Case":
    from restoration.case.checks import CaseError
    from restoration.formats.case_json import load_case

    try:
        return load_case(name)
    except CaseError as error:
        lines = str(error).splitlines()
        if len(lines) > MOST_MISTAKES:
            lines[MOST_MISTAKES:] = [f"{name}: and {len(lines) - MOST_MISTAKES:,} more"]
        raise CommandError("\n".join(lines)) from None


def check_out(out: Path, case: str) -> None:
    """Refuse a file that cannot or must not be written, before any long work."""
    from restoration.formats.case_json import case_path

    with _writing(out):
        if out.exists() and out.samefile(case_path(case)):
            raise CommandError(f"{out}: is the case itself; choose another file for --out")
        check_writable(out)


def write_out(out: Path, text: str) -> None:
    with _writing(out):
        write_atomically(out, text)


@contextlib.contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"{out}: cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def progress_line(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Give this the count done and the total. It shows `Plan 2 of 5`, on a terminal only."""
    shown = ""

    def show(text: str) -> None:
        nonlocal shown
        if sys.stderr.isatty():
            print(f"\r{' ' * len(shown)}\r{text}", end="", file=sys.stderr, flush=True)
        shown = text

    try:
        yield lambda done, total: show(f"{noun} {min(done + 1, total)} of {total}")
    finally:
        show("")


def print_facts(title: str, facts: dict[str, str]) -> None:
    print(title)
    width = max(map(len, facts))
    for label, fact in facts.items():
        print(f"  {label:<{width}}  {fact}")
