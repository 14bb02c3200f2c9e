"""When the control room acts on the assessors' reports: the paper's cases, and a yardstick."""

import math

from restoration.case.model import MAX_MINUTES, USUAL_REPAIR_MINUTES, Case

STRATEGIES = ("coordinated", "after-assessment", "isolate-first", "hindsight")


def first_move(case: Case, strategy: str) -> float:
    """The minute before which nothing moves."""
    if strategy not in STRATEGIES:
        raise ValueError(f"there is no strategy {strategy!r}; choose from {', '.join(STRATEGIES)}")
    if strategy in ("coordinated", "hindsight") or not case.patrol_minute:
        return 0
    isolating = case.settings.isolation_minutes if strategy == "isolate-first" else 0
    return max(case.patrol_minute.values()) + isolating


def as_reported(case: Case, strategy: str) -> Case:
    """The case with each patrol at the minute from which this strategy may use its report."""
    minute = first_move(case, strategy)
    if strategy == "coordinated":
        return case
    return case.replace(patrols=[p.model_copy(update={"minute": minute}) for p in case.patrols])


def scale_repairs(case: Case, scale: float) -> Case:
    """The case with every repair `scale` times as long: the paper's RT."""
    if not (math.isfinite(scale) and 0.01 <= scale <= 100):
        raise ValueError(f"the repair scale must be from 0.01 to 100, not {scale:g}")
    if scale == 1:
        return case
    usual = case.settings.usual_repair_minutes or USUAL_REPAIR_MINUTES
    longest = (max(fault.repair_minutes, fault.estimate_minutes or 0) for fault in case.faults)
    if max([usual, *longest]) * scale > MAX_MINUTES:
        raise ValueError(f"at repair scale {scale:g}, a repair would last over 30 days")
    faults = [
        fault.replace(
            repair_minutes=fault.repair_minutes * scale,
            estimate_minutes=fault.estimate_minutes and fault.estimate_minutes * scale,
        )
        for fault in case.faults
    ]
    settings = case.settings.replace(usual_repair_minutes=usual * scale)
    return case.replace(faults=faults, settings=settings)
