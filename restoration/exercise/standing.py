"""The what-ifs in force, and lifting one."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Self, TypeVar

from restoration.exercise.event import RefusedError
from restoration.exercise.moment import Moment
from restoration.exercise.situation import Situation
from restoration.exercise.what_if import WhatIf

Choice = Literal["add_crew", "delay", "lose", "lock", "critical", "pin"]
Value = TypeVar("Value")

_LIFTED: dict[Choice, str] = {
    "add_crew": "Crew {} withdrawn.",
    "delay": "{} is no longer delayed.",
    "lose": "Generator {} is back.",
    "lock": "{} unlocked.",
    "critical": "Bus {} is no longer critical.",
    "pin": "{} is open to any crew again.",
}


class Standing(NamedTuple):
    choice: Choice
    thing: str  # what kind of thing on the map `id` names
    id: str
    text: str


def standing(moment: Moment) -> list[Standing]:
    case, now, chosen = moment.case, moment.minute, moment.situation.choices
    found = [Standing("add_crew", "crew", c.id, f"{c.id} added") for c in chosen.added_crews]
    for crew, until in chosen.delays.items():
        if until > now:
            text = f"{crew} delayed until {case.settings.clock(until)}"
            found.append(Standing("delay", "crew", crew, text))
    found += (Standing("lose", "unit", name, f"{name} lost") for name in sorted(chosen.lost))
    for name, closed in chosen.locked.items():
        text = f"{name} locked {'closed' if closed else 'open'}"
        found.append(Standing("lock", "switch", name, text))
    found += (Standing("critical", "bus", b, f"Bus {b} critical") for b in sorted(chosen.critical))
    for name, crew in chosen.pins.items():
        thing = "switch" if name in case.switch else "line"
        if thing == "switch" or moment.line_state(name) == "damaged":
            found.append(Standing("pin", thing, name, f"{name} pinned to {crew}"))
    return found


class Lift(WhatIf):
    kind = "lift"
    choice: Choice
    id: str

    def accept(self, moment: Moment) -> Self:
        if not any((s.choice, s.id) == (self.choice, self.id) for s in standing(moment)):
            raise RefusedError(f"No such what-if is in force on {self.id!r:.60}.")
        trips = (visit.depart for visit in moment.plan.visits if visit.crew == self.id)
        if self.choice == "add_crew" and any(minute < moment.minute for minute in trips):
            raise RefusedError(
                f"{self.id} has set out, so it is part of what happened. "
                "Delay it, or go back in the log to before it left."
            )
        return self

    def apply(self, before: Situation) -> Situation:
        chosen, id = before.choices, self.id
        match self.choice:
            case "add_crew":
                return before.choosing(
                    added_crews=tuple(crew for crew in chosen.added_crews if crew.id != id),
                    delays=_without(chosen.delays, id),
                    pins={job: crew for job, crew in chosen.pins.items() if crew != id},
                )
            case "delay":
                return before.choosing(delays=_without(chosen.delays, id))
            case "lose":
                return before.choosing(lost=chosen.lost - {id})
            case "lock":
                return before.choosing(locked=_without(chosen.locked, id))
            case "critical":
                return before.choosing(critical=chosen.critical - {id})
            case "pin":
                return before.unpinned(id)

    def describe(self) -> list[str]:
        return [_LIFTED[self.choice].format(self.id)]


def _without(table: Mapping[str, Value], id: str) -> dict[str, Value]:
    return {key: value for key, value in table.items() if key != id}
