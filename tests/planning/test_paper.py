"""The cases and the worked example of Bian et al., DOI 10.1109/TPWRS.2021.3137257."""

from dataclasses import replace

import pytest

from restoration.formats.case_files import load_case
from tests.helpers import (
    chain,
    dark_at_end,
    fault,
    first_served,
    generator,
    jobs,
    patrol,
    play_afresh,
    substation,
)


@pytest.mark.parametrize(
    ("name", "physics", "most_kwh"),
    [
        ("das70", "linear", 4860),
        ("ieee123", "linear", 4570),
        ("das70", "ac", 5099),
        ("ieee123", "ac", 4570),
    ],
)
def test_all_load_comes_back_with_little_unserved(play, name, physics, most_kwh):
    case = load_case(name)
    run = play(case, physics=physics)
    assert run.unserved_kwh <= most_kwh
    assert dark_at_end(case, run) == set()
    assert [solve.minute for solve in run.solves] == [0, *(p.minute for p in case.patrols)]


def test_the_same_seed_gives_the_same_run_in_any_process(monkeypatch, play):
    case, warm = load_case("das70"), play(load_case("das70"))
    monkeypatch.setenv("PYTHONHASHSEED", "271828")
    assert replace(play_afresh(case), solves=()) == replace(warm, solves=())


def test_the_five_node_example_of_section_ii_b(play):
    # The paper gives the order of events; the times and sizes are ours.
    case = chain(
        sources=[substation(), generator("5", 200)],
        tripped=["CB"],
        faults=[fault("L3-4", 30), fault("L2-3", 180)],
        patrols=[patrol(15, "L3-4", "L4-5"), patrol(90, "L0-1", "L1-2", "L2-3")],
    )
    run = play(case)
    at = {step.minute: step for step in run.steps}
    work = [job for job, visit in zip(jobs(run), run.visits, strict=True) if not visit.standby]
    assert set(work[:2]) == {("repair", "L3-4"), ("open", "MS")}
    # The generator lights 4 and 5 while the rest of the feeder is still unchecked.
    assert first_served(run, "4") == first_served(run, "5") <= 75
    assert (set(at[75].served) - {"0"}, at[75].output["DG"].p_kw) == ({"4", "5"}, 200)
    # The last report lets the remote switch free load 1.
    assert first_served(run, "1") == 90
    assert "RCS" in at[90].open_switches and "CB" not in at[90].open_switches
    assert dark_at_end(case, run) == set()
