"""How time and memory grow with the storm, and whether memory grows with use."""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from measure import FIRST_SEED, memory_mb, play_cold, print_table

from restoration.app.services import Services
from restoration.case.knowledge import Physics, scripted_knowledge
from restoration.case.model import Case
from restoration.case.parse import parse_case
from restoration.dashboard.map.exercise_scene import exercise_scene
from restoration.dashboard.views.dispatch.log_tab import log_tab
from restoration.exercise.events.field_reports import ReportClear, ReportDamage
from restoration.exercise.storage.store import ExerciseStore
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from restoration.planning.request import Method
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm

COPIES, EVENTS = 10, 5000
NAMING = ("id", "from", "to", "line", "at", "bus", "depot")  # columns


def tiled(case: Case, copies: int) -> Case:
    """That many of the network side by side, with their depots, and no storm."""
    data, width = dump_case(case), max(b.x for b in case.buses) - min(b.x for b in case.buses)

    def moved(row: dict[str, Any], n: int) -> dict[str, Any]:
        names = {column: f"{n}/{row[column]}" for column in NAMING if column in row}
        return row | names | ({"x": row["x"] + n * width} if "x" in row else {})

    for table in ("buses", "lines", "switches", "sources", "storage", "depots", "crews"):
        data[table] = [moved(row, n) for n in range(copies) for row in data[table]]
    return parse_case(data | {"faults": [], "tripped": [], "patrols": [], "travel": []})


def tenfold_storm(physics: Physics) -> None:
    """Every fault is known at once, which is the largest re-plan that a storm can bring."""
    usual = load_case("sweden533")
    sizes = {"faults": COPIES * len(usual.faults), "crews": COPIES * len(usual.crews)}
    storm = add_storm(tiled(usual, COPIES), **sizes, seed=FIRST_SEED)
    played = play_cold(storm, Method(), "hindsight", physics)
    [solve] = played.solves
    times = (f"{seconds:.1f} s" for seconds in (solve.first_seconds, solve.seconds))
    counts = len(storm.buses), len(storm.switches), *sizes.values()
    head = ["buses", "switches", "faults", "crews", "first", "settled", "peak MB"]
    print_table(head, [[*(f"{n:,}" for n in counts), *times, f"{played.peak_mb:.0f}"]])


def long_log(physics: Physics) -> None:
    """One line after another is reported damaged and then clear, with no wait for a full plan."""
    case, rows = load_case("ieee123"), []

    def timed(work: Callable[[], object]) -> str:
        started = time.perf_counter()
        work()
        return f"{1000 * (time.perf_counter() - started):,.0f} ms"

    with (
        tempfile.TemporaryDirectory() as folder,
        Services(Path(folder), workers=0, physics=physics) as services,
    ):
        manager = services.exercises
        exercise = manager.opened_by(manager.admit(manager.add_case(case)))
        for n in range(EVENTS):
            line = case.lines[n // 2 % len(case.lines)].id
            event = ReportClear(line=line) if n % 2 else ReportDamage(line=line, repair_minutes=30)
            took = timed(partial(exercise.record, event))
            if n + 1 in (EVENTS // 10, EVENTS):
                snapshot = exercise.snapshot()
                drawn = (timed(partial(draw, snapshot)) for draw in (exercise_scene, log_tab))
                again = timed(partial(ExerciseStore.exercise, manager._store, exercise.id))
                rows.append(
                    [
                        f"{n + 1:,}",
                        took,
                        *drawn,
                        again,
                        f"{memory_mb(os.getpid(), 'VmRSS'):.0f}",
                    ]
                )
    print_table(
        ["events", "a report", "the scene", "the Log tab", "reading the log", "server MB"], rows
    )


def by_replans(name: str, count: int, physics: Physics) -> None:
    """One planner process, and a new storm whenever one ends, so that its caches keep filling."""
    feeder, done, sizes = load_case(name), 0, {}
    marks = [count * n // 5 for n in range(1, 6)]
    with Worker() as worker:
        while done < count:
            size = {"faults": len(feeder.faults), "crews": len(feeder.crews)}
            storm, plan = add_storm(feeder, **size, seed=done), None
            for minute in sorted({0, *storm.patrol_minute.values()}):
                # As in the dashboard, the planner sees one case, whatever is reported.
                *_, plan = worker.plans(
                    feeder, as_followed(scripted_knowledge(storm, minute, physics), plan), plan
                )
                if (done := done + 1) in marks:
                    sizes[done] = f"{memory_mb(worker.pid, 'VmRSS'):.0f}"
                if minute >= plan.steps[-1].minute:
                    break
    print_table([f"re-plans of {name}", *map(str, sizes)], [["planner's MB", *sizes.values()]])
