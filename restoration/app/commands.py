"""The table of a user's commands. A kind that is not in it is an event, to be recorded."""

from collections.abc import Callable, Mapping
from typing import Any

from restoration.app.permissions import User
from restoration.app.reported_storm import reported_storm
from restoration.exercise.events.drill import StartDrill
from restoration.exercise.events.orders import Preview
from restoration.exercise.events.registry import parse_event
from restoration.exercise.history import History
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.keys import AccessKey
from restoration.training.class_store import TrainingClass
from restoration.training.drills import MOVES
from restoration.training.lessons import Lesson, lesson_on, lessons, on_terms

Command = Mapping[str, Any]
Handler = Callable[[User, Command], None]


def run_command(user: User, command: Command) -> Preview | None:
    """Raises `RefusedError`, and then changes nothing."""
    kind = str(command.get("kind"))
    if kind in MOVES and isinstance(user.exercise("look").root, StartDrill):
        return user.services.drills.move(user.exercise("dispatch"), command)
    HANDLERS.get(kind, _record)(user, command)
    return None


def admit(user: User, kin: object) -> str:
    """A newcomer's secret. It shares the exercises of `kin`, another that the browser holds."""
    if user.guest:
        raise RefusedError("This server needs its access token, or your class's link.")
    return user.services.exercises.admit(user.first_case, kin)


def import_exercise(user: User, content: bytes) -> None:
    key, manager = user.key("keep"), user.services.exercises
    manager.open(key, manager.import_file(key.owner, content))


def _record(user: User, command: Command) -> None:
    user.exercise("report").record(parse_event(command))


def _in_history(move: Callable[..., None], *fields: str) -> Handler:
    def handler(user: User, command: Command) -> None:
        with user.exercise("branch").navigate() as history:
            move(history, *map(command.get, fields))

    return handler


def _restart(user: User, command: Command) -> None:
    key, manager = user.key("keep"), user.services.exercises
    exercise = manager.load(key.exercise)
    digest, own = user.case_named("keep", command.get("case"))
    if own and isinstance(exercise.root, StartDrill):
        root = exercise.root.model_copy(update={"physics": manager.physics})
        return manager.open(key, user.services.drills.begin(key.owner, digest, root))
    return manager.open(key, manager.start(key.owner, digest))


def _start_afresh(user: User, key: AccessKey) -> None:
    manager = user.services.exercises
    manager.open(key, manager.start(key.owner, user.first_case))


def _claim(user: User, command: Command) -> None:
    key, manager = user.key("keep"), user.services.exercises
    manager.open(key, manager.catalog.claim(key.owner, command.get("code")))


def _named_exercise(user: User, command: Command) -> int:
    return user.services.exercises.catalog.find(user.key("keep").owner, command.get("exercise")).id


def _open_exercise(user: User, command: Command) -> None:
    user.services.exercises.open(user.key("keep"), _named_exercise(user, command))


def _rename_exercise(user: User, command: Command) -> None:
    user.services.exercises.catalog.rename(_named_exercise(user, command), command.get("name"))


def _delete_exercise(user: User, command: Command) -> None:
    key, id = user.key("keep"), _named_exercise(user, command)
    if id == key.exercise:
        _start_afresh(user, key)
    user.services.exercises.delete(id)


def _use_draft(user: User, _: Command) -> None:
    user.services.exercises.open(user.key("keep"), user.editor().save())


def _plan_with_margin(user: User, command: Command) -> None:
    id = user.editor().with_margin(user.exercise("reveal").loaded, command.get("margin"))
    user.services.exercises.open(user.key("keep"), id)


def _compare(user: User, command: Command) -> None:
    exercise = user.exercise("compare")
    case = reported_storm(exercise.snapshot()) if command.get("storm") == "reported" else None
    user.services.comparisons.start(exercise, case)


def _lesson(user: User, command: Command) -> tuple[Lesson, str]:
    """With the name that its instructor knows it by."""
    user.key("teach")
    if lesson := lessons().get(str(command.get("lesson"))):
        return on_terms(lesson, command), lesson.case.name
    if "case" not in command:
        raise RefusedError("This server does not offer that lesson or case.")
    digest, _ = user.case_named("teach", str(command["case"]))
    case = user.services.exercises.loaded_case(digest).whole_case
    return on_terms(lesson_on(case), command), case.name


def _train(user: User, command: Command) -> None:
    key, (lesson, _) = user.key("teach"), _lesson(user, command)
    user.services.exercises.open(key, user.services.drills.start(key.owner, lesson))


def _open_class(user: User, command: Command) -> None:
    user.services.classes.open_class(user.key("teach").owner, *_lesson(user, command))


def _named_class(user: User, command: Command) -> TrainingClass:
    return user.services.classes.store.find(user.key("teach").owner, command.get("group"))


def _set_admits(user: User, command: Command) -> None:
    id = _named_class(user, command).id
    user.services.classes.store.set_admits(id, bool(command.get("admits")))


def _spring_surprise(user: User, command: Command) -> None:
    news = {k: v for k, v in command.items() if k not in ("group", "what", "minute")}
    news["kind"] = command.get("what")
    user.services.classes.surprise(_named_class(user, command), command.get("minute", 0), news)


def _cancel_surprise(user: User, command: Command) -> None:
    user.services.classes.cancel_surprise(_named_class(user, command), command.get("number"))


def _delete_class(user: User, command: Command) -> None:
    key, group = user.key("teach"), _named_class(user, command)
    if key.exercise in user.services.classes.store.trainees(group.id):
        _start_afresh(user, key)
    user.services.classes.delete_class(group)


def _stop_watching(user: User, _: Command) -> None:
    """Back to the instructor's own latest exercise."""
    key, manager, store = user.key("teach"), user.services.exercises, user.services.classes.store
    own = (e.id for e in manager.catalog.exercises(key.owner) if not store.enrolment_of(e.id))
    if latest := next(own, None):
        return manager.open(key, latest)
    return _start_afresh(user, key)


HANDLERS: dict[str, Handler] = {
    "undo": _in_history(History.undo),
    "redo": _in_history(History.redo),
    "go_to": _in_history(History.go_to, "position"),
    "go_back": _in_history(History.go_back, "minute"),
    "open_branch": _in_history(History.open, "branch"),
    "rename_branch": _in_history(History.rename, "branch", "name"),
    "delete_branch": _in_history(History.delete, "branch"),
    "restart": _restart,
    "claim": _claim,
    "open_exercise": _open_exercise,
    "rename_exercise": _rename_exercise,
    "delete_exercise": _delete_exercise,
    "use_draft": _use_draft,
    "plan_with_margin": _plan_with_margin,
    "check": lambda user, command: user.exercise("check").check(command.get("seconds")),
    "end_check": lambda user, _: user.exercise("check").end_check(),
    "compare": _compare,
    "forget_compare": lambda user, _: user.services.comparisons.forget(user.exercise("compare")),
    "end_compare": lambda user, _: user.services.comparisons.stop(user.exercise("compare")),
    "train": _train,
    "open_class": _open_class,
    "set_admits": _set_admits,
    "spring": _spring_surprise,
    "cancel_surprise": _cancel_surprise,
    "delete_class": _delete_class,
    "stop_watching": _stop_watching,
}
