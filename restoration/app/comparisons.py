"""Comparisons for the dashboard: one for each storm, shown only to exercises that asked for it."""

import contextlib
import threading
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.exercise.session import Exercise
from restoration.exercise.storage.store import digest_of
from restoration.planning.request import CancelledError
from restoration.planning.workers.background import BackgroundQueue
from restoration.studies.comparison import Comparison, compare

COMPARISONS_KEPT = 4


class ComparisonStatus(NamedTuple):
    """A comparison as one exercise sees it."""

    digest: str
    comparison: Comparison
    stage: Literal["queued", "running", "stopped", "done"]
    failure: str


@dataclass
class _SharedComparison:
    """One case's comparison, and the exercises that asked for it."""

    comparison: Comparison
    asked: set[int] = field(default_factory=set)  # the exercises that may see it
    waiting: set[int] = field(default_factory=set)  # and those of them that want the rest
    cancel: threading.Event = field(default_factory=threading.Event)
    queued: bool = True
    failure: str = ""


class ComparisonRunner:
    """Runs strategy comparisons in the background, and keeps the last few."""

    def __init__(self) -> None:
        self._queue, self._lock = BackgroundQueue(), threading.Lock()
        self._comparisons: OrderedDict[tuple[str, Physics], _SharedComparison] = OrderedDict()

    def close(self) -> None:
        self._queue.close()

    def start(self, exercise: Exercise, case: Case | None = None) -> None:
        """Start the comparison of a case's storm, join it, or take it up where it stopped. With
        no case, it is the one that the exercise last asked for, or else the exercise's own."""
        shown = self.status(exercise)
        case = case or (shown.comparison.case if shown else exercise.loaded.whole_case)
        key = digest_of(case), exercise.physics
        if shown and shown.digest != key[0]:
            self.forget(exercise)
        with self._lock:
            if key not in self._comparisons:
                self._comparisons[key] = _SharedComparison(Comparison(case, physics=key[1]))
            self._comparisons.move_to_end(key)
            if len(self._comparisons) > COMPARISONS_KEPT:
                self._comparisons.popitem(last=False)[1].cancel.set()
            shared = self._comparisons[key]
            if shared.comparison.left and not shared.waiting:
                shared.cancel, shared.queued, shared.failure = threading.Event(), True, ""
                work = partial(self._run, shared, shared.cancel)
                self._queue.submit(work, partial(self._fail, shared), shared.cancel)
            shared.asked.add(exercise.id)
            shared.waiting.add(exercise.id)

    def stop(self, exercise: Exercise) -> None:
        """The work goes on only if somebody else waits for it."""
        with self._lock:
            for shared in self._comparisons.values():
                shared.waiting.discard(exercise.id)
                if not shared.waiting:
                    shared.cancel.set()

    def forget(self, exercise: Exercise) -> None:
        """Stop showing it any comparison."""
        self.stop(exercise)
        with self._lock:
            for shared in self._comparisons.values():
                shared.asked.discard(exercise.id)

    def status(self, exercise: Exercise) -> ComparisonStatus | None:
        with self._lock:
            own = (
                (digest, shared)
                for (digest, physics), shared in self._comparisons.items()
                if physics == exercise.physics and exercise.id in shared.asked
            )
            if (found := next(own, None)) is None:
                return None
            digest, shared = found
            seen = partial(ComparisonStatus, digest, shared.comparison, failure=shared.failure)
            if not shared.comparison.left:
                return seen("done")
            if exercise.id not in shared.waiting:
                return seen("stopped")
            return seen("queued" if shared.queued else "running")

    def _run(self, shared: _SharedComparison, cancel: threading.Event) -> None:
        shared.queued, shared.comparison = False, replace(shared.comparison, playing={})
        with contextlib.suppress(CancelledError):
            compare(
                shared.comparison, progress=partial(setattr, shared, "comparison"), cancel=cancel
            )

    def _fail(self, shared: _SharedComparison, cause: str) -> None:
        with self._lock:
            shared.failure = f"The comparison failed ({cause})."
            shared.waiting.clear()
