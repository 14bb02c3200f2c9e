"""The lessons that ship with the package, and making a drill of any case."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from pydantic import ValidationError

from restoration.case.model import Case
from restoration.exercise.events.drill import Terms
from restoration.exercise.refusal import RefusedError
from restoration.formats.bundled import bundled_folder
from restoration.formats.case_files import load_case

NEUTRAL_TITLE = "Storm exercise"  # a case's own name may give its faults away


_EXPECTED = {
    "level": "The level is assisted or procedure.",
    "exam": "Exam is true or false.",
    "pass_mark": "The pass mark is a whole number from 0 to 100.",
}


class Lesson(NamedTuple):
    case: Case  # named as a trainee may see it
    brief: str
    goal: str
    terms: Terms = Terms()


@cache
def lessons() -> dict[str, Lesson]:
    """By file name, the easiest first."""
    found = {}
    for path in sorted((bundled_folder("cases") / "lessons").glob("*.json")):
        case = load_case(path)
        words = (case.model_extra or {})["lesson"]
        found[path.stem] = Lesson(case, words["brief"], words["goal"], Terms.model_validate(words))
    return found


def lesson_on(case: Case) -> Lesson:
    return Lesson(
        case.replace(name=NEUTRAL_TITLE),
        "A storm has passed. Dashed lines stay dead until a patrol reports on them. Nothing moves "
        "unless you order it: click a switch, a generator, a damaged line or a depot."
        + " Click a dashed line to send assessors there."
        * bool(case.assessors),
        "Bring the load back as early as you safely can, the highest priority first.",
    )


def on_terms(lesson: Lesson, asked: Mapping[str, Any]) -> Lesson:
    """With those of its terms that are given and not blank. Raises `RefusedError`."""
    given = {name: asked[name] for name in Terms.model_fields if asked.get(name, "") != ""}
    try:
        return lesson._replace(terms=Terms.model_validate(dict(lesson.terms) | given))
    except ValidationError as error:
        raise RefusedError(_EXPECTED[str(error.errors()[0]["loc"][0])]) from None
