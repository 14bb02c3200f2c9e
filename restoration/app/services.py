"""Start-up wiring: everything that a server keeps running."""

from pathlib import Path
from typing import Self

from restoration.app.comparisons import ComparisonRunner
from restoration.case.knowledge import Physics
from restoration.editor.drafts import Drafts
from restoration.exercise.manager import ExerciseManager
from restoration.exercise.storage.database import Database
from restoration.planning.workers.pool import WorkerPool
from restoration.training.class_manager import ClassManager
from restoration.training.class_store import ClassStore
from restoration.training.debrief import Debriefs
from restoration.training.drills import Drills
from restoration.training.hint_planner import HintPlanner


class Services:
    """Builds the database, the planner processes and all that uses them, and closes them."""

    def __init__(self, folder: Path, *, workers: int = 2, physics: Physics = "ac") -> None:
        self._db = db = Database(folder)
        self.pool = WorkerPool(workers)
        self.comparisons, self.drafts = ComparisonRunner(), Drafts(db)
        self.exercises = ExerciseManager(db, self.pool, self.comparisons.stop, physics)
        self._hint_planner = HintPlanner(self.pool)
        self._debriefs = Debriefs(db, self._hint_planner)
        store = ClassStore(db)
        self.drills = Drills(self.exercises, store, self._hint_planner, self._debriefs)
        self.classes = ClassManager(self.exercises, store, self.drills, self._debriefs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.comparisons.close()
        self._hint_planner.close()
        self._debriefs.close()
        self.pool.close()
        self._db.close()
