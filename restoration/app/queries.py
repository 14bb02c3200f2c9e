"""What a user can ask to see, besides the open exercise. Each checks the user's rights."""

from collections.abc import Mapping

from restoration.app.comparisons import ComparisonStatus
from restoration.app.permissions import User
from restoration.case.model import Case
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.catalog import CatalogEntry
from restoration.formats.tables.spreadsheets import Table
from restoration.training.class_manager import Classroom, Trainee
from restoration.training.class_results import class_results
from restoration.training.debrief import Debrief

EVENTS_SEARCHED = 50


def offered_cases(user: User) -> Mapping[str, str]:
    """Their names may give their faults away, so they are not in the page's layout."""
    user.key("keep")
    return user.cases


def whole_case_for(user: User, id: object) -> Case:
    """An offered case, or with None the open exercise's, with its hidden faults."""
    digest, own = user.case_named("author", id)
    if own:
        return user.exercise("reveal").loaded.whole_case
    return user.services.exercises.loaded_case(digest).whole_case


def own_exercises(user: User) -> tuple[list[CatalogEntry], int]:
    """With the id of the one that is open."""
    key = user.key("keep")
    found = user.services.exercises.catalog.exercises(key.owner)
    return [each for each in found if not each.blank or each.id == key.exercise], key.exercise


def last_news(user: User, entry: CatalogEntry) -> str:
    """The last report or choice in one of the user's exercises, to tell it from its namesakes."""
    user.key("keep")
    manager = user.services.exercises
    events = manager.catalog.last_events(entry.id, EVENTS_SEARCHED)
    news = next((event for event in events if not event.silent), None)
    return news.describe(manager.loaded_case(entry.digest).case)[0] if news else ""


def exercise_file(user: User, id: object) -> tuple[str, bytes]:
    """The name and the file of one of the user's exercises. It holds the hidden faults."""
    manager = user.services.exercises
    entry = manager.catalog.find(user.key("keep").owner, id)
    return entry.name, manager.export(entry)


def comparison_of(user: User) -> ComparisonStatus | None:
    """None until the user starts it, since it shows the hidden faults."""
    return user.services.comparisons.status(user.exercise("compare"))


def debrief_of(user: User) -> tuple[Snapshot, Debrief]:
    """Refused until the drill is finished, since it shows the whole storm."""
    return user.services.drills.debrief(user.exercise("look"))


def classroom_of(user: User, id: object) -> Classroom | None:
    return user.services.classes.classroom(user.key("teach").owner, id)


def roster_of(user: User, id: object) -> list[Trainee] | None:
    found = classroom_of(user, id)
    return user.services.classes.roster(found.group) if found else None


def results_of(user: User, id: object) -> tuple[str, Table]:
    """The name and the results of one of the user's classes."""
    classes = user.services.classes
    group = classes.store.find(user.key("teach").owner, id)
    return group.name, class_results(group, classes.roster(group))
