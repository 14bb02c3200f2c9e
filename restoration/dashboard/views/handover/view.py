"""The Hand over view: the outage figures beside the sheets. It prints the order and crew sheets."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, dcc, html

from restoration.case.phrases import count
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.widgets import button, data, pane, tab_bar
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.ac_check import ac_warning
from restoration.formats.tables.spreadsheets import Cell, Table
from restoration.handover.crew_sheet import RETURN
from restoration.handover.sheets import (
    FILES,
    NO_AUTHORITY,
    caveat,
    figures,
    patrol_sheets,
    restoration_times,
    warned,
    work_sheets,
)

BUSES_SHOWN = 200
TABS = {"order": "Switching order", "crews": "Crew sheets", "buses": "Restoration times"}
_LOOKS: dict[Cell, str] = {
    "Done": "done",
    "Now": "now",
    "Under way": "now",
    RETURN: "returning",
    "Out": "out",
}


def layout() -> html.Main:
    search = dcc.Input(id="handover-search", type="search", placeholder="Find a bus", debounce=0.2)
    bodies = {name: [html.Div(id=f"handover-{name}")] for name in TABS}
    bodies["buses"].insert(0, html.Div(search, className="finder"))
    panes = [pane("handover", name, body, shown=name == "order") for name, body in bodies.items()]
    side = html.Aside([html.Div(id="handover-figures"), _exports()])
    return html.Main([side, html.Div([tab_bar("handover", TABS), *panes])], id="handover")


def register(dashboard: Dashboard) -> None:
    parts = [Output(f"handover-{name}", "children") for name in ("figures", "order", "crews")]

    # Hidden, the view is left empty: a stale switching order must never be seen or printed.
    @dashboard.panel(*parts, Input("view-tab", "data"), Input("ac-warnings", "data"))
    def draw(snapshot: Snapshot, view: str, ac_warnings: object) -> tuple[Any, Any, Any]:
        if view != "handover":
            return None, None, None
        # The sheets do not wait for the AC check: they are redrawn if it finds something.
        warning = ac_warning(snapshot) if ac_warnings else ""
        tables = (*work_sheets(snapshot), *patrol_sheets(snapshot))
        order, *crews = (_sheet(snapshot, table, warning) for table in tables)
        nobody = html.P("This case has no crews.", className="empty")
        return _sheet(snapshot, figures(snapshot)), order, crews or nobody

    @dashboard.panel(
        Output("handover-buses", "children"),
        Input("view-tab", "data"),
        Input("handover-tab", "data"),
        Input("handover-search", "value"),
    )
    def draw_buses(snapshot: Snapshot, view: str, tab: str, search: str | None) -> Any:
        if (view, tab) != ("handover", "buses"):
            return None
        table, wanted = restoration_times(snapshot), str(search or "").strip().casefold()
        found = [row for row in table.rows if wanted in str(row[0]).casefold()]
        found.sort(key=lambda row: str(row[0]).casefold() != wanted)
        shown = f"Showing {min(len(found), BUSES_SHOWN):,} of {count(len(table.rows), 'load')}."
        more = " Search, or download them all." * (len(found) > BUSES_SHOWN)
        notes = (*table.notes, shown + more)
        return _sheet(snapshot, table._replace(rows=found[:BUSES_SHOWN], notes=notes))


def _exports() -> html.Div:
    workbook, *tables = FILES
    printing = "The switching order, then each crew's sheet on a page of its own"
    main = [
        button("Print", "print", "primary", id="handover-print", title=printing),
        button("Excel workbook", "file-excel", **data(download=workbook)),
    ]
    csv = [button(name, "download", "small", **data(download=name)) for name in tables]
    return html.Div([html.Div(main, className="actions"), *csv], className="exports")


def _sheet(snapshot: Snapshot, table: Table, warning: str = "") -> html.Section:
    loud = caveat(snapshot), NO_AUTHORITY, warning
    notes = [
        html.Span(f"{note} ", className="warning" if note in loud else "muted")
        for note in warned(table, warning).notes
    ]
    head = html.Thead(html.Tr([html.Th(name) for name in table.head]))
    body = html.Tbody([_row(table.head, row) for row in table.rows])
    title = html.Header([html.H2(table.title), html.P(notes, className="small")])
    return html.Section([title, html.Table([head, body])], className="sheet")


def _row(head: Sequence[str], row: Sequence[Cell]) -> html.Tr:
    named = dict(zip(head, row, strict=True))
    look = _LOOKS.get(named.get("Status", named.get("Supply")), "")
    cells = [
        html.Td(
            f"{cell:,}" if isinstance(cell, int | float) else cell,
            className="wording" if name in ("Operation", "Instruction") else None,
        )
        for name, cell in named.items()
    ]
    return html.Tr(cells, className=look)
