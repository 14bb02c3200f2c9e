"""The guided demo's button, caption bar and route. assets/js/demo.js plays it."""

from typing import Any

from dash import html
from flask.typing import ResponseReturnValue

from restoration.dashboard.gate import Gate
from restoration.dashboard.posted import posted_moment
from restoration.dashboard.widgets import button, data
from restoration.exercise.narration import caption
from restoration.exercise.store import digest_of
from restoration.formats.case_json import load_case

CASE = "ieee123"


def demo_button() -> html.Button:
    title = "Watch a storm with captions, in about a minute. Your own storm is kept"
    named: dict[str, Any] = data(case=digest_of(load_case(CASE)))
    return button("Demo", "circle-play", id="demo-start", title=title, **named)


def layout() -> html.Div:
    parts = [
        html.Span("Demo", className="label"),
        html.P(id="demo-caption", className="grow", role="status"),
        html.Button("Pause demo", id="demo-pause", className="button"),
        button("Back to my storm", "xmark", id="demo-leave"),
    ]
    return html.Div(parts, id="demo")


def register(gate: Gate) -> None:
    @gate.app.server.post("/api/caption")
    def tell() -> ResponseReturnValue:
        told = caption(posted_moment(gate))
        return told._asdict() if told else {}
