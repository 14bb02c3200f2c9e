import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

from restoration.app import comparisons
from restoration.cli import main
from restoration.exercise.loaded_case import LoadedCase
from restoration.planning.request import CancelledError
from restoration.reporting.comparison_pages import PAGES, summary, timetable_page
from restoration.reporting.comparison_report import report_html
from restoration.reporting.findings import details, headline, warnings
from restoration.studies.comparison import Comparison, Trial, compare, results
from tests.helpers import assert_valid, chain, fault, patrol, wait_for, write_case
from tests.storms import early_start


@pytest.fixture(scope="module")
def seen():
    return []


@pytest.fixture(scope="module")
def played(seen):
    return compare(Comparison(early_start()), progress=seen.append)


def test_every_trial_is_a_valid_run_of_its_own_kind(played):
    assert len(played.runs) == 17
    assert all((r.strategy, r.repair_scale) == t[:2] for t, r in played.runs.items())
    for result in results(played):
        assert_valid(played.case, result.run)
        assert result.unserved_kwh == pytest.approx(result.run.unserved_kwh)


def test_the_headline_gives_the_energy_and_minutes_saved(played):
    # 100 kW waits for the repair: back at 13:00 if it starts at 12:15, else at 13:45.
    ours, waiting, *_ = summary(played).rows
    assert (ours[-1], waiting[-1]) == ("13:00", "13:45")
    assert "saves 75 kWh" in headline(played) and "45 minutes sooner" in headline(played)
    assert "leads with repairs at 50% to 200%" in details(played)[-1]
    (table,) = timetable_page(played)
    assert next(row[0] for row in table.rows if "repair L0-2" in row[1]) == "13:00"


def test_a_loss_is_called_a_loss(played):
    ours, waiting = Trial(), Trial("after-assessment")
    runs = {**played.runs, ours: played.runs[waiting], waiting: played.runs[ours]}
    swapped = replace(played, runs=runs)
    assert "loses 75 kWh" in headline(swapped) and "45 minutes later" in headline(swapped)
    assert "does not lead with repairs at 100%" in details(swapped)[-1]


def test_every_page_can_be_drawn_as_runs_arrive(played, seen):
    assert (seen[0].share_done, seen[-1].share_done) == (0, 1)
    for so_far in {len(each.runs): each for each in seen if results(each)}.values():
        assert all(page(so_far) for _, page in PAGES.values())


def test_a_failed_run_is_named_and_the_rest_stand(played):
    runs = {trial: run for trial, run in played.runs.items() if trial != Trial()}
    partial = replace(played, runs=runs, failures={Trial(): "a loop"})
    assert warnings(partial) == ["Coordinated at repair scale 1 has no result: a loop"]
    assert "Hindsight" in report_html(partial)


def test_a_cancelled_comparison_goes_on_where_it_stopped(played):
    cancel = threading.Event()
    cancel.set()
    begun = replace(played, runs=dict(list(played.runs.items())[:-1]))
    with pytest.raises(CancelledError):
        compare(begun, cancel=cancel)
    finished = compare(begun)
    assert finished.left == []
    assert all(finished.runs[trial] is run for trial, run in begun.runs.items())


def test_the_report_keeps_a_cases_text_as_text(played):
    page = report_html(replace(played, case=played.case.replace(name="</title><b>Storm")))
    assert "&lt;b&gt;Storm" in page and "<b>Storm" not in page


def test_only_storms_that_asked_see_a_comparison_and_few_are_kept(monkeypatch):
    monkeypatch.setattr(comparisons, "COMPARISONS_KEPT", 1)
    kept, calm = comparisons.ComparisonRunner(), LoadedCase(chain(), "calm")
    one, two = (SimpleNamespace(physics="ac", id=id, loaded=calm) for id in (1, 2))
    kept.start(one)
    wait_for(lambda: kept.status(one).stage == "done")
    assert kept.status(two) is None
    kept.start(two)
    assert kept.status(two).stage == "done"
    kept.start(SimpleNamespace(physics="ac", id=3, loaded=LoadedCase(chain(name="B"), "another")))
    assert kept.status(one) is None
    kept.close()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({}, "no patrols"),
        ({"patrols": [patrol(30, "L4-5")], "tripped": ["CB"]}, "no faults"),
        ({"faults": [fault("L4-5")], "tripped": ["CB"], "crews": []}, "never restored"),
    ],
)
def test_the_command_copes_with_a_bare_case(tmp_path, capsys, tables, words):
    out = tmp_path / "report.html"
    assert main(["compare", str(write_case(tmp_path, **tables)), "--out", str(out)]) == 0
    assert words in capsys.readouterr().out
    assert words in out.read_text(encoding="utf-8")


@pytest.mark.parametrize("flags", [["--planner", "best"], ["--out", "no/such/report.html"]])
def test_bad_choices_are_refused_before_any_work(capsys, flags):
    assert main(["compare", "sweden533", *flags]) == 2
    assert flags[1] in capsys.readouterr().err
