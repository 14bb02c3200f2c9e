"""Every kind of event, and reading one from a request."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from restoration.exercise.events.adopt_plan import AdoptPlan
from restoration.exercise.events.base import Event
from restoration.exercise.events.clock import Advance, SetScript, Start
from restoration.exercise.events.crew_reports import (
    ConfirmJobs,
    ReportJob,
    ReportOutOfService,
    ReportStuck,
    SetConfirm,
)
from restoration.exercise.events.drill import Finish, Practise, StartDrill, Surprise, Tick
from restoration.exercise.events.field_reports import (
    ReportAreaClear,
    ReportClear,
    ReportDamage,
    ReportDueClear,
)
from restoration.exercise.events.in_force import Lift
from restoration.exercise.events.orders import GiveOrder, TakeHint
from restoration.exercise.events.start_branch import StartBranch
from restoration.exercise.events.what_if import (
    AddCrew,
    AddTeam,
    DelayCrew,
    KeepAssignments,
    LockSwitch,
    LoseGenerator,
    LoseUnit,
    MarkCritical,
    Overrun,
    PinJob,
    PlanUnderAc,
    SendTeam,
)
from restoration.exercise.refusal import RefusedError

_EVENTS: tuple[type[Event], ...] = (
    Start,
    Advance,
    SetScript,
    ReportClear,
    ReportAreaClear,
    ReportDueClear,
    ReportDamage,
    ReportJob,
    ReportStuck,
    ReportOutOfService,
    SetConfirm,
    ConfirmJobs,
    AdoptPlan,
    AddCrew,
    AddTeam,
    SendTeam,
    DelayCrew,
    Overrun,
    KeepAssignments,
    LoseGenerator,
    LoseUnit,
    LockSwitch,
    MarkCritical,
    PinJob,
    Lift,
    StartBranch,
    PlanUnderAc,
    StartDrill,
    Tick,
    GiveOrder,
    TakeHint,
    Surprise,
    Finish,
    Practise,
)
KINDS = {event.kind: event for event in _EVENTS}


def parse_event(request: Mapping[str, Any]) -> Event:
    """From `kind` and that kind's fields. Raises `RefusedError`."""
    fields = dict(request)
    kind = str(fields.pop("kind", None))
    if kind not in KINDS:
        raise RefusedError(f"There is no kind of event called {kind!r:.60}.")
    try:
        return KINDS[kind].model_validate(fields)
    except ValidationError as error:
        causes = (
            f"{' '.join(map(str, e['loc'])).replace('_', ' '):.60} "
            f"{e['msg'].removeprefix('Input ').split(',')[0].lower()}"
            for e in error.errors()[:5]
        )
        raise RefusedError(f"Not accepted: {'; '.join(causes)}.") from None
