"""Build the wheel, install it in a new environment, and use it from another folder."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
START_SECONDS = 60


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(*command: str | Path) -> None:
            subprocess.run(command, cwd=folder, check=True)

        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", ROOT)
        run(sys.executable, "-m", "venv", "env")
        run(folder / "env/bin/pip", "install", "-q", "--no-compile", *folder.glob("*.whl"))
        restoration = folder / "env/bin/restoration"
        for case in sorted((ROOT / "cases").glob("*.json")):
            run(restoration, "check", case.stem)
        run(restoration, "simulate", "das70", "--out", "run.json")
        solves = json.loads((folder / "run.json").read_text())["solves"]
        assert not any("notice" in solve for solve in solves), "the solver does not work"
        run(folder / "env/bin/python", "-c", "import restoration as r; r.simulate('ieee123').steps")
        check_dashboard(restoration, folder)
    print("The wheel works.")


def check_dashboard(restoration: Path, folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(path: str) -> bytes:
        with opener.open(f"http://127.0.0.1:{port}/{path}", timeout=START_SECONDS) as answer:
            return bytes(answer.read())

    command = [str(restoration), "--port", str(port), "--data", "storms", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, start_new_session=True) as server:
        try:
            deadline = time.monotonic() + START_SECONDS
            while not is_listening(port):
                assert server.poll() is None and time.monotonic() < deadline, "it did not start"
                time.sleep(0.2)
            assert b"/assets/" in get("")
            assert json.loads(get("_dash-layout"))
            for asset in (path for path in (ROOT / "assets").rglob("*") if path.is_file()):
                assert get(asset.relative_to(ROOT).as_posix()) == asset.read_bytes(), asset
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)  # with its planner processes


def is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


if __name__ == "__main__":
    main()
