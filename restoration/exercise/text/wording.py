"""Phrases that the log and the panels share."""

from collections.abc import Mapping

from restoration.case.run import Visit

SWITCHING = ("open", "close")  # the crew prepares, and the switch moves as the job ends
_JOBS = {
    "repair": "repair {}",
    "open": "open {}",
    "close": "close {}",
    "restock": "restock at {}",
    "divert": "drive towards {}",
}


def units_text(units: Mapping[str, int]) -> str:
    return ", ".join(f"{n} {name}" for name, n in units.items() if n) or "no materials"


def repair_text(minutes: float, needs: Mapping[str, int]) -> str:
    return f"{minutes:g} min, {units_text(needs)}"


def job_text(visit: Visit) -> str:
    return _JOBS[visit.action].format(visit.target)
