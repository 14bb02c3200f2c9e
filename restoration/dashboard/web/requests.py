"""What plain routes share: reading the request's ticket, and answering with a file."""

import io
import re
from typing import Any

from flask import Response, abort, request, send_file

from restoration.dashboard.panels import Dashboard
from restoration.exercise.snapshot import Snapshot


def posted_ticket() -> dict[str, Any]:
    ticket = request.get_json()
    if not isinstance(ticket, dict):
        abort(400)
    return ticket


def posted_snapshot(dashboard: Dashboard) -> Snapshot:
    return dashboard.user(posted_ticket()).snapshot()


def attachment(content: bytes, name: str, fallback: str, suffix: str) -> Response:
    """Only the letters and digits of `name`, which is the user's, go into the header."""
    stem = "-".join(re.findall("[a-z0-9]+", name.lower()))[:60] or fallback
    return send_file(io.BytesIO(content), "application/octet-stream", True, stem + suffix)
