"""Solvers, model files, and bounds that can be trusted."""

from unittest.mock import Mock

import mip
import pytest

from restoration.milp.solver import SolverError, joint_model, prove, write_model

solvers = pytest.mark.parametrize("solver", ["cbc", "highs"])


def whole_numbers(solver):
    """The optimum is 13, and the relaxation's is less whichever variable is relaxed."""
    model = joint_model(solver)
    on, count = model.add_var("on", var_type=mip.BINARY), model.add_var("n", var_type=mip.INTEGER)
    model.add_constr(2 * on >= 1)
    model.add_constr(2 * count >= 5)
    model.objective = mip.minimize(10 * on + count)
    return model


@solvers
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_model_is_text_that_both_solvers_read(tmp_path, solver, name):
    write_model(whole_numbers(solver), path := tmp_path / name)
    assert list(tmp_path.iterdir()) == [path] and path.read_text(encoding="ascii")
    for reader in (joint_model("cbc"), joint_model("highs")):
        reader.read(str(path))
        assert prove(reader, 60) == (True, True, pytest.approx(13))


@solvers
def test_an_infeasible_model_has_no_bound(solver):
    model = whole_numbers(solver)
    model.add_constr(model.vars["n"] <= 2.7)
    assert prove(model, 60) == (False, False, None)


def test_a_missing_solver_comes_with_advice(monkeypatch):
    monkeypatch.setattr(mip, "Model", Mock(side_effect=FileNotFoundError))
    with pytest.raises(SolverError, match=r"highs cannot be loaded; .*pip install highsbox"):
        joint_model("highs")
