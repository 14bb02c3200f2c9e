"""Play each case file that is named on standard input, and answer with a line of figures.

`release.py` runs this against two checkouts, so it may use only what both of them have.
"""

import json
import sys
from collections.abc import Iterator
from itertools import pairwise
from statistics import mean
from typing import Any

from restoration.case.run import Plan, unserved_kwh
from restoration.formats.case_files import load_case
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker


class RecordingWorker(Worker):
    def __init__(self) -> None:
        super().__init__()
        self.settled: list[Plan] = []

    def plans(self, *args: Any, **kwargs: Any) -> Iterator[Plan]:
        for plan in super().plans(*args, **kwargs):
            if plan.stage == "settled":
                self.settled.append(plan)
            yield plan


def next_jobs(plan: Plan, now: float) -> dict[str, tuple[str, str]]:
    """By crew: the first job that a re-plan at this minute could still take from it."""
    return {
        visit.crew: (visit.action, visit.target)
        for visit in reversed(plan.visits)
        if (visit.action == "repair" and visit.start >= now)
        or (visit.action in ("open", "close") and visit.end > now)
    }


def jobs_changed(before: Plan, after: Plan) -> int:
    old, new = (next_jobs(plan, after.knowledge.minute) for plan in (before, after))
    return sum(new.get(crew) != job for crew, job in old.items())


def main() -> None:
    with RecordingWorker() as worker:
        for line in sys.stdin:
            worker.settled.clear()
            run = simulate(case := load_case(line.strip()), worker)
            figures = {
                "seconds": mean(solve.seconds for solve in run.solves),
                "kwh": unserved_kwh(case, run.steps, weighted=True),
                "changed": mean([jobs_changed(*pair) for pair in pairwise(worker.settled)] or [0]),
                "turned": sum(v.action == "divert" and not v.standby for v in run.visits),
            }
            print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
