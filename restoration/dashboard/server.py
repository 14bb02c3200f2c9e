"""Put the dashboard together and serve it."""

import logging
import mimetypes
import socket
import webbrowser
from pathlib import Path

import platformdirs
from dash import Dash
from waitress.server import create_server

from restoration.case.model import Case
from restoration.dashboard import icons, routes, shell
from restoration.dashboard.gate import Gate
from restoration.exercise.room import ControlRoom
from restoration.formats.bundled import bundled_cases, bundled_folder
from restoration.formats.case_json import load_case

THREADS = 8
CONNECTIONS = 500  # a browser holds up to six
MAX_REQUEST_BYTES = 1 << 20


def create_app(case: Case, room: ControlRoom) -> Dash:
    """Newcomers start on `case`, and may change to a bundled one."""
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
    app.index_string = app.index_string.replace("{%favicon%}", icons.FAVICON)
    offered = [case, *map(load_case, bundled_cases())]
    gate = Gate(app, room, {room.add_case(each): each.name for each in offered})
    app.layout = shell.layout(gate.cases)
    shell.register(gate)
    routes.register(gate)
    icons.register(app.server)
    return app


def serve(case: Case, *, host: str, port: int, data: Path | None, open_browser: bool) -> None:
    """Serve until interrupted. Raises `OSError` if the port or the data folder is unusable."""
    folder = data or platformdirs.user_data_path("restoration", appauthor=False)
    with _listen(host, port) as listener, ControlRoom(folder) as room:
        server = create_server(
            create_app(case, room).server,
            sockets=[listener],
            threads=THREADS,
            connection_limit=CONNECTIONS,
            max_request_body_size=MAX_REQUEST_BYTES,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns on any page load
        name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        print(
            f"The dashboard is at {url} (Ctrl+C stops it). Storms are kept in {folder}", flush=True
        )
        if open_browser:
            webbrowser.open(url)
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).split(" (while")[0]
        raise OSError(f"cannot listen on {host} port {port}: {cause}") from None
