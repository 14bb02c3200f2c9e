"""The energy at stake in a re-plan, by which plans and bounds are compared."""

from collections.abc import Sequence
from dataclasses import replace

from restoration.case.model import Case
from restoration.case.run import step_at, unserved_kwh
from restoration.case.timeline import Step

# The stake runs this far past the plan's end, or the relaxation would skip the last repairs.
PAST_THE_END_MINUTES = 60


class Stake:
    """Weighted kWh unserved from `start` to the horizon, less what one plan's `steps` leave dark
    for good."""

    def __init__(self, case: Case, start: int, steps: Sequence[Step]) -> None:
        self._case, self._start, self._last = case, start, steps[-1:]
        self.horizon = case.settings.boundary(max(start, steps[-1].minute) + PAST_THE_END_MINUTES)
        self.for_good_kwh = self._unserved(self._last, start, self.horizon)

    def of(self, steps: Sequence[Step]) -> float:
        return self._unserved(steps, self._start, self.horizon) - self.for_good_kwh

    def saving(self, steps: Sequence[Step], instead_of: Sequence[Step]) -> float:
        """To the end of the longer plan. Steps that leave more dark for good save nothing."""
        if self._unserved(steps[-1:], self._start, self.horizon) > self.for_good_kwh + 1e-6:
            return 0
        span = self._start, max(self.horizon, steps[-1].minute)
        return self._unserved(instead_of, *span) - self._unserved(steps, *span)

    def outside(self, past: Sequence[Step], end: int) -> float:
        """What a storm that ends at this minute leaves unserved besides the stake."""
        before = self._unserved(past, 0, self._start)
        return before + self._unserved(self._last, self._start, end)

    def _unserved(self, steps: Sequence[Step], start: int, stop: int) -> float:
        """Between these minutes. Outside its own, the first or the last of the steps holds."""
        minutes = range(start, stop, self._case.settings.step_minutes)
        held = [replace(step_at(steps, max(m, steps[0].minute)), minute=m) for m in minutes]
        return unserved_kwh(self._case, [*held, *self._last], weighted=True)
