"""The hand-over as files. The ticket comes in the body, so that no address holds a secret."""

import io
from collections.abc import Callable

from flask import Response, abort, send_file

from restoration.dashboard.gate import Gate
from restoration.dashboard.posted import posted_moment
from restoration.exercise.handover.sheets import figures, restoration_times, work_sheets
from restoration.exercise.moment import Moment
from restoration.formats.spreadsheets import Table, to_csv, to_xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _csv(*tables: Table) -> bytes:
    """Like tables as one. A CSV file has no place for a title or notes but in columns."""
    rows = [[t.title, *row, " ".join(t.notes)] for t in tables for row in t.rows]
    return to_csv(Table("", ["Sheet", *(tables[0].head if tables else ()), "Remarks"], rows))


FILES: dict[str, Callable[[Moment], bytes]] = {
    "hand-over.xlsx": lambda m: to_xlsx([*work_sheets(m), figures(m), restoration_times(m)]),
    "switching-order.csv": lambda m: _csv(work_sheets(m)[0]),
    "crew-sheets.csv": lambda m: _csv(*work_sheets(m)[1:]),
    "restoration-times.csv": lambda m: _csv(restoration_times(m)),
    "outage-figures.csv": lambda m: _csv(figures(m)),
}


def register(gate: Gate) -> None:
    @gate.app.server.post("/api/hand-over/<name>")
    def download(name: str) -> Response:
        if name not in FILES:
            abort(404)
        file = io.BytesIO(FILES[name](posted_moment(gate)))
        kind = "text/csv" if name.endswith(".csv") else XLSX
        return send_file(file, kind, as_attachment=True, download_name=name)
