"""What the subcommands share: reading a case, writing a file, and failing clearly."""

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.formats.bundled import bundled_cases
from restoration.formats.files import check_writable, write_atomically

if TYPE_CHECKING:
    from restoration.case.model import Case

CASE_SUFFIXES = (".json", ".xlsx", ".zip", "")  # none makes a folder


class CommandError(Exception):
    """Ends the command with this message and no traceback. Status 2 means bad input."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def case_help() -> str:
    return f"a case (.json, .xlsx, .zip or a CSV folder), or one of {', '.join(bundled_cases())}"


def add_physics(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--physics",
        choices=("ac", "linear"),
        default="ac",
        help="ac (the default) keeps every limit under an AC flow; linear is the paper's model",
    )


def add_patrols(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--patrols",
        choices=("scripted", "sweep", "planned"),
        help="how lines get checked (default: planned if there are assessors, else scripted)",
    )


def add_assessors(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--assessors", type=int, metavar="N", help="teams that patrol (default: the case's own)"
    )
    parser.add_argument(
        "--estimate-error",
        type=float,
        metavar="X",
        help="the spread of the logarithm of a repair's time over its estimate, such as 0.3",
    )


def read_case(name: str) -> "Case":
    from restoration.formats.case_files import load_case

    if Path(name).suffix.lower() in (".m", ".dss"):
        raise CommandError(f"{name}: is not a case yet; make it one with `restoration convert`")
    with reading():
        return load_case(name)


@contextlib.contextmanager
def reading() -> Iterator[None]:
    """Turns the mistakes in a file into the command's error."""
    from restoration.case.checks import CaseError

    try:
        yield
    except CaseError as error:
        raise CommandError(str(error)) from None


def check_out(out: Path, case: str) -> None:
    """Refuse a file that cannot or must not be written, before any long work."""
    from restoration.formats.case_files import case_path

    with _writing(out):
        if out.exists() and out.samefile(case_path(case)):
            raise CommandError(f"{out}: is the case itself; choose another file for --out")
        check_writable(out)


def write_out(out: Path, text: str | bytes) -> None:
    with _writing(out):
        write_atomically(out, text)


def add_case_out(parser: argparse.ArgumentParser) -> None:
    forms = "the case to write: .json, .xlsx, .zip, or with no suffix a folder of CSV files"
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=forms)


def check_case_out(out: Path, case: str) -> None:
    """As `check_out`, for `write_case`. A missing `case` is left for its reader to report."""
    from restoration.formats.case_files import case_path

    with _writing(out):
        if out.suffix.lower() not in CASE_SUFFIXES and not out.is_dir():
            raise CommandError(f"{out}: --out must end in .json, .xlsx or .zip, or be a folder")
        if out.exists() and case_path(case).exists() and out.samefile(case_path(case)):
            raise CommandError(f"{out}: is the input itself; choose another name for --out")


def write_case(out: Path, case: "Case") -> None:
    from restoration.formats import case_files

    with _writing(out), reading():
        case_files.write_case(out, case)


def report(case: "Case", assumed: Iterable[str] = ()) -> None:
    """Print what a case holds, what its import assumed, and what is odd about it."""
    from restoration.formats.importers.feeder_file import case_facts
    from restoration.verify.case_notes import find_notes

    print_facts(case.name, case_facts(case))
    for text in (*assumed, *(note.text for note in find_notes(case))):
        print(f"Note: {text}")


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
