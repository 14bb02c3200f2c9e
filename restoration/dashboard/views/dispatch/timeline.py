"""The bottom panel: the controls, the served-load curve and the crews' chart."""

from dash import Output, dcc, html

from restoration.dashboard.icons import icon
from restoration.dashboard.map.exercise_scene import horizon
from restoration.dashboard.panels import ON_DISPATCH, Dashboard
from restoration.dashboard.views.demo.view import demo_button
from restoration.dashboard.widgets import button, data, icon_button, sends
from restoration.exercise.log import FIRST_BRANCH
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.outlook import outlook_of
from restoration.handover.return_playback import return_playback
from restoration.reporting.axes import Figure
from restoration.reporting.gantt import crew_gantt
from restoration.reporting.served_curve import served_curve

MINUTES_A_SECOND = (2, 5, 10, 20, 60)
_CURVE_KEY = {"past": "So far", "planned": "Plan", "previous": "Previous plan", "band": "80% range"}
_GANTT_KEY = {
    "drive": "Drive",
    "repair": "Repair",
    "operate": "At a switch",
    "moves": "Switch moves",
    "restock": "Restock",
    "patrol": "Patrol",
}


def layout() -> html.Section:
    charts = [_chart("curve", "Load served", _CURVE_KEY), _chart("gantt", "Crews", _GANTT_KEY)]
    return html.Section([_controls(), html.Div(charts, className="charts")], id="timeline")


def register(dashboard: Dashboard) -> None:
    @dashboard.panel(Output("curve", "figure"), Output("gantt", "figure"), ticket=ON_DISPATCH)
    def draw(snapshot: Snapshot) -> tuple[Figure, Figure]:
        case, now, end = snapshot.case, snapshot.minute, horizon(snapshot)
        lines, visits = return_playback(snapshot)
        returning = [(line.minute, line.step) for line in lines]
        plan, outlook = snapshot.plan, outlook_of(snapshot)
        curve = served_curve(case, plan, snapshot.previous, now, end, returning, outlook)
        return curve, crew_gantt(case, [*plan.visits, *visits], now, end, plan.inspections)


def _controls() -> html.Div:
    play = [
        html.Span([icon("play"), "Play"], className="when-paused"),
        html.Span([icon("pause"), "Pause"], className="when-playing"),
    ]
    speeds = [html.Option(f"{n} min/s", value=str(n)) for n in MINUTES_A_SECOND]
    script = "On: the case's patrols report by themselves as the clock runs. Off: only you do"
    fork = "New branch: try something from here, and keep this branch to compare it with"
    branches = {"title": "Branches", "aria-label": "Branches"} | data(sheet="Branches")
    return html.Div(
        [
            html.Button(play, id="play", className="button primary", title="Run the clock (Space)"),
            button("Step", "forward-step", id="step", title="Advance the clock one step (N)"),
            html.Select(speeds, id="speed", title="Speed: minutes of the storm in each second"),
            html.Button("Scripted reports", id="script", role="switch", title=script),
            button("Undo", "rotate-left", id="undo", **sends("undo")),
            icon_button("Redo", "rotate-right", id="redo", **sends("redo")),
            button(FIRST_BRANCH, "code-branch", id="branches", **branches),
            button("New branch", "plus", id="new-branch", title=fork, **sends("new_branch")),
            html.Span(className="divider"),
            button(
                "Look ahead",
                "eye",
                id="preview",
                title="Look ahead: watch the plan. The clock stays put",
            ),
            html.Div(id="scrubber"),
            demo_button(),
        ],
        className="controls",
    )


def _chart(name: str, title: str, key: dict[str, str]) -> html.Div:
    swatches = [html.Li([html.Span(className=f"stroke {k}"), text]) for k, text in key.items()]
    heading = [html.Span(title, className="label"), html.Ul(swatches, className="legend")]
    blank = {"visible": False}
    clear = {"paper_bgcolor": "rgba(0,0,0,0)", "plot_bgcolor": "rgba(0,0,0,0)"}
    graph = dcc.Graph(
        id=name,
        figure={"layout": clear | {"xaxis": blank, "yaxis": blank}},
        responsive=True,
        config={"displayModeBar": False},
    )
    plot = html.Div([graph, html.Div(className="cursor")], className="plot")
    return html.Div([html.Div(heading, className="spread"), plot], className="chart")
