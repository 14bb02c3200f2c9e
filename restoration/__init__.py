"""Plan the restoration of a storm-damaged distribution network.

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from restoration.api.functions import (
        Case,
        CaseError,
        Result,
        add_storm,
        compare,
        flow,
        import_feeder,
        load_case,
        save_case,
        simulate,
        study,
    )
    from restoration.api.session import Session

__all__ = [
    "Case",
    "CaseError",
    "Result",
    "Session",
    "add_storm",
    "compare",
    "flow",
    "import_feeder",
    "load_case",
    "save_case",
    "simulate",
    "study",
]


# Loaded on first use: the command line and the planner process import this package too.
def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "session" if name == "Session" else "functions"
    return getattr(import_module(f"restoration.api.{home}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
