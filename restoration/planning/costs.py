"""What a plan pays besides unserved energy. All costs are in priority-weighted kWh."""

from dataclasses import dataclass

from restoration.case.model import Case

# Switching is priced as minutes of outage for the feeder's average load, so that it scales
# with the feeder. It has only to be dear enough that a movement which gains nothing is not made.
MANUAL_MINUTES = 2
REMOTE_MINUTES = 0.5
# Cutting off a customer who is on counts as this much more outage for them.
DROP_HOURS = 1.0
# A crew is turned from its job only for as much as having all the load that the crews can restore
# back this much sooner. For less, a dispatcher would not make the radio call.
DIVERSION_MINUTES = 0.5


@dataclass(frozen=True)
class Costs:
    manual_job: float
    remote_move: float

    @classmethod
    def of(cls, case: Case) -> "Costs":
        loads = [bus.p_kw * bus.priority for bus in case.buses if bus.p_kw * bus.priority]
        per_minute = (sum(loads) / len(loads) if loads else 1) / 60
        return cls(MANUAL_MINUTES * per_minute, REMOTE_MINUTES * per_minute)
