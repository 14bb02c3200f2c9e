"""Many tests need the same re-plan of a bundled case. It is made once in each run of the suite."""

import dataclasses
import hashlib
import pickle
import sys
from pathlib import Path

from pydantic import BaseModel

from restoration.cli import main
from restoration.formats.files import write_atomically
from restoration.planning.request import ProofRequest
from restoration.planning.workers import pool
from restoration.planning.workers.worker import Worker


def canonical(value):
    """Plain data that is equal for equal requests, in any process."""
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    if dataclasses.is_dataclass(value):
        return [
            canonical(getattr(value, f.name))
            for f in dataclasses.fields(value)
            if f.name != "seconds"
        ]
    if isinstance(value, dict):
        return [(key, canonical(item)) for key, item in value.items()]
    if type(value) is int:
        return float(value)
    if isinstance(value, frozenset):
        return sorted(value)
    return [canonical(item) for item in value] if isinstance(value, tuple) else value


class CachingWorker(Worker):
    """A request fixes its plans, unless the exact planner's clock has a say in them."""

    folder: Path

    def __init__(self, *, niceness=0):
        """The process starts when a plan is missing, and never waits behind other tests."""
        self._niceness = 0
        self._closed, self._packed, self._process = False, None, None

    def wait_until_ready(self):
        pass

    def close(self):
        self._closed = True
        if self._process:
            super().close()

    def _solve(self, case, request, cancel):
        if self._process is None:
            self._start()
        return super()._ask(case, request, cancel)

    def _ask(self, case, request, cancel):
        if (
            isinstance(request, ProofRequest)
            or request.method.planner == "exact"
            or cancel.is_set()
        ):
            yield from self._solve(case, request, cancel)
            return
        asked = repr([canonical(pickle.loads(case)), canonical(request)])
        path = self.folder / hashlib.sha256(asked.encode()).hexdigest()
        if path.exists():
            yield from pickle.loads(path.read_bytes())
            return
        plans = []
        for plan in self._solve(case, request, cancel):
            plans.append(plan)
            yield plan
        if plans and (plans[-1].stage, plans[-1].knowledge) == ("settled", request.knowledge):
            write_atomically(path, pickle.dumps(plans))


def use_cache(folder):
    """For the pools and comparisons of this process."""
    CachingWorker.folder = Path(folder)
    pool.Worker = CachingWorker


if __name__ == "__main__":  # the `restoration` command, after the cache's folder
    use_cache(sys.argv[1])
    sys.exit(main(sys.argv[2:]))
