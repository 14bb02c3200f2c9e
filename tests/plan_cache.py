"""Many tests need the same re-plan of a bundled case. It is made once in each run of the suite."""

import dataclasses
import hashlib
import pickle
from pathlib import Path

from pydantic import BaseModel

from restoration.formats.files import write_atomically
from restoration.planning.workers.worker import Worker


def canonical(value):
    """Plain data that is equal for equal requests, in any process."""
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    if dataclasses.is_dataclass(value):
        return [canonical(item) for name, item in vars(value).items() if name != "seconds"]
    if isinstance(value, dict):
        return [(key, canonical(item)) for key, item in value.items()]
    if isinstance(value, frozenset):
        return sorted(value)
    return [canonical(item) for item in value] if isinstance(value, tuple) else value


class CachingWorker(Worker):
    """A request fixes its plans, unless the exact planner's clock has a say in them."""

    folder: Path

    def _ask(self, case, request, cancel):
        if request.method.planner == "exact" or cancel.is_set():
            yield from super()._ask(case, request, cancel)
            return
        asked = repr([canonical(pickle.loads(case)), canonical(request)])
        path = self.folder / hashlib.sha256(asked.encode()).hexdigest()
        if path.exists():
            yield from pickle.loads(path.read_bytes())
            return
        plans = []
        for plan in super()._ask(case, request, cancel):
            plans.append(plan)
            yield plan
        if plans and plans[-1].stage == "settled":
            write_atomically(path, pickle.dumps(plans))
