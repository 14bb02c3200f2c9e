"""The hand-over as files. The ticket comes in the body, so that no address holds a secret."""

import io

from flask import Response, abort, send_file

from restoration.dashboard.panels import Dashboard
from restoration.dashboard.web.requests import posted_snapshot
from restoration.exercise.status.ac_check import ac_warning
from restoration.formats.tables.spreadsheets import to_xlsx
from restoration.handover.sheets import FILES, as_one_csv, warned

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.post("/api/hand-over/<name>")
    def download(name: str) -> Response:
        if name not in FILES:
            abort(404)
        snapshot = posted_snapshot(dashboard)
        tables = [warned(table, ac_warning(snapshot)) for table in FILES[name](snapshot)]
        csv = name.endswith(".csv")
        content, kind = (as_one_csv(*tables), "text/csv") if csv else (to_xlsx(tables), XLSX)
        return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)
