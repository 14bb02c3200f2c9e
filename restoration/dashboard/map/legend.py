"""The key to the map."""

from dash import html

from restoration.dashboard.icons import SYMBOLS, icon

_STROKES = {
    "live": "Live",
    "dead": "Dead",
    "unchecked": "Unchecked",
    "shed": "Shed",
    "critical": "Critical",
}
_SWITCHES = {
    "breaker": "Breaker",
    "remote": "Remote",
    "manual": "Manual",
    "open": "Open",
}
_ICONS = {
    "fault": "Fault",
    "repaired": "Repaired",
    "substation": "Substation",
    "generator": "Generator",
    "pv": "PV",
    "storage": "Storage",
    "depot": "Depot",
    "crew": "Crew",
    "tag": "Tag",
}


def legend() -> html.Ul:
    marks = [
        *((html.Span(className=f"stroke {kind}"), text) for kind, text in _STROKES.items()),
        *((html.Span(className=f"switch {kind}"), text) for kind, text in _SWITCHES.items()),
        *((html.Span(icon(SYMBOLS[k]), className=f"mark {k}"), text) for k, text in _ICONS.items()),
    ]
    return html.Ul([html.Li([mark, text]) for mark, text in marks], className="legend")
