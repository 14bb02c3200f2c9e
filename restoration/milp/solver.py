"""Making and solving python-mip models."""

import contextlib
import gzip
import logging
import math
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mip
import numpy as np

from restoration.formats.files import write_atomically
from restoration.network.arrays import Floats

# Searches stop on a node count, so that a run repeats exactly. The clock is only a guard.
GUARD_SECONDS = 15
TIGHTENED_SHARE = 8  # a model that is tightened for AC gets one in so many of the nodes
PROOF_GAP = 1e-4  # how near its bound a plan must be to count as optimal


class SolverError(RuntimeError):
    """The solver gave no usable answer."""


@cache
def _load_cbc() -> None:
    """cffi looks each function up once, under a lock. If the garbage collector frees a model
    during a look-up, the finalizer's own first look-up waits for that lock for ever."""
    from mip.cbc import cbclib  # importing it loads the library

    _ = cbclib.Cbc_deleteModel


def new_model(*, presolve: bool = False, heuristics: bool = False) -> mip.Model:
    """An empty CBC model, with the settings that suit small ones."""
    from mip.cbc import cbc_set_parameter

    _load_cbc()
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1  # CBC can crash with more
    model.preprocess = -1 if presolve else 0
    # On models this small, cuts and heuristics take longer than the whole tree.
    model.cuts = 0
    # "heur" leaves the neighbourhood search on, and that alone can take nine tenths of a solve.
    cbc_set_parameter(model.solver, "heur", "on" if heuristics else "off")
    if not heuristics:
        cbc_set_parameter(model.solver, "VndVariableNeighborhoodSearch", "off")
    return model


def solve(model: mip.Model, *, nodes: int, gap: float, tightened: bool = False) -> bool:
    """Whether a solution was found within `nodes`. It is within `gap`, unless they ran out."""
    if tightened:
        # No set of loads fills a limit that losses have made uneven, so the gap would never
        # close. And the limit is an estimate, which a long search would only fit more closely.
        nodes //= TIGHTENED_SHARE
    model.max_mip_gap, model.max_mip_gap_abs = 1e-9, gap
    status = model.optimize(max_seconds=GUARD_SECONDS, max_nodes=nodes)
    if status in (mip.OptimizationStatus.ERROR, mip.OptimizationStatus.UNBOUNDED):
        raise SolverError(f"CBC ended with status {status.name}")
    return status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)


def is_proved(model: mip.Model) -> bool:
    return bool(model.status == mip.OptimizationStatus.OPTIMAL)


def linear_model() -> mip.Model:
    """An empty CBC model to minimize, for a linear program that is solved again and again."""
    model = new_model()
    model.sense, model.lp_method = mip.MINIMIZE, mip.LP_Method.DUAL
    return model


def solve_linear(model: mip.Model, *, new_columns: bool = False) -> bool:
    """Solve with no regard to integers. False if it has no solution. Raises `SolverError`."""
    # The last solution still holds after new columns, so the primal simplex can go on from it.
    model.lp_reopt_method = mip.LP_Method.PRIMAL if new_columns else mip.LP_Method.AUTO
    status = model.optimize(relax=True)
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.INFEASIBLE):
        raise SolverError(f"CBC ended a linear program with status {status.name}")
    return is_proved(model)


