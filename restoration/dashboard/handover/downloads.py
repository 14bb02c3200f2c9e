"""The hand-over as files. The ticket comes in the body, so that no address holds a secret."""

import io
from collections.abc import Callable

from flask import Response, abort, send_file

from restoration.dashboard.gate import Gate
from restoration.dashboard.posted import posted_moment
from restoration.exercise.handover.sheets import figures, restoration_times, warned, work_sheets
from restoration.exercise.moment import Moment
from restoration.exercise.physics import ac_warning
from restoration.formats.spreadsheets import Table, to_csv, to_xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _csv(*tables: Table) -> bytes:
    """Like tables as one. A CSV file has no place for a title or notes but in columns."""
    rows = [[t.title, *row, " ".join(t.notes)] for t in tables for row in t.rows]
    return to_csv(Table("", ["Sheet", *(tables[0].head if tables else ()), "Remarks"], rows))


FILES: dict[str, Callable[[Moment], list[Table]]] = {
    "hand-over.xlsx": lambda m: [*work_sheets(m), figures(m), restoration_times(m)],
    "switching-order.csv": lambda m: work_sheets(m)[:1],
    "crew-sheets.csv": lambda m: work_sheets(m)[1:],
    "restoration-times.csv": lambda m: [restoration_times(m)],
    "outage-figures.csv": lambda m: [figures(m)],
}


def register(gate: Gate) -> None:
    @gate.app.server.post("/api/hand-over/<name>")
    def download(name: str) -> Response:
        if name not in FILES:
            abort(404)
        moment = posted_moment(gate)
        tables = [warned(table, ac_warning(moment)) for table in FILES[name](moment)]
        csv = name.endswith(".csv")
        content, kind = (_csv(*tables), "text/csv") if csv else (to_xlsx(tables), XLSX)
        return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)
