"""The planner process. It reads pickled requests from its parent and writes answers back."""

import contextlib
import gc
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import lru_cache
from typing import Any, BinaryIO

from numba.core.event import install_recorder

from restoration.case.knowledge import Knowledge
from restoration.formats.case_files import load_case
from restoration.milp.solver import new_model
from restoration.planning.context import PlanningContext
from restoration.planning.fast.long_routes import by_latency
from restoration.planning.fast.search import RouteSearch
from restoration.planning.planners import make_bounds, make_plans
from restoration.planning.replan import Replan
from restoration.planning.request import CancelledError, ProofRequest, carry_on

CONTEXTS = 3  # networks whose caches are kept
LOADING_SECONDS = 2  # between signs of life
YOUNG_OBJECTS = 20_000  # between garbage collections


def main() -> None:
    # Solvers print to standard output, so the answers take a descriptor of their own.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    requests: queue.SimpleQueue[tuple[bytes, Any, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()

    def send(kind: str, content: Any = None) -> None:
        try:
            pickle.dump((kind, content), answers)
            answers.flush()
        except BrokenPipeError:
            os._exit(0)  # the parent has gone

    _warm_up(lambda compiling: send("loading", compiling))
    # Or each full collection would walk all the libraries' objects, for a tenth of a second.
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    send("ready")
    context_for = lru_cache(CONTEXTS)(lambda packed: PlanningContext(pickle.loads(packed)))
    while True:
        case, request, cancelled = requests.get()

        def poll(
            busy_seconds: float = 0, *, strict: bool = False, cancelled: threading.Event = cancelled
        ) -> None:
            if cancelled.is_set():
                raise CancelledError
            send("deadline" if strict else "alive", busy_seconds)

        try:
            make = make_bounds if isinstance(request, ProofRequest) else make_plans
            for answer in make(context_for(case), request, poll):
                send("answer", answer)
        except CancelledError:
            pass
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")
            continue
        send("done")


def _warm_up(alive: Callable[[bool], None]) -> None:
    """Load the solver's library and the compiled search before the first click. If that fails,
    so will the first solve, and the user hears of it then."""
    with contextlib.suppress(Exception):
        new_model()
    # Numba records nothing for what it finds in its cache, however slowly that loads.
    with install_recorder("numba:compile") as compiled, ThreadPoolExecutor(1) as thread:
        loading, compiling = thread.submit(_search_once), False
        while not wait([loading], LOADING_SECONDS).done:
            if compiled.buffer and not compiling:
                compiling = True
                if sys.stderr.isatty():
                    print("Compiling the planner. This is done only once.", file=sys.stderr)
            alive(compiling)


def _search_once() -> None:
    case = load_case("das70")
    replan = Replan(PlanningContext(case), Knowledge(0, frozenset(), ()), None)
    search = RouteSearch(replan.simulator, replan.values, replan.context.costs, 0, carry_on)
    search.cost(idle := ((),) * len(case.crews))
    by_latency(search, idle)


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    cancelled = threading.Event()
    try:
        while True:
            if (message := pickle.load(pipe)) is None:
                cancelled.set()
            else:
                cancelled = threading.Event()
                requests.put((*message, cancelled))
    finally:
        os._exit(0)  # the parent has gone, perhaps while a solver is busy


if __name__ == "__main__":
    main()
