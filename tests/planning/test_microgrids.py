from itertools import accumulate

import pytest

from tests.helpers import battery, chain, fault, generator, patrol, substation, switch


def island(*sources, **tables):
    """Loads 4 and 5 are cut off until minute 135. Patrols elsewhere force two re-plans."""
    return chain(
        switches=[switch("CB", "L0-1", "0"), switch("RCS", "L3-4", "4")],
        sources=[substation(), *sources],
        faults=[fault("L2-3", 120)],
        patrols=[patrol(30, "L0-1"), patrol(60, "L1-2")],
        **tables,
    )


def while_cut_off(run):
    return [step for step in run.steps if step.minute < 135]


def lit(step):
    return len({"4", "5"}.intersection(step.served))


def kw(step, unit):
    return step.output[unit].p_kw if unit in step.output else 0


def test_a_generator_serves_whole_loads_only(play):
    steps = while_cut_off(play(island(generator("5", 170))))
    assert {(lit(step), kw(step, "DG")) for step in steps} == {(1, 100)}


def test_stored_energy_is_carried_across_replans(play):
    # The second load needs 10 kW from storage, and the store holds 2.5 hours of that: enough
    # for the outage, and too little to be spent twice.
    run = play(island(generator("5", 190), storage=[battery("4", 28)]))
    given = [kw(step, "ESS") / 4 for step in run.steps[:-1]]
    held = list(accumulate((-g / 0.9 if g > 0 else -g * 0.9 for g in given), initial=28))
    assert {lit(step) for step in while_cut_off(run)} == {2}
    assert held[2] < 28 and min(held) > -0.01


def test_a_store_is_not_refilled_by_a_replan(play):
    # The generator has nothing to spare for charging, and 50 kWh light one load for one step.
    run = play(island(generator("5", 100), storage=[battery("4", 50)]))
    assert sum(lit(step) == 2 for step in while_cut_off(run)) <= 1


def test_pv_follows_its_profile(play):
    pv = {"id": "PV", "bus": "4", "kind": "pv", "p_max_kw": 100, "power_factor": 1}
    sunrise = [{"profile": "sun", "minute": m, "factor": f} for m, f in ((0, 0.1), (45, 0.8))]
    run = play(island(generator("5", 150), pv | {"profile": "sun"}, profiles=sunrise))
    assert [lit(step) for step in while_cut_off(run)] == [1] * 3 + [2] * 6


@pytest.mark.parametrize("pv_kw", [0, 500])
def test_pv_and_storage_cannot_hold_an_island(play, pv_kw):
    pv = {"id": "PV", "bus": "4", "kind": "pv", "p_max_kw": pv_kw, "power_factor": 1}
    run = play(island(pv, storage=[battery("4", 200)]))
    assert {lit(step) for step in while_cut_off(run)} == {0}
