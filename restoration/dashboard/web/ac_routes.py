"""The AC check's figures, for the map and the tab's badge."""

from typing import Any

from flask import abort
from flask.typing import ResponseReturnValue

from restoration.dashboard.panels import Dashboard
from restoration.dashboard.web.requests import posted_ticket
from restoration.exercise.status.ac_check import ac_step, unasked_warnings


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.post("/api/ac/warnings")
    def warnings() -> ResponseReturnValue:
        """For the tab's badge. The browser asks once it is at rest, apart from its commands."""
        return {"warnings": len(unasked_warnings(dashboard.user(posted_ticket()).snapshot()))}

    @dashboard.app.server.post("/api/ac")
    def step_values() -> ResponseReturnValue:
        """Lists go by position in the case, with None where there is no flow."""
        ticket = posted_ticket()
        snapshot, n = dashboard.user(ticket).snapshot(), ticket.get("step")
        if type(n) is not int or n < 0:
            abort(400)
        case, n = snapshot.case, min(n, len(snapshot.plan.steps) - 1)
        ac = ac_step(snapshot, n)

        def listed(values: dict[str, float], ids: dict[str, Any], digits: int) -> list[Any]:
            return [round(values[id], digits) if id in values else None for id in ids]

        return {
            "case": snapshot.loaded.public_id,
            "minute": snapshot.plan.steps[n].minute,
            "limits": [case.settings.v_min_pu, case.settings.v_max_pu],
            "voltage": listed(ac.voltage, case.bus, 7),
            "linear": listed(ac.linear_voltage, case.bus, 7),
            "kva": listed(ac.kva, case.line, 3),
            "loading": listed(ac.loading, case.line, 7),
        }
