"""Reading a run or a plan at any minute, also past its end."""

from collections.abc import Sequence
from dataclasses import replace

from restoration.case.model import Case
from restoration.case.run import Step


def step_at(case: Case, steps: Sequence[Step], minute: int) -> Step:
    """The last step holds for good, while its loads go on following their profiles."""
    n = minute // case.settings.step_minutes
    return steps[n] if n < len(steps) else replace(steps[-1], minute=minute)


def steps_until(case: Case, steps: Sequence[Step], end: int) -> list[Step]:
    return [step_at(case, steps, m) for m in range(0, end + 1, case.settings.step_minutes)]
