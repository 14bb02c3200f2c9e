"""Phrases that the log and the panels share."""

from collections.abc import Mapping

from restoration.case.knowledge import Damage
from restoration.case.model import Case, Switch
from restoration.case.run import HeldJob, Visit

SWITCHING = ("open", "close")  # the switch moves as the job ends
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
    return "about " * damage.estimated + repair_text(case, damage.repair_minutes, damage.needs)


def job_text(visit: Visit) -> str:
    if visit.standby and visit.action == "divert":
        return f"wait near {visit.target}"
    return _JOBS[visit.action].format(visit.target)


def switch_text(switch: Switch, *, closed: bool) -> str:
    noun = SWITCH_NOUNS[switch.kind].capitalize()
    return f"{noun} at bus {switch.at}, {'closed' if closed else 'open'} now."


def hold_text(job: HeldJob) -> str:
    """Continues "waits"."""
    return {
        "clearance": "for its clearance",
        "tag": "until its tag is off and Control gives the word",
        "word": "for Control's word to close it",
        "live": f"until one side of {job.target} is dropped, since both are live",
        "work": "until other work makes it safe",
    }[job.cause]
