"""List, export, import or delete stored exercises, or give them back to a browser."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.commands.common import CommandError
from restoration.formats.files import write_atomically

if TYPE_CHECKING:
    from restoration.exercise.manager import ExerciseManager


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    made = {}
    for name, act in _ACTIONS.items():
        about = act.__doc__
        made[name] = actions.add_parser(name, help=about, description=about, allow_abbrev=False)
        made[name].set_defaults(act=act)
        made[name].add_argument(
            "--data", type=Path, metavar="DIR", help="the data folder, as given to `serve`"
        )
    for name in ("export", "delete"):
        made[name].add_argument("id", metavar="ID", type=int, help="as `list` shows it")
    for name in ("export", "import"):
        made[name].add_argument("file", metavar="FILE", type=Path, help="an exercise file")
    made["link"].add_argument("ids", metavar="ID", type=int, nargs="*", help="(default: all)")
    for name in ("import", "link"):
        made[name].add_argument(
            "--url", default="http://127.0.0.1:8050/", help="the dashboard (default: %(default)s)"
        )


def run(args: argparse.Namespace) -> None:
    from restoration.app.services import Services
    from restoration.exercise.refusal import RefusedError
    from restoration.exercise.storage.database import FILE_NAME, default_folder

    folder = args.data or default_folder()
    try:
        if args.act is not _import and not (folder / FILE_NAME).exists():
            raise CommandError(f"{folder}: no exercises are kept here; choose another --data")
        with Services(folder, workers=0) as services:
            args.act(services.exercises, args)
    except BrokenPipeError:
        raise
    except RefusedError as error:
        raise CommandError(f"{args.file}: {error}" if args.act is _import else str(error)) from None
    except OSError as error:
        where = getattr(args, "file", error.filename)
        raise CommandError(f"{where}: {error.strerror}" if error.strerror else str(error)) from None


def _list(manager: "ExerciseManager", _: argparse.Namespace) -> None:
    """Show every exercise that has been worked on, the latest first."""
    print(f"{'ID':>5}  {'last change':16}  events  branches  name")
    for each in manager.catalog.exercises(None):
        if not each.blank:
            when = f"{each.touched.astimezone():%Y-%m-%d %H:%M}"
            name = "".join(filter(str.isprintable, each.name))
            print(f"{each.id:5}  {when}  {each.events:6}  {each.branches:8}  {name}")


def _export(manager: "ExerciseManager", args: argparse.Namespace) -> None:
    """Write one exercise to a file."""
    write_atomically(args.file, manager.export(manager.catalog.find(None, args.id)))


def _import(manager: "ExerciseManager", args: argparse.Namespace) -> None:
    """Check an exercise file, keep it, and print a link to it."""
    from restoration.exercise.storage.archive import MAX_FILE_BYTES
    from restoration.exercise.storage.keys import new_secret

    with args.file.open("rb") as file:
        id = manager.import_file(new_secret(), file.read(MAX_FILE_BYTES + 1))
    print(f"Imported as exercise {id}.")
    _print_link(manager, [id], args.url)


def _delete(manager: "ExerciseManager", args: argparse.Namespace) -> None:
    """Delete one exercise for good."""
    manager.delete(manager.catalog.find(None, args.id).id)


def _link(manager: "ExerciseManager", args: argparse.Namespace) -> None:
    """Print a link that moves exercises to the first browser that opens it."""
    named = [manager.catalog.find(None, id).id for id in args.ids]
    ids = named or [each.id for each in manager.catalog.exercises(None) if not each.blank]
    if not ids:
        raise CommandError("There are no exercises to link to.")
    _print_link(manager, ids, args.url)


def _print_link(manager: "ExerciseManager", ids: list[int], url: str) -> None:
    print("With the dashboard running, open this link. It works once.")
    print(f"{url}#claim={manager.catalog.offer(ids)}")


_ACTIONS = {"list": _list, "export": _export, "import": _import, "delete": _delete, "link": _link}
