"""Many seeded storms on one feeder, to see what coordination and optimization gain on the whole."""

import threading
from dataclasses import dataclass
from typing import NamedTuple

from restoration.case.knowledge import Physics, patrol_mode
from restoration.case.model import Case
from restoration.case.parse import parse_case
from restoration.case.run import left_dark, steps_until, unserved_kwh
from restoration.formats.case_json import dump_case
from restoration.planning.assessment.damage import usual_faults
from restoration.planning.replan import UnsafePlanError
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker, WorkerError
from restoration.studies.random_storm import add_storm, usual_crews


class Approach(NamedTuple):
    """A strategy and the planner that plays it."""

    strategy: str
    planner: str
    patrols: str | None = None  # by default, the study's

    @property
    def name(self) -> str:
        return "_".join(filter(None, self)).replace("-", "_")


OURS = Approach("coordinated", "fast")
# Each gain is of `OURS` over the approach that lacks it.
RIVALS = {
    "coordination": Approach("after-assessment", "fast"),
    "optimization": Approach("coordinated", "rule"),
    "both": Approach("after-assessment", "rule"),
    "patrols": Approach("coordinated", "fast", "sweep"),
}


@dataclass(frozen=True)
class StormResult:
    """One seeded storm's unserved energy under each approach."""

    seed: int
    weighted_kwh: dict[str, float]  # by the approach's name. Empty if a run failed
    notice: str

    def gain(self, name: str) -> float:
        """The share of the rival's weighted unserved energy that is saved."""
        rival = self.weighted_kwh[RIVALS[name].name]
        return 1 - self.weighted_kwh[OURS.name] / rival if rival else 0.0


@dataclass(frozen=True)
class StudyDesign:
    """All that, with a seed, fixes a storm's result. What is None is as the case has it."""

    case: Case
    faults: int | None = None
    crews: int | None = None
    assessors: int | None = None
    estimate_error: float | None = None
    physics: Physics = "ac"
    patrols: str | None = None

    def storm(self, seed: int) -> Case:
        """Raises `ValueError` if a size is out of range."""
        case = self.case
        faults = (len(case.faults) or usual_faults(case)) if self.faults is None else self.faults
        crews = (len(case.crews) or usual_crews(faults)) if self.crews is None else self.crews
        teams, error = self.assessors, self.estimate_error
        return add_storm(
            case, faults=faults, crews=crews, seed=seed, assessors=teams, estimate_error=error
        )

    def gains(self) -> list[str]:
        """Those that it measures. Raises `ValueError` if it cannot be played."""
        storm = parse_case(dump_case(self.storm(0)), self.case.name)  # it may last too long
        planned = patrol_mode(storm, self.patrols) == "planned"
        return [name for name, rival in RIVALS.items() if planned or not rival.patrols]

    def title(self, storms: int) -> str:
        case = self.storm(0)
        sizes = f"storms {storms}, faults {len(case.faults)}, crews {len(case.crews)}"
        teams = f", assessors {len(case.assessors)}" * bool(case.assessors)
        return f"{case.name}: {sizes}{teams}, physics {self.physics}"

    def play(self, seed: int, worker: Worker, stop: threading.Event | None = None) -> StormResult:
        case, approaches = self.storm(seed), (OURS, *map(RIVALS.__getitem__, self.gains()))
        try:
            runs = {
                approach.name: simulate(
                    case,
                    worker,
                    strategy=approach.strategy,
                    method=Method(approach.planner),
                    physics=self.physics,
                    patrols=approach.patrols or self.patrols,
                    cancel=stop,
                )
                for approach in approaches
            }
        except (UnsafePlanError, WorkerError) as error:
            return StormResult(seed, {}, f"No safe plan was found: {error}.")
        # Load that stays dark counts for equally long in every run.
        end = max(run.steps[-1].minute for run in runs.values())
        energy = {
            name: unserved_kwh(case, steps_until(case, run.steps, end), weighted=True)
            for name, run in runs.items()
        }
        notices = [solve.notice for run in runs.values() for solve in run.solves]
        for dark in filter(None, (left_dark(case, run.steps) for run in runs.values())):
            clock = case.settings.clock(end)
            notices.append(f"Energy is counted up to {clock}, after which {dark}.")
        return StormResult(seed, energy, " ".join(dict.fromkeys(filter(None, notices))))