def joint_model(solver: str) -> mip.Model:
    """An empty model on "cbc", "highs" or "gurobi". Raises `SolverError` if that is missing."""
    advice = {
        "cbc": "reinstall the mip package",
        "highs": "run `pip install highsbox`, or install this project with its extra, highs",
        "gurobi": "install Gurobi and its licence, and set GUROBI_HOME",
    }[solver]
    logging.getLogger("mip.highs").setLevel(logging.CRITICAL)  # our error says it better
    try:
        if solver == "cbc":
            _load_cbc()
        model = mip.Model(solver_name={"cbc": mip.CBC, "highs": mip.HIGHS}.get(solver, mip.GRB))
    except Exception as error:  # each solver's loader fails in its own way
        raise SolverError(f"the solver {solver} cannot be loaded; {advice}") from error
    model.verbose, model.threads = 0, 1
    if solver == "highs":
        _ = model.solver._lib.Highs_destroy  # as in `_load_cbc`
    if solver == "cbc":
        from mip.cbc import INT_PARAM_ELAPSED_TIME, cbc_set_parameter, cbclib

        # By the clock on the wall: on a busy machine, processor time runs slower.
        cbclib.Cbc_setIntParam(model.solver._model, INT_PARAM_ELAPSED_TIME, 1)
        # With its own choices, CBC spends most of a short time limit at the root.
        model.lp_method, model.cut_passes = mip.LP_Method.DUAL, 5
        cbc_set_parameter(model.solver, "lift", "off")
    return model


class SolveOutcome(NamedTuple):
    """Whether a solve found a plan and proved it, and its lower bound."""

    found: bool
    proven: bool
    bound: float | None


def find(model: mip.Model, seconds: float, nodes: int | None = None) -> bool:
    """Solve to `PROOF_GAP`, or until the time or the nodes run out. Whether there is a solution."""
    model.max_mip_gap, model.max_mip_gap_abs = PROOF_GAP, 1e-4
    status = model.optimize(max_seconds=seconds, max_nodes=nodes or mip.INT_MAX)
    return status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)


def prove(model: mip.Model, seconds: float, nodes: int | None = None) -> SolveOutcome:
    """As `find`, with a lower bound that can be trusted."""
    deadline, relaxed = time.monotonic() + seconds, 0.0
    cbc = model.solver_name == mip.CBC
    if cbc and model.optimize(max_seconds=seconds, relax=True) == mip.OptimizationStatus.OPTIMAL:
        relaxed = model.objective_value
    if nodes == 0:
        return SolveOutcome(False, False, relaxed)
    found = find(model, max(deadline - time.monotonic(), seconds / 10), nodes)
    if model.status == mip.OptimizationStatus.OPTIMAL:
        return SolveOutcome(found, True, model.objective_bound)
    if not found and model.status != mip.OptimizationStatus.NO_SOLUTION_FOUND:
        return SolveOutcome(found, False, None)
    # Stopped in the middle of an LP, CBC gives its best answer, or worse, as the bound.
    bound = model.solver.get_objective_bound()
    sound = bound < model.objective_value * (1 - PROOF_GAP) if found else not cbc
    return SolveOutcome(found, False, max(relaxed, bound if sound and math.isfinite(bound) else 0))


@contextlib.contextmanager
def fixed(values: Sequence[tuple[mip.Var, float]]) -> Iterator[None]:
    bounds = [(var, var.lb, var.ub) for var, _ in values]
    for var, value in values:
        var.lb = var.ub = value
    try:
        yield
    finally:
        for var, low, high in bounds:
            var.lb, var.ub = low, high


def write_model(model: mip.Model, path: Path) -> None:
    """As LP or MPS, by the suffix. CBC renames and zips its file, and aborts on a bad path."""
    with tempfile.TemporaryDirectory() as folder:
        model.write(str(Path(folder, "model").with_suffix(path.suffix)))
        written = next(Path(folder).iterdir())
        with (gzip.open if written.suffix == ".gz" else open)(written, "rt") as file:
            text = file.read()
    # CBC takes HiGHS's short section names for variables, and so reads no integers.
    for short, full in (("bin", "Binaries"), ("gen", "Generals")):
        text = re.sub(f"(?m)^{short}$", full, text)
    write_atomically(path, text)


def row(variables: list[mip.Var], coefficients: Floats) -> mip.LinExpr:
    used = np.flatnonzero(coefficients)
    return mip.LinExpr([variables[n] for n in used], coefficients[used].tolist())
