"""Making and solving python-mip models, with the settings that suit small ones."""

import mip
import numpy as np

from restoration.network.trees import Floats

# Searches stop on a node count, so that a run repeats exactly. The clock is only a guard.
GUARD_SECONDS = 15


class SolverError(RuntimeError):
    """The solver gave no usable answer."""


def new_model(*, presolve: bool = False) -> mip.Model:
    from mip.cbc import cbc_set_parameter  # importing it loads the library

    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1  # CBC can crash with more
    model.preprocess = -1 if presolve else 0
    # On models this small, cuts and heuristics take longer than the whole tree.
    model.cuts = 0
    cbc_set_parameter(model.solver, "heur", "off")
    return model


def solve(model: mip.Model, *, nodes: int, gap: float) -> bool:
    """Whether a solution was found within `nodes`. It is within `gap`, unless they ran out."""
    model.max_mip_gap, model.max_mip_gap_abs = 1e-9, gap
    status = model.optimize(max_seconds=GUARD_SECONDS, max_nodes=nodes)
    if status in (mip.OptimizationStatus.ERROR, mip.OptimizationStatus.UNBOUNDED):
        raise SolverError(f"CBC ended with status {status.name}")
    return status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)


def row(variables: list[mip.Var], coefficients: Floats) -> mip.LinExpr:
    used = np.flatnonzero(coefficients)
    return mip.LinExpr([variables[n] for n in used], coefficients[used].tolist())
