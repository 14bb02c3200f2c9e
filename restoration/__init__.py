"""Plan the restoration of a storm-damaged distribution network.

The names in `__all__` are the public API. Every submodule is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from restoration.api import Case, CaseError, Result, load_case, simulate

__all__ = ["Case", "CaseError", "Result", "load_case", "simulate"]


# Loaded on first use: the command line and the planner process import this package too.
def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from restoration import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
