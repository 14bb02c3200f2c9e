import inspect
import json
import re

import numpy as np
import pytest

import restoration
from tests.helpers import battery, chain, fault, write_case

PROOF = ["horizon", "cost", "bound", "gap", "start_cost", "model"]
COLUMNS = {
    "visits": ["crew", "action", "target", "depart", "arrive", "start", "end", "stock"],
    "steps": ["minute", "clock", "served_kw", "unserved_kw", "served", "open_switches"],
    "switching": ["minute", "switch", "kind", "action"],
    "output": ["minute", "unit", "kind", "p_kw", "q_kvar"],
    "solves": ["minute", "first_seconds", "seconds", "notice", "status", "solver", *PROOF],
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    storm = {"faults": [fault("L2-3", pole=2)], "tripped": ["CB"], "storage": [battery("5", 50)]}
    return restoration.simulate(write_case(tmp_path_factory.mktemp("api"), **storm))


def test_the_public_names():
    assert restoration.__all__ == ["Case", "CaseError", "Result", "load_case", "simulate"]
    assert all(hasattr(restoration, name) for name in restoration.__all__)
    assert set(restoration.__all__) <= set(dir(restoration))
    assert not hasattr(restoration, "run_tables")


@pytest.mark.parametrize("table", COLUMNS)
def test_the_columns(result, table):
    assert list(getattr(result, table).columns) == COLUMNS[table]


def test_the_tables_agree(result):
    steps = result.steps.set_index("minute")
    assert result.unserved_kwh == steps.unserved_kw.iloc[:-1].sum() / 4 == 500
    assert (steps.served_kw + steps.unserved_kw == 500).all()
    assert steps.clock[75] == "13:15"
    assert result.output.groupby("minute").p_kw.sum().tolist() == pytest.approx(steps.served_kw)
    assert result.visits.action.tolist() == ["restock", "repair"]
    assert result.visits.stock.tolist() == [{"pole": 2}, None]
    assert result.switching.values.tolist() == [
        [0, "RCS", "remote", "open"],
        [0, "CB", "breaker", "close"],
        [75, "RCS", "remote", "close"],
    ]
    assert repr(result) == "<Result of 'Chain': 500 kWh unserved>"


def test_changing_a_table_leaves_the_result_alone(result):
    result.visits.stock[0].clear()
    assert result.visits.stock[0] == {"pole": 2}


def test_empty_tables_keep_their_types(result):
    calm = restoration.simulate(chain(), seed=np.int64(3))
    assert calm.visits.empty and calm.switching.empty
    assert calm.solves.notice.tolist() == [""]
    for table in COLUMNS:
        assert getattr(calm, table).dtypes.equals(getattr(result, table).dtypes)


def test_save_writes_the_run_file(result, tmp_path):
    result.save(str(tmp_path / "run.json"))
    saved = json.loads((tmp_path / "run.json").read_text())
    assert list(saved) == [
        "format",
        "strategy",
        "unserved_kwh",
        "visits",
        "steps",
        "solves",
        "physics",
    ]
    assert (saved["format"], saved["unserved_kwh"]) == (1, result.unserved_kwh)
    assert ["stock" in visit for visit in saved["visits"]] == [True, False]


def test_a_case_changed_in_python_is_checked_again():
    case = restoration.load_case("das70").replace(faults=[fault("L0-0")])
    with pytest.raises(restoration.CaseError, match=r"row 1 .L0-0., column line: there is no"):
        restoration.simulate(case)


def test_every_parameter_and_column_is_documented():
    result = restoration.simulate(chain())
    named = {
        restoration.Case: restoration.Case.model_fields,
        **{
            f: inspect.signature(f).parameters
            for f in (restoration.simulate, restoration.load_case, result.save)
        },
        **{
            getattr(restoration.Result, table): getattr(result, table).columns
            for table in ("visits", "steps", "switching", "output", "solves")
        },
    }
    for documented, names in named.items():
        labels = re.findall(r"(?m)^ +([\w, ]+): ", documented.__doc__)
        assert set(names) <= set(", ".join(labels).split(", ")), documented
