import inspect
import json
import math
import re

import numpy as np
import pytest

import restoration
from restoration.formats.case_json import dump_case
from tests.helpers import ROOT, battery, chain, fault, write_case
from tests.storms import assessed, early_start, far_and_large

PROOF = ["horizon", "cost", "bound", "gap", "start_cost", "model"]
COLUMNS = {
    "visits": ["crew", "action", "target", "depart", "arrive", "start", "end", "stock"],
    "steps": ["minute", "clock", "served_kw", "unserved_kw", "served", "open_switches"],
    "switching": ["minute", "switch", "kind", "action"],
    "output": ["minute", "unit", "kind", "p_kw", "q_kvar"],
    "solves": [
        "minute",
        "first_seconds",
        "seconds",
        "notice",
        "status",
        "solver",
        *PROOF,
        "restored_low",
        "restored_high",
        "bound_kwh",
        "bound_gap",
        "gain_kwh",
    ],
    "inspections": ["assessor", "line", "from", "start", "end"],
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    storm = {"faults": [fault("L2-3", pole=2)], "tripped": ["CB"], "storage": [battery("5", 50)]}
    return restoration.simulate(write_case(tmp_path_factory.mktemp("api"), **storm))


def test_the_public_names():
    assert {"Case", "CaseError", "Result", "load_case", "simulate"} <= set(restoration.__all__)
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
    public = [getattr(restoration, name) for name in restoration.__all__]
    named = {
        restoration.Case: restoration.Case.model_fields,
        **{
            f: inspect.signature(f).parameters
            for f in (*filter(inspect.isfunction, public), restoration.Session, result.save)
        },
        **{getattr(restoration.Result, table): getattr(result, table).columns for table in COLUMNS},
    }
    for documented, names in named.items():
        labels = re.findall(r"(?m)^ +([\w, ]+): ", documented.__doc__)
        assert set(names) <= set(", ".join(labels).split(", ")), documented


def test_a_session_plans_on_each_report_as_the_simulation_does():
    case = early_start()
    with restoration.Session(case) as session:
        assert session.plan.steps.served_kw.max() == 0
        plan = session.report_damage("L0-2", minute=11, repair_minutes=30)
        assert "repair" in plan.visits.action.tolist()
        for minute, line, cause in (
            (0, "L0-1", "from 15"),
            (30, "L9", "no line"),
            (math.nan, "L0-1", "from"),
        ):
            with pytest.raises(ValueError, match=cause):
                session.report_clear(line, minute=minute)
        assert session.plan is plan
        plan = session.report_clear("L0-1", minute=60)
        assert plan.steps.equals(restoration.simulate(case).steps)

        late = session.report_damage("L0-1", minute=600, repair_minutes=20)
        assert late.switching.values.tolist()[-2:] == [
            [600, "CB1", "breaker", "open"],
            [630, "CB1", "breaker", "close"],
        ]


def test_a_session_proves_each_plan_and_can_adopt_a_better_one():
    with restoration.Session(far_and_large(), planner="rule", bound=True) as session:
        offered = session.plan.solves.iloc[-1]
        before, adopted = session.plan.unserved_kwh, session.adopt_better()
        assert adopted.unserved_kwh == pytest.approx(before - offered.gain_kwh)
        assert offered.bound_kwh <= adopted.unserved_kwh < before
        assert offered.bound_gap > adopted.solves.bound_gap.iloc[-1] == 0
        with pytest.raises(ValueError, match="no better plan"):
            session.adopt_better()


def test_a_feeder_is_imported_stormed_saved_and_solved(tmp_path, caplog):
    feeder = restoration.import_feeder(ROOT / "cases" / "valley29.dss")
    assert "OpenDSS" in caplog.text
    storm = restoration.add_storm(feeder, faults=2, assessors=1, estimate_error=0.3)
    assert (len(storm.faults), len(storm.assessors)) == (2, 1)
    for name in ("storm.xlsx", "storm.json", "tables"):
        restoration.save_case(storm, tmp_path / name)
        assert dump_case(restoration.load_case(tmp_path / name)) == dump_case(storm)
    with pytest.raises(ValueError, match="ends in"):
        restoration.save_case(storm, tmp_path / "storm.txt")
    volts = restoration.flow(storm)
    assert set(volts.phase) == set("abc") and volts.v_pu.between(0.95, 1.05).all()


def test_comparisons_and_studies_are_tables_and_a_result_is_a_plot():
    runs = restoration.compare(assessed()).query("repair_scale == 1").set_index("name")
    assert runs.unserved_kwh["Hindsight"] < runs.unserved_kwh["After assessment"]
    swept = runs.result["Sweeping patrols"]
    assert swept.inspections.line[0] == "L0-1"
    figure = swept.plot()
    assert figure.data[0].y[-1] == 100 and figure.layout.yaxis2.ticktext == ("C", "T")
    storms = restoration.study(assessed(), storms=2, seed=3)
    assert storms.seed.tolist() == [3, 4] and storms.patrols_gain_percent.notna().all()


def test_a_study_takes_its_sizes_from_numpy(tmp_path):
    journal = tmp_path / "done.jsonl"
    plain = restoration.study(chain(), storms=1, faults=1, crews=1, journal=journal)
    kept, one = journal.read_text(), np.int64(1)
    again = restoration.study(chain(), storms=one, faults=one, crews=one, journal=journal)
    assert again.equals(plain) and journal.read_text() == kept
