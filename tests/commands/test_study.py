import pandas as pd
import pytest

from restoration.case.run import unserved_kwh
from restoration.cli import main
from restoration.commands.common import write_case
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm

FEEDER = random_feeder(1).replace(name="<b>Bay</b>")


@pytest.fixture
def case(tmp_path):
    write_case(tmp_path / "case.json", FEEDER)
    return str(tmp_path / "case.json")


def test_a_study_tables_and_plots_storms_that_can_be_rebuilt(case, tmp_path, capsys):
    out = tmp_path / "new" / "study"
    assert main(["study", case, "--storms", "3", "--seed", "5", "--out", str(out)]) == 0
    table = pd.read_csv(out / "storms.csv", index_col="seed")
    assert list(table.index) == [5, 6, 7]
    gain = 1 - table.coordinated_fast_kwh / table.after_assessment_fast_kwh
    assert list(table.coordination_gain_percent) == pytest.approx(list(100 * gain), abs=0.01)
    assert f"{gain.mean():.1%}" in capsys.readouterr().out
    page = (out / "gains.html").read_text(encoding="utf-8")
    assert "seed 7" in page
    assert "&lt;b&gt;Bay" in page

    # The study's planner processes were warm from other storms, and this one is not.
    storm = add_storm(FEEDER, faults=3, crews=2, seed=7)
    for planner in ("fast", "rule"):
        with Worker() as worker:
            run = simulate(storm, worker, method=Method(planner))
        alone = unserved_kwh(storm, run.steps, weighted=True)
        assert table.loc[7, f"coordinated_{planner}_kwh"] == pytest.approx(alone, abs=0.01)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--storms", "0"], "--storms must be"), (["--faults", "999"], "faults must be")],
)
def test_bad_counts_are_refused_before_anything_is_written(case, tmp_path, capsys, flags, cause):
    assert main(["study", case, "--out", str(tmp_path / "study"), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "study").exists()


def test_a_file_in_the_way_of_the_folder_is_kept(case, capsys):
    assert main(["study", case, "--out", case]) == 2
    assert "cannot be made a folder" in capsys.readouterr().err
