"""The hand-over as files. The ticket comes in the body, so that no address holds a secret."""

import io

from flask import Response, abort, send_file

from restoration.dashboard.panels import Dashboard
from restoration.dashboard.web.requests import posted_snapshot
from restoration.exercise.ac_check import ac_warning
from restoration.formats.tables.spreadsheets import Table, to_csv, to_xlsx
from restoration.handover.sheets import FILES, warned

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _csv(*tables: Table) -> bytes:
    """Like tables as one. A CSV file has no place for a title or notes but in columns."""
    rows = [[t.title, *row, " ".join(t.notes)] for t in tables for row in t.rows]
    return to_csv(Table("", ["Sheet", *(tables[0].head if tables else ()), "Remarks"], rows))


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.post("/api/hand-over/<name>")
    def download(name: str) -> Response:
        if name not in FILES:
            abort(404)
        snapshot = posted_snapshot(dashboard)
        tables = [warned(table, ac_warning(snapshot)) for table in FILES[name](snapshot)]
        csv = name.endswith(".csv")
        content, kind = (_csv(*tables), "text/csv") if csv else (to_xlsx(tables), XLSX)
        return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)
