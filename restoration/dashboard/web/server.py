"""Put the dashboard together and serve it."""

import logging
import mimetypes
import signal
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from dash import Dash
from waitress.server import create_server

from restoration.app.permissions import OfferedCase
from restoration.app.services import Services
from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.dashboard import icons, shell
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.web import (
    ac_routes,
    access,
    editor_routes,
    exercise_routes,
    handover_routes,
    icon_routes,
)
from restoration.dashboard.web.connections import connection_limit, trainees_for
from restoration.exercise.storage.database import default_folder
from restoration.exercise.storage.store import public_id
from restoration.formats.bundled import bundled_cases, bundled_folder
from restoration.formats.case_files import load_case
from restoration.training.class_manager import MAX_TRAINEES

THREADS = 32  # a hint holds one while it waits for the planner


def create_app(case: Case, services: Services, token: str | None = None) -> Dash:
    """Newcomers start on `case`, and may change to a bundled one.

    With no `token`, the app answers only requests addressed to loopback.
    """
    # Browsers refuse modules of any other type, and Windows' registry may say text/plain.
    for suffix in (".js", ".mjs"):
        mimetypes.add_type("text/javascript", suffix)
    app = Dash(
        __name__,
        title="Restoration",
        update_title="",
        assets_folder=str(bundled_folder("assets")),
        assets_path_ignore=["^js$"],  # main.mjs imports these
    )
    access.guard(app.server, token, services.classes.store.by_code)
    app.index_string = app.index_string.replace("{%favicon%}", icons.FAVICON)
    offered: dict[str, OfferedCase] = {}
    for each in (case, *map(load_case, bundled_cases())):
        if (id := public_id(each)) not in offered:
            offered[id] = OfferedCase(each.name, services.exercises.add_case(each))
    dashboard = Dashboard(app, services, offered)
    app.layout = shell.layout(dashboard.cases)
    shell.register(dashboard)
    for routes in (exercise_routes, ac_routes, handover_routes, editor_routes):
        routes.register(dashboard)
    icon_routes.register(app.server)
    return app


def serve(
    case: Case,
    *,
    host: str,
    port: int,
    data: Path | None,
    open_browser: bool,
    token: str | None = None,
    physics: Physics = "ac",
) -> None:
    """Serve until Ctrl+C or SIGTERM. Raises `OSError` if the port or the folder is unusable."""
    folder = data or default_folder()
    connections = connection_limit(MAX_TRAINEES)
    with (
        _stopping_on_sigterm(),
        _listen(host, port) as listener,
        Services(folder, physics=physics) as services,
    ):
        services.classes.most_trainees = trainees_for(connections)
        address = listener.getsockname()[0]
        token = access.token_for(address, token)
        server = create_server(
            create_app(case, services, token).server,
            sockets=[listener],
            threads=THREADS,
            connection_limit=connections,
            asyncore_use_poll=True,  # `select` stops at file number 1023
            max_request_body_size=access.MAX_UPLOAD_BYTES + 1,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns on any page load
        name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, host if token else address)
        url = f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        url += f"?{urlencode({'token': token})}" if token else ""
        print(
            f"The dashboard is at {url} (Ctrl+C stops it). Storms are kept in {folder}", flush=True
        )
        if not access.is_loopback(address):
            print("Others need that token, with this computer's name as the host.", flush=True)
        if note := services.classes.capacity_note:
            print(note, flush=True)
        if open_browser:
            webbrowser.open(url)
        server.run()


@contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    """So that the database is closed, which moves its write-ahead log into the file."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a supervisor may send it twice
        raise SystemExit

    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).split(" (while")[0]
        raise OSError(f"cannot listen on {host} port {port}: {cause}") from None
