"""The what-ifs that are in force, when each was, and lifting one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, Self, TypeVar

from restoration.case.model import Case
from restoration.exercise.events.what_if import WhatIf
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.network.safety import repaired_at

Choice = Literal[
    "add_crew", "add_team", "send", "delay", "lose", "lock", "critical", "pin",
    "overrun", "stuck", "out_of_service", "keep",
]  # fmt: skip
EVERY_CREW = "all"  # stands as the id of the kept assignments
Value = TypeVar("Value")
_LIFTED: dict[Choice, str] = {
    "add_crew": "Crew {} withdrawn.",
    "add_team": "Team {} withdrawn.",
    "send": "{} goes where the planner sends it again.",
    "delay": "{} is no longer delayed.",
    "lose": "{} is back in service.",
    "lock": "{} unlocked.",
    "critical": "Bus {} is no longer critical.",
    "pin": "{} is open to any crew again.",
    "overrun": "The repair of {} no longer overruns.",
    "stuck": "{} moves again.",
    "out_of_service": "{} is back in service.",
    "keep": "The planner may change the crews' assignments again.",
}


class ActiveWhatIf(NamedTuple):
    """A what-if that is in force."""

    choice: Choice
    thing: str  # what kind of thing on the map `id` names
    id: str
    text: str
    expires: float | None = None


def active_what_ifs(snapshot: Snapshot, known: ReportedState | None = None) -> list[ActiveWhatIf]:
    """Now, or as of an earlier reported state."""
    known = known or snapshot.reported
    case, now, chosen = snapshot.case, known.minute, known.choices
    found = [ActiveWhatIf("add_crew", "crew", c.id, f"{c.id} added") for c in chosen.added_crews]
    found += (ActiveWhatIf("add_team", "crew", t.id, f"{t.id} added") for t in chosen.added_teams)
    for team, line in chosen.sent.items():
        if not known.unchecked.isdisjoint(snapshot.section(line)):
            found.append(ActiveWhatIf("send", "crew", team, f"{team} sent to {line}"))
    for crew, until in chosen.delays.items():
        if until > now:
            text = f"{crew} delayed until {case.settings.clock(until)}"
            found.append(ActiveWhatIf("delay", "crew", crew, text, until))
    found += (ActiveWhatIf("lose", "unit", name, f"{name} lost") for name in sorted(chosen.lost))
    for name, closed in chosen.locked.items():
        text = f"{name} locked {'closed' if closed else 'open'}"
        found.append(ActiveWhatIf("lock", "switch", name, text))
    found += (
        ActiveWhatIf("critical", "bus", b, f"Bus {b} critical") for b in sorted(chosen.critical)
    )
    for name, crew in chosen.pins.items():
        text = f"{name} pinned to {crew}"
        if name in case.switch:
            found.append(ActiveWhatIf("pin", "switch", name, text))
        elif name in known.damage and repaired_at(known.damage[name], snapshot.plan.visits) > now:
            found.append(ActiveWhatIf("pin", "line", name, text))
    if chosen.kept:
        found.append(ActiveWhatIf("keep", "crews", EVERY_CREW, "Assignments kept"))
    return [*found, *_setbacks(snapshot, known)]


def _setbacks(snapshot: Snapshot, known: ReportedState) -> Iterator[ActiveWhatIf]:
    chosen = known.choices
    for line, damage in known.damage.items():
        if damage.overrun_minutes and repaired_at(damage, snapshot.plan.visits) > known.minute:
            text = f"{line} overruns by {damage.overrun_minutes:g} min"
            yield ActiveWhatIf("overrun", "line", line, text)
    for name, closed in chosen.stuck.items():
        yield ActiveWhatIf(
            "stuck", "switch", name, f"{name} stuck {'closed' if closed else 'open'}"
        )
    for crew in sorted(chosen.out_of_service):
        yield ActiveWhatIf("out_of_service", "crew", crew, f"{crew} out of service")


class WhatIfSpan(NamedTuple):
    what_if: ActiveWhatIf
    since: float
    lifted: float | None  # None while it is in force


def what_if_spans(snapshot: Snapshot) -> list[WhatIfSpan]:
    """Every what-if of this branch so far, for looking back."""
    spans: list[WhatIfSpan] = []
    since: dict[ActiveWhatIf, float] = {}
    for known in (entry.reported for entry in snapshot.log):
        active = active_what_ifs(snapshot, known)
        spans += (WhatIfSpan(w, at, known.minute) for w, at in since.items() if w not in active)
        since = {what_if: since.get(what_if, known.minute) for what_if in active}
    return [*spans, *(WhatIfSpan(what_if, at, None) for what_if, at in since.items())]


class Lift(WhatIf):
    kind = "lift"
    choice: Choice
    id: str

    def accept(self, snapshot: Snapshot) -> Self:
        if not any((s.choice, s.id) == (self.choice, self.id) for s in active_what_ifs(snapshot)):
            raise RefusedError(f"No such what-if is in force on {self.id!r:.60}.")
        trips = [visit.depart for visit in snapshot.plan.visits if visit.crew == self.id]
        trips += (each.depart for each in snapshot.plan.inspections if each.assessor == self.id)
        if self.choice in ("add_crew", "add_team") and any(
            minute < snapshot.minute for minute in trips
        ):
            raise RefusedError(
                f"{self.id} has set out, so it is part of what happened. "
                "Delay it, or go back in the log to before it left."
            )
        return self

    def apply(self, before: ReportedState) -> ReportedState:
        chosen, id = before.choices, self.id
        match self.choice:
            case "add_crew":
                return before.choosing(
                    added_crews=tuple(crew for crew in chosen.added_crews if crew.id != id),
                    delays=_without(chosen.delays, id),
                    pins={job: crew for job, crew in chosen.pins.items() if crew != id},
                    kept=_without(chosen.kept, id),
                    out_of_service=chosen.out_of_service - {id},
                )
            case "add_team":
                return before.choosing(
                    added_teams=tuple(team for team in chosen.added_teams if team.id != id),
                    delays=_without(chosen.delays, id),
                    sent=_without(chosen.sent, id),
                )
            case "send":
                return before.choosing(sent=_without(chosen.sent, id))
            case "delay":
                return before.delayed(id, None)
            case "lose":
                return before.choosing(lost=chosen.lost - {id})
            case "lock":
                return before.choosing(locked=_without(chosen.locked, id))
            case "critical":
                return before.choosing(critical=chosen.critical - {id})
            case "pin":
                return before.choosing(pins=_without(chosen.pins, id))
            case "overrun":
                return before.told((), [replace(before.damage[id], overrun_minutes=0)])
            case "stuck":
                return before.choosing(stuck=_without(chosen.stuck, id))
            case "out_of_service":
                return before.choosing(out_of_service=chosen.out_of_service - {id})
            case "keep":
                return before.choosing(kept={})

    def describe(self, case: Case) -> list[str]:
        return [_LIFTED[self.choice].format(self.id)]


def _without(table: Mapping[str, Value], id: str) -> dict[str, Value]:
    return {key: value for key, value in table.items() if key != id}
