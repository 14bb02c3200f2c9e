"""Phrases that the log and the panels share."""

from collections.abc import Mapping, Sequence

from restoration.case.knowledge import Damage
from restoration.case.model import Case, Switch
from restoration.case.run import HeldJob
from restoration.case.timeline import Visit

SWITCH_NOUNS = {"breaker": "breaker", "remote": "remote switch", "manual": "manual switch"}
UNIT_NOUNS = {
    "substation": "substation",
    "generator": "generator",
    "pv": "solar plant",
    "storage": "battery",
}
_JOBS = {
    "repair": "repair {}",
    "open": "open {}",
    "close": "close {}",
    "restock": "restock at {}",
    "divert": "drive towards {}",
}


def units_text(case: Case, units: Mapping[str, int]) -> str:
    held = (f"{n}× {each.label}" for each in case.resources if (n := units.get(each.id)))
    return ", ".join(held) or "no materials"


def repair_text(case: Case, minutes: float, needs: Mapping[str, int]) -> str:
    return f"{minutes:g} min, {units_text(case, needs)}"


def damage_text(case: Case, damage: Damage) -> str:
    minutes = damage.repair_minutes + damage.overrun_minutes
    return "about " * damage.estimated + repair_text(case, minutes, damage.needs)


def job_text(visit: Visit) -> str:
    if visit.standby and visit.action == "divert":
        return f"wait near {visit.target}"
    if visit.abandoned:
        return f"{_JOBS[visit.abandoned].format(visit.target)} (left undone)"
    return _JOBS[visit.action].format(visit.target)


def switch_text(switch: Switch, *, closed: bool) -> str:
    noun = SWITCH_NOUNS[switch.kind].capitalize()
    return f"{noun} at bus {switch.at}, {'closed' if closed else 'open'} now."


def trip_text(case: Case, breaker: str | None, units: Sequence[str], verb: str = "tripped") -> str:
    """What protection did, with no full stop."""
    kinds = {unit.id: UNIT_NOUNS[unit.kind] for unit in case.units}
    named = ", ".join(f"{kinds.get(name, 'unit')} {name}" for name in units)
    if breaker is None:
        return f"Protection {verb} {named}"
    return f"Breaker {breaker} {verb}" + (f", and with it {named}" if units else "")


def failed_trip_text(breaker: str) -> str:
    return f"Breaker {breaker} did not trip, so backup protection has cleared the fault."


def hold_text(job: HeldJob) -> str:
    """Continues "waits"."""
    return {
        "clearance": "for its clearance",
        "tag": "until its tag is off and Control gives the word",
        "word": "for Control's word to close it",
        "live": f"until one side of {job.target} is dropped, since both are live",
        "work": "until other work makes it safe",
    }[job.cause]
