"""Compiling with Numba, and keeping the result on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
# With no allocation there is nothing to count references to, and counting them is slow.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function, *, inline: bool = False) -> Function:
    """For other compiled functions to call."""
    options = {"no_cpython_wrapper": True, "nopython": True, "forceinline": inline}
    dispatcher = numba.jit(**options, **_OPTIONS)(function)
    # Numba would compile it anew for each constant that it is called with.
    for_types = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: for_types(
        tuple(map(numba.types.unliteral, args)), named
    )
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """For one that is called for every job, since a call passes every table's every field."""
    return compiled(function, inline=True)


def entry_point(function: Function) -> Function:
    """For Python to call, from any thread. Numba notices a change to the function's own file
    only, so its cache is named after every file here."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    chosen = numba.config.CACHE_DIR
    home = Path(chosen or platformdirs.user_cache_path("restoration", appauthor=False))
    numba.config.CACHE_DIR = str(home / hashlib.sha256(sources).hexdigest()[:16])
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = chosen
