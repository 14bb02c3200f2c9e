"""Comparisons made for the dashboard: one a case, shown only to the storms that asked for it."""

import contextlib
import threading
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from restoration.exercise.feeder import Feeder
from restoration.exercise.lane import Lane
from restoration.planning.compare import Comparison, compare
from restoration.planning.simulate import CancelledError

STUDIES_KEPT = 4


class Sight(NamedTuple):
    """A comparison as one storm sees it."""

    digest: str
    comparison: Comparison
    stage: Literal["queued", "running", "stopped", "done"]
    failure: str


@dataclass
class _Study:
    comparison: Comparison
    asked: set[int] = field(default_factory=set)  # the storms that may see it
    waiting: set[int] = field(default_factory=set)  # and those of them that want the rest
    cancel: threading.Event = field(default_factory=threading.Event)
    queued: bool = True
    failure: str = ""


class Studies:
    def __init__(self) -> None:
        self._lane, self._lock = Lane(), threading.Lock()
        self._studies: OrderedDict[str, _Study] = OrderedDict()

    def close(self) -> None:
        self._lane.close()

    def start(self, storm: int, feeder: Feeder) -> None:
        """Start the comparison of this case, join it, or take it up where it stopped."""
        with self._lock:
            if feeder.digest not in self._studies:
                case = feeder.case.replace(faults=feeder.hidden_faults)
                self._studies[feeder.digest] = _Study(Comparison(case))
            self._studies.move_to_end(feeder.digest)
            if len(self._studies) > STUDIES_KEPT:
                self._studies.popitem(last=False)[1].cancel.set()
            study = self._studies[feeder.digest]
            if study.comparison.left and not study.waiting:
                study.cancel, study.queued, study.failure = threading.Event(), True, ""
                work = partial(self._run, study, study.cancel)
                self._lane.submit(work, partial(self._fail, study), study.cancel)
            study.asked.add(storm)
            study.waiting.add(storm)

    def stop(self, storm: int, feeder: Feeder) -> None:
        """The work goes on only if somebody else waits for it."""
        with self._lock:
            if study := self._studies.get(feeder.digest):
                study.waiting.discard(storm)
                if not study.waiting:
                    study.cancel.set()

    def sight(self, storm: int, feeder: Feeder) -> Sight | None:
        with self._lock:
            study = self._studies.get(feeder.digest)
            if study is None or storm not in study.asked:
                return None
            seen = partial(Sight, feeder.digest, study.comparison, failure=study.failure)
            if not study.comparison.left:
                return seen("done")
            if storm not in study.waiting:
                return seen("stopped")
            return seen("queued" if study.queued else "running")

    def _run(self, study: _Study, cancel: threading.Event) -> None:
        study.queued, study.comparison = False, replace(study.comparison, playing={})
        with contextlib.suppress(CancelledError):
            compare(study.comparison, progress=partial(setattr, study, "comparison"), cancel=cancel)

    def _fail(self, study: _Study, cause: str) -> None:
        with self._lock:
            study.failure = f"The comparison failed ({cause})."
            study.waiting.clear()
