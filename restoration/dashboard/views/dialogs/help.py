"""The help sheet: the map's marks and the keys."""

from dash import html

from restoration.dashboard.map.legend import MARKS, mark

# assets/js/views/keys.js acts on them.
KEYS = {
    "Space": "Play or pause",
    "N": "Step the clock",
    "Ctrl+Z": "Undo",
    "Ctrl+Y": "Redo. So does Ctrl+Shift+Z",
    "/": "Find a line, switch, bus or crew by its id, and open its card",
    "+ − 0": "Zoom in, zoom out, fit",
    "Arrows": "Pan, once the map has the focus",
    "S": "Schematic or geographic map",
    "P": "Presenter mode",
    "T": "Light or dark theme",
    "Tab, Enter": "Go to the next control, and press it",
    "Esc": "Close a card or a sheet",
    "?": "This sheet",
}
_HOW = (
    "Click a line to report on it. Click a dark load, an open switch or an idle crew to see why "
    "it is so. Each card also offers what-ifs."
)


def help_dialog() -> html.Div:
    marks = [
        html.Li([html.Span(mark(kind)), html.Strong(name), html.Span(meaning, className="muted")])
        for kind, (name, meaning) in MARKS.items()
    ]
    keys = [html.Li([html.Kbd(key), html.Span(does)]) for key, does in KEYS.items()]
    sections = [
        [html.H3("Marks on the map", className="label"), html.Ul(marks, className="marks")],
        [html.H3("Keys", className="label"), html.Ul(keys, className="keys"), html.P(_HOW)],
    ]
    return html.Div([html.Section(each) for each in sections], className="body")
