"""How near the best the plan is proved to be. It opens on the assumptions and the longer check."""

from typing import Any

from dash import Output, html

from restoration.dashboard.icons import icon
from restoration.dashboard.panels import ON_PROOF, Dashboard
from restoration.dashboard.views.dispatch import check_panel
from restoration.dashboard.widgets import button, sends
from restoration.exercise.proofs.plan_proof import offer_of
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.changes import describe_change
from restoration.exercise.text.optimality import assumptions, gain, nearness, proviso


def layout() -> html.Div:
    # The frame is drawn once, so that it stays open while the figure tightens.
    summary = html.Summary(id="proof-line", title="What this means, and what it assumes")
    details = html.Details([summary, html.Div(id="proof-basis"), check_panel.layout()])
    return html.Div([details, html.Div(id="proof-offer")], id="proof")


def register(dashboard: Dashboard) -> None:
    check_panel.register(dashboard)

    @dashboard.panel(
        Output("proof-line", "children"),
        Output("proof-basis", "children"),
        Output("proof-offer", "children"),
        ticket=ON_PROOF,
    )
    def draw(snapshot: Snapshot) -> tuple[Any, ...]:
        proof = snapshot.proof
        small = proviso(snapshot)
        if small and proof and not proof.done:
            small += " · tightening"
        words = [html.Strong(nearness(snapshot)), html.Span(small, className="muted small")]
        line = [icon("scale-balanced"), html.Div(words)]
        said, offer = assumptions(snapshot), []
        if better := snapshot.better:
            said.append(f"The better plan: {describe_change(snapshot.case, better, snapshot.plan)}")
            adopt = sends("adopt", offer=offer_of(better))
            offer = [
                html.Span(gain(snapshot), role="status"),
                button("Adopt", "check", "good small", id="proof-adopt", **adopt),
            ]
        return line, [html.P(text, className="muted small") for text in said], offer
