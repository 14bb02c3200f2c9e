from dataclasses import replace

import plotly.graph_objects as go
import pytest

from restoration.case.knowledge import Knowledge
from restoration.case.run import Plan
from restoration.case.timeline import Step, Timeline, Visit
from restoration.formats.case_files import load_case
from restoration.reporting.gantt import crew_gantt
from restoration.reporting.served_curve import served_curve

CASE = load_case("das70")
DARK = Plan(Knowledge(15, frozenset(), ()), Timeline(steps=(Step(0, (), (), {}),)), "settled")
PLAN = DARK.revised(steps=(*DARK.steps, Step(15, (), (), {}), Step(30, (), tuple(CASE.bus), {})))


def test_the_curve_is_solid_until_now_and_dashed_from_then_on():
    previous, past, plan = go.Figure(served_curve(CASE, PLAN, DARK, now=15, end=45)).data
    assert (past.x, past.line.dash) == ((0, 15), None)
    assert plan.line.dash
    assert (plan.x, plan.y) == ((15, 30, 45), pytest.approx((0, 100, 100)))
    assert previous.y == (0, 0, 0)


def test_a_hold_is_not_drawn_as_a_plan():
    chart = served_curve(CASE, replace(PLAN, stage="hold"), None, now=15, end=45)
    assert [trace["name"] for trace in chart["data"]] == ["So far"]


def test_the_gantt_chart_parts_driving_from_work_and_keeps_ids_as_text():
    visits = [Visit("C1", "divert", "L2-3", 0, 5, 5, 5), Visit("C2", "repair", "<b>", 0, 9, 9, 69)]
    driving, working, _ = go.Figure(crew_gantt(CASE, visits, now=0, end=90)).data
    assert (driving.y, driving.x) == ((0, 1), (5, 9))
    assert (working.y, working.base, working.x) == ((1,), (9,), (60,))
    assert working.text == ("&lt;b&gt;",)


def test_the_gantt_chart_marks_when_a_switch_moves():
    visits = [Visit("C1", "close", "M", 0, 5, 5, 20)]
    _, working, moves = go.Figure(crew_gantt(CASE, visits, now=0, end=150)).data
    assert (working.text, moves.base) == (("close M",), (20,))
    assert moves.hovertext == ("C1: at the switch from 12:05, to close M at 12:20",)
