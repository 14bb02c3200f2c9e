"""Parts of the editor's forms. assets/js/views/editor/ sends what they hold."""

from typing import Any

from dash import dcc, html

from restoration.dashboard.widgets import button, data


def edits(kind: str, **fields: Any) -> dict[str, Any]:
    """Makes a button or a form send this command to the draft. A form adds its named inputs."""
    return data(edit={"kind": kind, **fields})


def shows(kind: str, id: str) -> dict[str, Any]:
    """Makes a click on an element choose this thing, and the pointer light it on the map."""
    return data(shows={"kind": kind, "id": id})


def number(label: str, name: str, value: float) -> html.Label:
    """With every digit, so that saving a form leaves alone what was not typed in."""
    box = dcc.Input(name=name, value=repr(value).removesuffix(".0"), autoComplete="off")
    return html.Label([html.Span(label), box])


def row(*fields: Any) -> html.Div:
    return html.Div(html.Fieldset(list(fields)), className="fields")


def form(command: dict[str, Any], rows: list[Any], *more: html.Button) -> html.Form:
    apply = button("Apply", "check", "primary", type="submit")
    return html.Form([*rows, html.Div([apply, *more], className="actions")], **command)


def remove(label: str, kind: str, id: str) -> html.Button:
    return button(label, "trash", **edits(kind, id=id))


def heading(text: str) -> html.H3:
    return html.H3(text, className="label")
