import json

import pytest

from restoration.case.checks import CaseError
from restoration.formats.importers.feeder_file import import_feeder
from restoration.verify.case_notes import find_notes


def frame(rows):
    columns = list({column: None for row in rows for column in row})
    data = [[row.get(column) for column in columns] for row in rows]
    table = {"columns": columns, "index": list(range(len(rows))), "data": data}
    return {"_class": "DataFrame", "orient": "split", "_object": json.dumps(table)}


def network(**changes):
    cable = {"length_km": 1.2, "r_ohm_per_km": 0.5, "x_ohm_per_km": 0.25, "max_i_ka": 0.1}
    ratio = {"vn_hv_kv": 110, "vn_lv_kv": 20, "tap_side": "hv", "tap_step_percent": 2}
    size = {"sn_mva": 10, "vk_percent": 5, "vkr_percent": 3, "tap_pos": -1}
    places = [(110, 60), (20, 60), (20, 60.01), (20, 60.02), (20, 60.021)]
    tables = {
        "bus": [{"vn_kv": kv, "geo": json.dumps({"coordinates": [10, y]})} for kv, y in places],
        "ext_grid": [{"bus": 0, "vm_pu": 1}],
        "trafo": [{"hv_bus": 0, "lv_bus": 1} | ratio | size],
        "line": [{"from_bus": a, "to_bus": b} | cable for a, b in ((1, 2), (2, 3), (3, 1))],
        "switch": [
            {"bus": 3, "element": 2, "et": "l", "closed": False},
            {"bus": 3, "element": 4, "et": "b", "closed": True},
        ],
        "load": [
            {"bus": 4, "p_mw": 1, "q_mvar": 0.2, "scaling": 0.5, "in_service": True},
            {"bus": 2, "p_mw": 9, "q_mvar": 0, "scaling": 1, "in_service": False},
        ],
        "sgen": [{"bus": 2, "p_mw": 0.1}],
        "storage": [{"bus": 2, "p_mw": -0.1, "max_e_mwh": 0.4}],
        "dcline": [{"from_bus": 1}],
    } | changes
    frames = {name: frame(rows) for name, rows in tables.items()}
    data = {"_class": "pandapowerNet", "_object": frames}
    return import_feeder("net.json", json.dumps(data).encode())


def test_a_network_keeps_its_physics():
    case = network().case
    assert (case.total_kw, case.settings.base_kv, find_notes(case)) == (500, 20, [])
    assert (case.line["T0"].r_ohm, case.line["T0"].x_ohm) == pytest.approx((1.2, 1.6))
    assert case.line["L0"].rating_kva == pytest.approx(3464.1, abs=0.1)
    assert case.sources[0].v_pu == pytest.approx(1 / 0.98, abs=1e-4)
    assert (case.sources[1].kind, case.storage[0].e_start_kwh) == ("pv", 200)
    assert case.open_at_start == {"S0"}
    assert [s.line for s in case.switches if s.kind == "breaker"] == ["L0"]
    assert case.bus["2"].y == pytest.approx(1.112, abs=0.01)


def test_what_is_dropped_is_reported():
    notes = " ".join(network().notes)
    assert "out of service: load 1." in notes
    assert "dcline (1 rows)" in notes


@pytest.mark.parametrize(
    ("load", "cause"),
    [({"bus": 8, "p_mw": 1}, "there is no bus 8"), ({"bus": 2, "p_mw": "x"}, "should be a number")],
)
def test_bad_data_is_named(load, cause):
    with pytest.raises(CaseError, match=f"load 0, column .*{cause}"):
        network(load=[load])
