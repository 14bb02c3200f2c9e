"""Who was out and for how long, and the reliability indices of this one event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from restoration.case.cold_load import idle_buses
from restoration.case.model import Case
from restoration.case.timeline import Step
from restoration.exercise.customers import dark_buses

SUSTAINED_MINUTES = 5  # an interruption must last longer than this to count in the indices


@dataclass(frozen=True)
class Outage:
    start: float
    end: float | None  # None: the plan does not bring the bus back

    def minutes(self, until: float) -> float:
        return max(0, min(until, until if self.end is None else self.end) - self.start)

    @property
    def sustained(self) -> bool:
        return self.end is None or self.end - self.start > SUSTAINED_MINUTES


@dataclass(frozen=True)
class Indices:
    customers: int
    out: int
    interruptions: int  # a customer who is cut off twice counts twice
    customer_minutes: float

    @property
    def saidi(self) -> float:
        return self.customer_minutes / self.customers if self.customers else 0

    @property
    def saifi(self) -> float:
        return self.interruptions / self.customers if self.customers else 0

    @property
    def caidi(self) -> float:
        return self.customer_minutes / self.interruptions if self.interruptions else 0


def find_outages(case: Case, steps: Sequence[Step]) -> dict[str, list[Outage]]:
    """For each bus with a load, in the order of time. A spell in which a load's profile is 0
    starts no outage, and does not part one in two."""
    found: dict[str, list[Outage]] = {b.id: [] for b in case.buses if b.p_kw or b.q_kvar}
    out: set[str] = set()  # and they have drawn no power since
    for n, step in enumerate(steps):
        dark = dark_buses(case, step)
        for bus in dark - out:
            found[bus].append(Outage(step.minute, None))
        for bus in out & dark:
            if found[bus][-1].end is not None:
                found[bus][-1] = Outage(found[bus][-1].start, None)
        for bus in (out - dark).intersection(step.served):
            if found[bus][-1].end is None:
                found[bus][-1] = Outage(found[bus][-1].start, step.minute)
        out = dark | out & idle_buses(case, n)
    return found


def is_out(outages: Sequence[Outage], minute: float) -> bool:
    return any(o.start <= minute and (o.end is None or minute < o.end) for o in outages)


def indices(
    outages: Mapping[str, Sequence[Outage]], customers: Mapping[str, int], until: float
) -> Indices:
    """From the start of the storm to minute `until`."""
    counted = [
        (customers[bus], outage.minutes(until))
        for bus, own in outages.items()
        for outage in own
        if outage.sustained and outage.start <= until
    ]
    return Indices(
        customers=sum(customers.values()),
        out=sum(customers[bus] for bus, own in outages.items() if is_out(own, until)),
        interruptions=sum(n for n, _ in counted),
        customer_minutes=sum(n * minutes for n, minutes in counted),
    )
