"""One module a subcommand, with `add_arguments(parser)` and `run(args)`.

A module's docstring is its help. It imports what is slow inside `run`, so that help is instant.
"""

from types import ModuleType

from restoration.commands import (
    check,
    compare,
    convert,
    exercises,
    flow,
    serve,
    simulate,
    storm,
    study,
)

COMMANDS: dict[str, ModuleType] = {
    "serve": serve,
    "simulate": simulate,
    "compare": compare,
    "study": study,
    "check": check,
    "flow": flow,
    "convert": convert,
    "storm": storm,
    "exercises": exercises,
}
