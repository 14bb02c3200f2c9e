"""The Feeder view."""

from typing import Any

from dash import Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from restoration.app.permissions import Ticket
from restoration.app.queries import offered_cases
from restoration.dashboard.icons import icon
from restoration.dashboard.map.draft_scene import drawn_case
from restoration.dashboard.map.legend import legend
from restoration.dashboard.map.network_map import network_map
from restoration.dashboard.panels import Dashboard
from restoration.dashboard.views.editor.forms import edits
from restoration.dashboard.views.editor.inspector import INSPECTORS
from restoration.dashboard.views.editor.pages import downloads, open_page, report_page, storm_page
from restoration.dashboard.widgets import button, data, icon_button, sends, tab_bar
from restoration.editor.drafts import Draft
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.keys import UnknownSecretError

TOOLS = {
    "select": "arrow-pointer",
    "fault": "xmark",
    "switch": "toggle-on",
    "generator": "gear",
    "critical": "star",
    "depot": "warehouse",
    "crew": "truck",
    "patrol": "route",
}
REACHES = {"section": "A section", "downstream": "All downstream", "line": "One line"}


def layout() -> html.Main:
    # Tickets. The first also holds the `kind` and `id` that is chosen.
    stores = [dcc.Store(id="draft-ticket"), dcc.Store(id="wiring-ticket")]
    return html.Main([_map_panel(), _side_panel(), *stores], id="feeder")


def register(dashboard: Dashboard) -> None:

    def draft_of(ticket: object) -> Draft | None:
        try:
            return dashboard.user(ticket).editor().draft
        except (UnknownSecretError, RefusedError):
            raise PreventUpdate from None

    @dashboard.app.callback(Output("feeder-map", "children"), Input("wiring-ticket", "data"))
    def draw_map(ticket: Ticket) -> html.Div | None:
        draft = draft_of(ticket)
        return network_map("feeder", drawn_case(draft.case), schematic=False) if draft else None

    @dashboard.app.callback(
        Output("feeder-page", "children"),
        Input("draft-ticket", "data"),
        Input("feeder-tab", "data"),
    )
    def draw_page(ticket: Ticket, tab: str) -> html.Div:
        draft, content = draft_of(ticket), []
        if draft and ticket.get("kind"):
            tab, content = "chosen", _inspector(draft, ticket)
        elif draft and tab == "report":
            content = report_page(draft)
        elif draft and tab == "storm":
            content = storm_page(draft, ticket.get("seeded"))
        else:
            content = open_page(offered_cases(dashboard.user(ticket)))
        # A new id, so that no input keeps what was typed for another thing.
        return html.Div(content, id=f"feeder-{tab}-{ticket.get('serial')}")


def _inspector(draft: Draft, ticket: Ticket) -> list[Any]:
    try:
        content = INSPECTORS[ticket["kind"]](draft.case, str(ticket.get("id")))
    except KeyError:
        raise PreventUpdate from None
    return [icon_button("Close", "xmark", **data(close="chosen")), *content]


def _map_panel() -> html.Section:
    tools = [button(name.capitalize(), symbol, **data(tool=name)) for name, symbol in TOOLS.items()]
    travel = [
        icon_button("Undo the edit", "rotate-left", id="draft-undo", **edits("undo")),
        icon_button("Redo the edit", "rotate-right", id="draft-redo", **edits("redo")),
    ]
    reaches = [html.Option(text, value=name) for name, text in REACHES.items()]
    hint = [
        html.Span(id="tool-hint"),
        html.Select(reaches, id="patrol-reach", title="What a click takes"),
        html.Button("New area", id="patrol-new", className="button", **data(close="chosen")),
    ]
    intro = [
        icon("diagram-project"),
        html.H2("Bring your own feeder", className="headline"),
        html.P("Upload it, give it a storm, and use it in an exercise.", className="muted"),
    ]
    mistakes = [
        html.H2(id="mistakes-title"),
        html.P("Nothing has changed. Mend the file and upload it again.", className="muted"),
        html.Ol(id="mistakes-list"),
        icon_button("Close", "xmark", **data(close="mistakes")),
    ]
    stage = [
        html.Div(id="feeder-map"),
        html.Div(intro, id="feeder-intro"),
        html.Div(hint, id="tool-help"),
        html.Div([html.P(id="working-text"), html.Progress()], id="working", role="status"),
        html.Div(mistakes, id="mistakes", role="alert"),
    ]
    bar = html.Div([*tools, html.Span(className="grow"), *travel], id="feeder-tools")
    said = html.P(id="feeder-said", role="status")
    return html.Section([bar, html.Div(stage, id="feeder-stage"), said, legend()])


def _side_panel() -> html.Aside:
    tabs = tab_bar("feeder", {"open": "Open", "report": "Report", "storm": "Storm"})
    use = sends("use_draft") | data(then="view/dispatch")
    keep = [
        button("Use in an exercise", "play", "good", id="draft-use", **use),
        button("Save", "floppy-disk", title="Keep it among your exercises", **edits("save")),
    ]
    files = html.Div([html.Span("Download", className="muted"), *downloads()], className="links")
    any_storm = edits("seed_storm", faults="", crews="", seed="")
    calm = [
        html.P("This feeder has no storm yet. Make one, or place faults with the Fault tool."),
        button("Give it a random storm", "cloud-bolt", "primary", **any_storm),
    ]
    footer = html.Footer(
        [html.Div(calm, id="no-storm"), html.Div(keep, className="actions"), files]
    )
    return html.Aside([html.H2(id="draft-name"), tabs, html.Div(id="feeder-page"), footer])
