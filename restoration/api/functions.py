"""What the commands do, as functions. Each loads its libraries when it is first called."""

import logging
import operator
import os
from pathlib import Path
from typing import TYPE_CHECKING

from restoration.api.result import Result
from restoration.case.checks import CaseError, find_mistakes
from restoration.case.knowledge import as_physics, patrol_mode
from restoration.case.model import Case
from restoration.formats.case_files import load_case, write_case

if TYPE_CHECKING:
    import pandas as pd

CaseLike = Case | str | os.PathLike[str]
logger = logging.getLogger("restoration")


def simulate(
    case: CaseLike,
    *,
    strategy: str = "coordinated",
    planner: str = "fast",
    repair_scale: float = 1,
    seed: int = 0,
    time_limit: float = 30,
    solver: str = "cbc",
    write_model: str | os.PathLike[str] | None = None,
    physics: str = "ac",
    patrols: str | None = None,
    bound: bool = False,
) -> Result:
    """Play the case's storm to its end, re-planning at every report.

    Args:
        case: A `Case`, a path, or a bundled case's name.
        strategy: When reports are used: `coordinated`, `after-assessment`, `isolate-first` or
            `hindsight`.
        planner: `fast`, `exact` (the joint model) or `rule` (a dispatcher with no optimizer).
        repair_scale: Multiplies every repair's time. From 0.01 to 100.
        seed: Seeds the route search.
        time_limit: For `exact`: the solver's seconds at each re-plan.
        solver: For `exact`: `cbc`, `highs` or `gurobi`.
        write_model: For `exact`: a path ending in .lp or .mps. Each re-plan's model is written
            there, with its minute added to the name.
        physics: `ac` keeps every limit under an AC flow too. `linear` is the paper's model.
        patrols: `scripted`, `sweep` or `planned`. By default planned, if the case has assessors.
        bound: Prove how near the best each plan is, for `solves`. The run itself is the same.

    Returns:
        The verified run.

    Raises:
        CaseError: The case has mistakes.
        ValueError: A choice is not known or out of range, or the solver is missing.
        OSError: `write_model` cannot be written.
    """
    from restoration.planning import simulate as rolling  # imports the solver
    from restoration.planning.request import Method
    from restoration.planning.workers.worker import Worker

    seed = operator.index(seed)  # a NumPy integer is welcome, and cannot seed `random`
    case = checked(case)
    model_path = None if write_model is None else os.fspath(write_model)
    method = Method(planner, float(time_limit), solver, model_path=model_path)
    scale, flow = float(repair_scale), as_physics(physics)
    rolling.check_choices(case, strategy, method, scale, patrols)
    with Worker() as worker:
        run = rolling.simulate(
            case,
            worker,
            seed=seed,
            strategy=strategy,
            method=method,
            repair_scale=scale,
            physics=flow,
            patrols=patrols,
            bound=bool(bound),
        )
    return Result(case, run)


def import_feeder(path: str | os.PathLike[str]) -> Case:
    """Make a case of a feeder. What that assumes, merges or drops is logged as warnings.

    Args:
        path: A MATPOWER, pandapower or OpenDSS file, or a case. An OpenDSS script is run.

    Raises:
        CaseError: It cannot be read, or has mistakes.
    """
    from restoration.formats.importers.feeder_file import import_path

    imported = import_path(path)
    for note in imported.notes:
        logger.warning(note)
    return imported.case


def save_case(case: CaseLike, path: str | os.PathLike[str]) -> None:
    """Write a case, whole or not at all.

    Args:
        case: A `Case`, a path, or a bundled case's name.
        path: It ends in .json, .xlsx or .zip, or is a folder for CSV files.

    Raises:
        ValueError: The case has mistakes, or the path ends otherwise.
        OSError: It cannot be written.
    """
    write_case(Path(path), checked(case))


def add_storm(
    case: CaseLike,
    *,
    faults: int | None = None,
    crews: int | None = None,
    seed: int = 0,
    assessors: int | None = None,
    estimate_error: float | None = None,
) -> Case:
    """The case with a random storm in place of its own.

    Args:
        case: A `Case`, a path, or a bundled case's name.
        faults, crews: How many. By default they suit the feeder's size.
        seed: The same seed gives the same storm.
        assessors: How many teams patrol. By default the case's own.
        estimate_error: The spread of the logarithm of a repair's time over its estimate.

    Raises:
        ValueError: The case has mistakes, or a size is out of range.
    """
    from restoration.planning.assessment.damage import usual_faults
    from restoration.studies import random_storm

    case = checked(case)
    faults = usual_faults(case) if faults is None else faults
    crews = random_storm.usual_crews(faults) if crews is None else crews
    stormy = random_storm.add_storm(
        case,
        faults=faults,
        crews=crews,
        seed=operator.index(seed),
        assessors=assessors,
        estimate_error=estimate_error,
    )
    return checked(stormy)


