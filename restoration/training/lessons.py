"""The lessons that ship with the package, and making a drill of any case."""

from functools import cache
from typing import NamedTuple

from restoration.case.model import Case
from restoration.formats.bundled import bundled_folder
from restoration.formats.case_files import load_case

NEUTRAL_TITLE = "Storm exercise"  # a case's own name may give its faults away


class Lesson(NamedTuple):
    case: Case  # named as a trainee may see it
    brief: str
    goal: str


@cache
def lessons() -> dict[str, Lesson]:
    """By file name, the easiest first."""
    found = {}
    for path in sorted((bundled_folder("cases") / "lessons").glob("*.json")):
        case = load_case(path)
        found[path.stem] = Lesson(case, **(case.model_extra or {})["lesson"])
    return found


def lesson_on(case: Case) -> Lesson:
    return Lesson(
        case.replace(name=NEUTRAL_TITLE),
        "A storm has passed. Dashed lines stay dead until a patrol reports on them. Nothing moves "
        "unless you order it: click a switch, a generator, a damaged line or a depot.",
        "Bring the load back as early as you safely can, the highest priority first.",
    )
