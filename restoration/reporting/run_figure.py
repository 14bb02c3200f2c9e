"""A run as one Plotly figure, for a notebook."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from restoration.case.knowledge import Knowledge
from restoration.case.model import ASSESSORS, Case
from restoration.case.run import Plan, Run
from restoration.case.timeline import Timeline
from restoration.reporting.axes import plain
from restoration.reporting.gantt import crew_gantt
from restoration.reporting.served_curve import served_curve


def run_figure(case: Case, run: Run) -> go.Figure:
    end = run.steps[-1].minute + case.settings.step_minutes
    plan = Plan(Knowledge(0, frozenset(), ()), Timeline(run.visits, run.steps), "hold")
    visits = [visit for visit in run.visits if visit.crew != ASSESSORS]
    charts = (
        served_curve(case, plan, None, end, end),
        crew_gantt(case, visits, 0, end, run.inspections or ()),
    )
    figure = make_subplots(
        2, 1, shared_xaxes=True, subplot_titles=("Load served", "Crews"), vertical_spacing=0.12
    )
    for row, chart in enumerate(charts, 1):
        figure.add_traces(chart["data"], rows=row, cols=1)
        for update, axis in ((figure.update_xaxes, "xaxis"), (figure.update_yaxes, "yaxis")):
            ticks = {key: chart["layout"][axis][key] for key in ("range", "tickvals", "ticktext")}
            update(ticks, row=row, col=1)
    figure.update_traces(marker_color="#1b2636", selector={"marker_color": "#ffffff"})
    return figure.update_layout(
        title=plain(case.name), template="plotly_white", barmode="overlay", showlegend=False
    )