def flow(case: CaseLike) -> "pd.DataFrame":
    """The AC flow of the normal state: `bus`, `phase` (empty if balanced) and `v_pu`.

    Args:
        case: A `Case`, a path, or a bundled case's name.

    Raises:
        ValueError: The case has mistakes or no substation, or its flow has no solution.
    """
    import pandas as pd

    from restoration.powerflow.ac_report import VOLTAGE_COLUMNS, normal_voltages

    return pd.DataFrame(normal_voltages(checked(case))[1], columns=list(VOLTAGE_COLUMNS))


def compare(
    case: CaseLike,
    *,
    planner: str = "fast",
    seed: int = 0,
    physics: str = "ac",
    patrols: str | None = None,
) -> "pd.DataFrame":
    """Play the storm under each strategy and the rule planner, and with other repair times.

    Args:
        case, planner, seed, physics, patrols: As for `simulate`.

    Returns:
        A row a run: `name`, `repair_scale`, `unserved_kwh`, `weighted_kwh` (by priority), the
        minute from which all load is `restored`, and its `result`.

    Raises:
        ValueError: The case has mistakes, or a choice is not known.
        RuntimeError: A run failed.
    """
    import pandas as pd

    from restoration.planning.request import Method
    from restoration.studies import comparison

    case = checked(case)
    choices = operator.index(seed), as_physics(physics), patrol_mode(case, patrols)
    played = comparison.compare(comparison.Comparison(case, Method(planner), *choices))
    for trial, cause in played.failures.items():
        raise RuntimeError(f"{comparison.trial_name(trial)} has no result: {cause}")
    rows = [
        (
            each.name,
            scale,
            each.unserved_kwh,
            each.weighted_kwh,
            each.restored,
            Result(case, each.run),
        )
        for scale in dict.fromkeys(trial.scale for trial in played.trials)
        for each in comparison.results(played, scale)
    ]
    columns = ["name", "repair_scale", "unserved_kwh", "weighted_kwh", "restored", "result"]
    return pd.DataFrame(rows, columns=columns)


def study(
    case: CaseLike,
    *,
    storms: int = 20,
    seed: int = 0,
    faults: int | None = None,
    crews: int | None = None,
    assessors: int | None = None,
    estimate_error: float | None = None,
    physics: str = "ac",
    patrols: str | None = None,
    scheduler: str | None = None,
    journal: str | os.PathLike[str] | None = None,
) -> "pd.DataFrame":
    """Play many random storms on the case's feeder.

    Args:
        case, physics, patrols: As for `simulate`.
        storms, seed: How many, and the first one's seed.
        faults, crews, assessors, estimate_error: As for `add_storm`, but by default the case's.
        scheduler: A Dask scheduler's address. By default this machine's cores do the work.
        journal: A file that keeps each finished storm, and that a study resumes from.

    Returns:
        A row a storm: its `seed`, each approach's weighted kWh, each gain, and any `notice`.

    Raises:
        ValueError: The case has mistakes, or a choice is not known or out of range.
        OSError: The journal cannot be written, or the cluster failed.
    """
    import pandas as pd

    from restoration.reporting.study_report import storm_table
    from restoration.studies.many_storms import StudyDesign
    from restoration.studies.study_runner import run_study

    if storms < 1:
        raise ValueError(f"storms must be at least 1, not {storms}")
    sizes = faults, crews, assessors, estimate_error
    design = StudyDesign(checked(case), *sizes, as_physics(physics), patrols)
    gains, kept = design.gains(), None if journal is None else Path(journal)
    played = run_study(design, range(seed, seed + storms), journal=kept, scheduler=scheduler)
    table = storm_table(played, gains)
    return pd.DataFrame(list(table.rows), columns=list(table.head))


def checked(case: CaseLike) -> Case:
    if not isinstance(case, Case):
        return load_case(case)
    if mistakes := find_mistakes(case):
        raise CaseError(case.name, mistakes)
    return case
