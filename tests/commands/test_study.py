import json
import os
import shlex
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import pandas as pd
import pytest

from restoration.case.run import unserved_kwh
from restoration.cli import main
from restoration.commands.common import write_case
from restoration.formats.case_files import load_case
from restoration.formats.case_json import dump_case
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.studies.many_storms import StudyDesign
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from tests.helpers import wait_for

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


def test_a_study_resumes_from_its_finished_storms(case, tmp_path):
    command = ["study", case, "--out", str(tmp_path), "--storms"]
    assert main([*command, "1"]) == 0
    journal = tmp_path / "done.jsonl"
    kept = json.loads(journal.read_text()) | {"notice": "kept"}
    journal.write_text(json.dumps(kept) + '\n{"study": "cut sh')
    assert main([*command, "2"]) == 0
    assert pd.read_csv(tmp_path / "storms.csv").notice.fillna("").tolist() == ["kept", ""]
    assert main([*command, "1", "--crews", "1"]) == 0
    assert "kept" not in (tmp_path / "storms.csv").read_text()


def test_dask_gives_the_same_results_though_a_worker_is_killed(case, tmp_path):
    from distributed import LocalCluster

    command, journal = ["study", case, "--storms", "5", "--out"], tmp_path / "dask" / "done.jsonl"
    assert main([*command, str(tmp_path / "local")]) == 0
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        ThreadPoolExecutor(1) as thread,
    ):
        address = ["--scheduler", cluster.scheduler_address]
        status = thread.submit(main, [*command, str(journal.parent), *address])
        wait_for(lambda: journal.exists() or status.done())
        busy = max(cluster.scheduler.workers.values(), key=lambda worker: len(worker.processing))
        assert busy.processing
        os.kill(busy.pid, signal.SIGKILL)
        assert status.result() == 0
    tables = [(tmp_path / folder / "storms.csv").read_bytes() for folder in ("local", "dask")]
    assert tables[0] == tables[1]


def test_a_scheduler_that_does_not_answer_is_named(case, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("restoration.studies.study_runner.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["study", case, "--out", str(tmp_path), "--scheduler", address]) == 1
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_cluster_error_with_no_message_is_named(case, tmp_path, capsys, monkeypatch):
    distributed = MagicMock(**{"as_completed.side_effect": TimeoutError})
    monkeypatch.setitem(sys.modules, "distributed", distributed)
    assert main(["study", case, "--out", str(tmp_path), "--scheduler", "mock"]) == 1
    assert "the cluster failed: TimeoutError." in capsys.readouterr().err


def test_the_printed_command_rebuilds_a_storm(case, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stormy = add_storm(FEEDER, faults=1, crews=1)  # not the sizes that `storm` would choose
    write_case(tmp_path / "my case.json", stormy)
    assert main(["study", "my case.json", "--storms", "1", "--estimate-error", "0.2"]) == 0
    command = capsys.readouterr().out.split("storm: restoration ")[1].replace("SEED", "0")
    assert main(shlex.split(command)) == 0
    assert dump_case(load_case("storm.json")) == dump_case(
        StudyDesign(stormy, estimate_error=0.2).storm(0)
    )
