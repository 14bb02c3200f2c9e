import math

import pytest

from restoration.case.checks import CaseError
from restoration.case.parse import parse_case
from tests.helpers import battery, bus, chain, chain_data, fault, line, patrol, substation, switch

PV = {"id": "PV", "bus": "1", "kind": "pv", "p_max_kw": 10}


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("buses", bus("1", 0), "row 7, column id: '1' is already used in buses, row 2"),
        ("buses", bus("6", 0, kw=-1), "row 7 (6), column p_kw: should be greater than or equal"),
        ("buses", bus("6", math.nan), "row 7 (6), column x: should be"),
        ("buses", {"id": "6", "x": 0, "y": 0, "p_kw": 0}, "row 7 (6), column q_kvar: is missing"),
        ("buses", "6", "row 7: should be an object"),
        ("lines", line("L5-9"), "row 6 (L5-9), column to: there is no bus '9'"),
        ("lines", line("L5-5"), "row 6 (L5-5), column to: both ends are at bus '5'"),
        ("lines", line("L2-5"), "row 6 (L2-5): closes a loop"),
        ("switches", switch("MS2", "L4-5", "1"), "row 4 (MS2), column at: bus '1' is not an end"),
        ("switches", switch("MS2", "L3-4", "3"), "row 4 (MS2), column at: 'MS' already sits"),
        ("depots", {"id": "CB", "x": 0, "y": 0}, "row 2, column id: 'CB' is already used"),
        ("sources", substation("SUB2"), "row 2 (SUB2), column bus: bus '0' already has"),
        ("sources", substation("SUB2", "5") | {"v_pu": 2}, "row 2 (SUB2), column v_pu: 2 is out"),
        ("sources", PV, "row 2 (PV), column power_factor: a pv source needs a value"),
        ("sources", PV | {"kind": "wind"}, "row 2 (PV), column kind: should be 'substation'"),
        ("storage", battery("1", 900), "row 1 (ESS), column e_start_kwh: 900 is not within"),
        ("crews", {"id": "K", "depot": "X", "capacity": 1}, "row 2 (K), column depot: there is no"),
        (
            "crews",
            {"id": "K", "depot": "D", "capacity": 1, "stock": {"pole": 1}},
            "row 2 (K), column stock: takes 5 of space",
        ),
        (
            "faults",
            fault("L1-2", wire=1),
            "row 1 (L1-2), column needs: there is no resource 'wire'",
        ),
        ("faults", fault("L1-2", pole=3), "row 1 (L1-2), column needs: takes 15 of space"),
        ("patrols", patrol(15, "L9"), "row 1 (A15), column lines: there is no line 'L9'"),
        ("travel", {"from": "D", "to": "3", "minutes": 1}, "row 1, column to: there is no depot"),
        ("tripped", "MS", "row 1: there is no breaker 'MS'"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(table, row, message):
    data = chain_data()
    data.setdefault(table, []).append(row)
    with pytest.raises(CaseError) as refusal:
        parse_case(data, "storm.json")
    assert str(refusal.value).startswith(f"storm.json: {table}, {message}")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"settings": {"start": "25:00"}}, "column start: should be a time of day"),
        ({"settings": {"step_minutes": 0}}, "column step_minutes: should be greater than 0"),
        ({"settings": {"v_min_pu": 1.2}}, "column v_min_pu: 1.2 is not below v_max_pu"),
        ({"settings": {"speed_kmh": 1e-4}, "faults": [fault("L1-2")]}, "would take about"),
        ({"settings": {"v_margin_pu": 0.05}}, "column v_margin_pu: leaves no room"),
        ({"travel": [{}] * 200_001}, "travel: has 200,001 rows, and the limit is 200,000"),
        ({"buses": []}, "buses: should have at least one row"),
        ({"lines": {}}, "lines: should be a list"),
        ({"faults": [fault("L1-2"), fault("L1-2")]}, "line 'L1-2' is already in faults, row 1"),
        (
            {"patrols": [patrol(5, "L1-2"), patrol(9, "L1-2")]},
            "line 'L1-2' is already in patrols, row 1",
        ),
    ],
)
def test_bad_settings_and_tables(tables, message):
    with pytest.raises(CaseError, match=message):
        chain(**tables)


def places(data):
    with pytest.raises(CaseError) as refusal:
        parse_case(data)
    return {(m.table, m.row, m.column) for m in refusal.value.mistakes}


def test_bad_cells_do_not_hide_mistakes_across_rows():
    data = chain_data(faults=[fault("L1-2", pole=3), fault("L9")])
    data["buses"][2]["p_kw"] = -1
    data["buses"].append(bus("1", 0))
    data["lines"][0]["r_ohm"] = math.inf
    data["switches"][2]["at"] = "1"
    assert places(data) == {
        ("buses", 2, "p_kw"),
        ("buses", 6, "id"),
        ("lines", 0, "r_ohm"),
        ("switches", 2, "at"),
        ("faults", 0, "needs"),
        ("faults", 1, "line"),
    }


def test_no_bad_cell_gives_rise_to_a_false_mistake():
    def storm():
        return chain_data(faults=[fault("L1-2", pole=2)], storage=[battery("1", 50)])

    for table, rows in storm().items():
        for n, row in enumerate(rows) if isinstance(rows, list) else ():
            for column in row:
                data = storm()
                data[table][n][column] = [None]
                assert places(data) == {(table, n, column)}
