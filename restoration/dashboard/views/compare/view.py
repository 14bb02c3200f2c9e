"""The Compare view."""

from typing import Any

from dash import Input, Output, dcc, html, no_update
from dash.exceptions import PreventUpdate

from restoration.app.comparisons import ComparisonStatus
from restoration.app.permissions import Ticket
from restoration.app.queries import comparison_of
from restoration.app.reported_storm import entered_by_hand
from restoration.case.knowledge import PHYSICS_NAMES
from restoration.dashboard.panels import ON_CHANGE, Dashboard
from restoration.dashboard.widgets import button, next_tick, progress_bar, sends, tab_bar
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.storage.keys import UnknownSecretError
from restoration.reporting.comparison_pages import PAGES, Block, Chart, Legend, ReportTable, summary
from restoration.reporting.findings import MEANINGS, details, headline, warnings
from restoration.reporting.strategy_charts import stroke
from restoration.studies.comparison import Comparison, results, trial_name

_AS_REPORTED = (
    "Each report arrives at the time that you entered it, and every fault is taken to be there "
    "from the start. What-ifs are left out."
)


def layout() -> html.Main:
    tabs = tab_bar("compare", {name: title for name, (title, _) in PAGES.items()})
    side = html.Aside([html.Div(id="compare-status"), html.Div(id="compare-findings")])
    found = html.Div([side, html.Div([tabs, html.Div(id="compare-page")])], id="compare-results")
    clockwork = [dcc.Interval("compare-tick", 700, max_intervals=0), dcc.Store("compare-drawn")]
    return html.Main([html.Div(id="compare-intro"), found, *clockwork], id="compare")


def register(dashboard: Dashboard) -> None:
    @dashboard.app.callback(
        *(
            Output(f"compare-{part}", "children")
            for part in ("intro", "status", "findings", "page")
        ),
        Output("compare-drawn", "data"),
        Output("compare-tick", "max_intervals"),
        Input(ON_CHANGE, "data"),
        Input("view-tab", "data"),
        Input("compare-tab", "data"),
        Input("compare-tick", "n_intervals"),
        Input("compare-drawn", "data"),
    )
    def draw(ticket: Ticket | None, view: str, tab: str, ticks: int, drawn: Any) -> tuple[Any, ...]:
        try:
            status = comparison_of(user := dashboard.user(ticket))
        except UnknownSecretError:
            raise PreventUpdate from None
        except RefusedError as error:
            return html.P(str(error), className="muted"), None, None, None, None, 0
        if status is None:
            return _intro(user.snapshot()), None, None, None, None, 0
        if view != "compare":
            return *[no_update] * 5, 0
        tab, comparison = tab if tab in PAGES else next(iter(PAGES)), status.comparison
        tick = next_tick(ticks) if status.stage in ("queued", "running") else 0
        # Charts are slow to draw, so only when a run has come in.
        if (drawing := [status.digest, comparison.physics, tab, len(comparison.left)]) == drawn:
            return None, _status(status), no_update, no_update, no_update, tick
        return None, _status(status), _findings(comparison), _page(comparison, tab), drawing, tick


def _intro(snapshot: Snapshot) -> html.Div:
    swept = bool(snapshot.case.assessors)
    rows = [[trial_name(t), meaning] for t, meaning in MEANINGS.items() if swept or not t.swept]
    which = "this case's own storm"
    starts = [
        button("Compare strategies", "play", "primary", id="compare-start", **sends("compare"))
    ]
    notes = [
        html.P("The results show every fault, including those not yet found.", className="warning")
    ]
    if entered_by_hand(snapshot):
        which, reported = "the storm that you have reported", sends("compare", storm="reported")
        starts = [button("Compare strategies", "play", "primary", id="compare-start", **reported)]
        if snapshot.loaded.hidden_faults:
            starts.append(
                button("Use the case's own storm", "play", id="compare-own", **sends("compare"))
            )
        notes.insert(0, html.P(_AS_REPORTED, className="muted"))
    return html.Div(
        [
            html.H2("What is it worth to start before the assessment ends?", className="headline"),
            html.P(
                f"Play {which} to its end in each of these ways, then again with shorter and "
                "longer repairs. Your exercise is left as it is.",
                className="muted",
            ),
            html.Table(html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])),
            *notes,
            html.Div(starts, className="actions"),
        ]
    )


def _status(status: ComparisonStatus) -> html.Div | None:
    if status.stage == "done":
        return None
    total = len(status.comparison.trials)
    played = f"{total - len(status.comparison.left)} of {total} runs"
    if status.stage == "stopped":
        doing = status.failure or f"Stopped after {played}"
        action = button("Continue", "play", id="compare-continue", **sends("compare"))
    else:
        doing = "Waiting for another comparison" if status.stage == "queued" else f"Played {played}"
        action = button("Cancel", "xmark", id="compare-cancel", **sends("end_compare"))
    bar = progress_bar(doing, status.comparison.share_done)
    # One run of a large feeder can take minutes, so each shows its own progress.
    playing = ", ".join(
        f"{trial_name(trial)}{f' × {trial.scale:g}' * (trial.scale != 1)} {share:.0%}"
        for trial, share in status.comparison.playing.items()
        if status.stage == "running"
    )
    row = html.Div([bar, action], className="actions")
    return html.Div([row, html.P(playing, className="playing-now muted small")])


def _findings(comparison: Comparison) -> list[Any]:
    table, rows = summary(comparison), []
    for result, (name, *figures) in zip(results(comparison), table.rows, strict=True):
        first = html.Td(name, className="series", style={"color": stroke(result.trial)["color"]})
        rows.append(html.Tr([first, *map(html.Td, figures)], title=MEANINGS[result.trial]))
    return [
        html.H2(headline(comparison), id="compare-headline", className="headline"),
        html.Table([_head(table), html.Tbody(rows)], className="summary", hidden=not rows),
        *(html.P(text, className="muted") for text in details(comparison)),
        *(html.P(text, className="warning small") for text in warnings(comparison)),
        html.P(
            f"{comparison.case.name}. "
            f"Planned under {PHYSICS_NAMES[comparison.physics]} power flow.",
            className="muted small",
        ),
        html.Div(
            button(
                "Compare another storm",
                "rotate-left",
                id="compare-again",
                **sends("forget_compare"),
            )
        ),
    ]


def _page(comparison: Comparison, tab: str) -> html.Div | html.P:
    if not results(comparison):
        return html.P("Results appear here as each run ends.", className="empty")
    blocks = [_block(block) for block in PAGES[tab][1](comparison)]
    return html.Div(blocks, className=f"blocks {tab}", key=tab)


def _block(block: Block) -> html.P | html.Section:
    if isinstance(block, Legend):
        names = [
            html.B(f"{name} ", className="series", style={"color": c})
            for name, c in block.colours.items()
        ]
        return html.P([*names, block.text], className="key muted")
    title = html.H3(block.title, className="label")
    if isinstance(block, Chart):
        graph = dcc.Graph(figure=block.figure, responsive=True, config={"displayModeBar": False})
        return html.Section([title, html.Div(graph, className="canvas")], className="block drawing")
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in block.rows])
    return html.Section([title, html.Table([_head(block), body])], className="block listing")


def _head(table: ReportTable) -> html.Thead:
    return html.Thead(html.Tr([html.Th(cell) for cell in table.head]))
