"""How a panel gets its user and snapshot, and when it redraws."""

from collections.abc import Callable, Mapping
from typing import Any

from dash import Dash, Input, Output
from dash.exceptions import PreventUpdate

from restoration.app.permissions import OfferedCase, Ticket, User
from restoration.app.services import Services
from restoration.dashboard.web.access import is_guest
from restoration.exercise.refusal import RefusedError
from restoration.exercise.storage.keys import UnknownSecretError

# These stores hold tickets, and panels redraw when they change. assets/js/dash/panel_refresh.js
# says when each is renewed.
ON_CHANGE = "storm-ticket"  # for the views other than Dispatch
ON_DISPATCH = "dispatch-ticket"
ON_NEW_CASE = "case-ticket"
ON_PROOF = "proof-ticket"  # as ON_DISPATCH, and whenever the proof tightens

Render = Callable[..., Any]


class Dashboard:
    """The Dash app with the services behind it, on which views register their panels."""

    def __init__(self, app: Dash, services: Services, cases: Mapping[str, OfferedCase]) -> None:
        self.app, self.services, self.cases = app, services, cases

    def user(self, ticket: object) -> User:
        """The sender of the request in hand."""
        return User(
            self.services, self.cases, ticket if isinstance(ticket, dict) else {}, is_guest()
        )

    def panel(self, *wiring: Output | Input, ticket: str = ON_CHANGE) -> Callable[[Render], Render]:
        """Like `app.callback`, for a function whose first argument is the caller's `Snapshot`."""
        outputs = [each for each in wiring if isinstance(each, Output)]
        inputs = [each for each in wiring if not isinstance(each, Output)]

        def register(render: Render) -> Render:
            def callback(held: Ticket | None, *values: Any) -> Any:
                try:
                    snapshot = self.user(held).snapshot()
                except (UnknownSecretError, RefusedError):
                    raise PreventUpdate from None
                return render(snapshot, *values)

            self.app.callback(*outputs, Input(ticket, "data"), *inputs)(callback)
            return render

        return register
