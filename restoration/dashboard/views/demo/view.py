"""The guided demo's button and caption bar. assets/js/views/demo.js plays it."""

from typing import Any

from dash import html

from restoration.dashboard.widgets import button, data
from restoration.exercise.storage.store import public_id
from restoration.formats.case_files import load_case

CASE = "patrol123"


def demo_button() -> html.Button:
    title = "Watch a storm with captions, in about two minutes. Your own storm is kept"
    named: dict[str, Any] = data(case=public_id(load_case(CASE)))
    return button("Demo", "circle-play", id="demo-start", title=title, **named)


def layout() -> html.Div:
    parts = [
        html.Span("Demo", className="label"),
        html.P(id="demo-caption", className="grow", role="status"),
        html.Button("Pause demo", id="demo-pause", className="button"),
        button("Back to my storm", "xmark", id="demo-leave"),
    ]
    return html.Div(parts, id="demo")
