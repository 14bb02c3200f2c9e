"""The AC check of a plan's steps: every voltage and flow, and the limits that they break."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from restoration.case.model import Case
from restoration.case.timeline import Output, Step
from restoration.network.islands import active_buses, find_islands
from restoration.network.phases import phasing_of
from restoration.powerflow.ac_islands import Breach, LoadedIsland, find_breaches, solve_islands
from restoration.powerflow.linear import net_demand, power_flow
from restoration.powerflow.unbalanced import circuit_of

REMEMBERED = 64  # distinct steps


class Extreme(NamedTuple):
    value: float
    id: str  # where it is


@dataclass
class AcStep:
    """Live buses and the lines between them. Repeated steps share one, so do not change it."""

    voltage: dict[str, float] = field(default_factory=dict)  # pu, by bus
    linear_voltage: dict[str, float] = field(default_factory=dict)
    kva: dict[str, float] = field(default_factory=dict)  # by line, at its more loaded end
    linear_kva: dict[str, float] = field(default_factory=dict)
    loading: dict[str, float] = field(default_factory=dict)  # kVA over rating, if it has one
    # With phases, `voltage` is each bus's lowest.
    phase_voltage: dict[str, dict[str, float]] = field(default_factory=dict)  # by bus and phase
    taps: dict[str, float] = field(default_factory=dict)  # by regulator
    banks: set[str] = field(default_factory=set)  # the capacitors that are on
    given: dict[str, complex] = field(default_factory=dict)  # by each leader, with the losses
    losses_kw: float = 0
    breaches: list[Breach] = field(default_factory=list)

    @property
    def lowest_voltage(self) -> Extreme | None:
        return min(map(Extreme, self.voltage.values(), self.voltage), default=None)

    @property
    def highest_voltage(self) -> float:
        by_phase = (v for phases in self.phase_voltage.values() for v in phases.values())
        return max([*self.voltage.values(), *by_phase], default=0)

    @property
    def highest_loading(self) -> Extreme | None:
        return max(map(Extreme, self.loading.values(), self.loading), default=None)


class AcCheck:
    """Solves steps of any plan or run of one case. They must be radial, as verified ones are."""

    def __init__(self, case: Case) -> None:
        self._case, self._solved = case, lru_cache(REMEMBERED)(self._solve)

    def step(self, steps: Sequence[Step], n: int) -> AcStep:
        """Step `n` of these steps from minute 0. The earlier ones tell which loads are cold."""
        step = steps[n]
        return self._solved(
            frozenset(step.open_switches),
            frozenset(active_buses(self._case, step)),
            tuple(net_demand(self._case, step, steps[:n]).items()),
            tuple(step.output.items()),
        )

    def steps(self, steps: Sequence[Step]) -> list[AcStep]:
        return [self.step(steps, n) for n in range(len(steps))]

    def _solve(
        self,
        opened: frozenset[str],
        active: frozenset[str],
        demand: tuple[tuple[str, complex], ...],
        output: tuple[tuple[str, Output], ...],
    ) -> AcStep:
        case, drawn, step = self._case, dict(demand), Step(0, (), (), dict(output))
        islands = [
            LoadedIsland(leader, power_flow(case, opened, leader.bus, drawn), drawn, step)
            for island in find_islands(case, opened)
            if (leader := island.leader) and not active.isdisjoint(island.buses)
        ]
        result = AcStep()
        for island, ac in zip(islands, solve_islands(case, islands), strict=True):
            result.breaches += find_breaches(case, island, ac)
            if ac is None:
                continue
            result.given[island.leader.id] = island.given + ac.losses
            result.losses_kw += ac.losses.real
            result.voltage |= zip(island.buses, ac.volts.tolist(), strict=True)
            if ac.phase_volts is not None:
                for bus, volts in zip(island.buses, ac.phase_volts.tolist(), strict=True):
                    result.phase_voltage[bus] = {
                        p: v for p, v in zip("abc", volts, strict=True) if v
                    }
                taps, banks = circuit_of(case).controls(island.by_phase(case))
                result.taps |= taps
                result.banks |= {name for name, on in banks.items() if on}
            result.linear_voltage |= zip(
                island.buses, island.linear_voltages(case).tolist(), strict=True
            )
            for line, kva in zip(island.lines, ac.kva[1:].tolist(), strict=True):
                result.kva[line.id] = kva
                result.linear_kva[line.id] = abs(island.lossless.flows[line.id])
                if line.rating_kva:
                    result.loading[line.id] = kva / line.rating_kva
        return result


def normal_flow(case: Case, *, sun: bool = True) -> AcStep:
    """Every switch in its normal position, every load that a substation reaches, and with `sun`
    every solar plant flat out. Generators and storage are off.

    Raises `ValueError` if that state is not radial.
    """
    opened = tuple(switch.id for switch in case.switches if not switch.closed)
    islands = [island for island in find_islands(case, opened) if island.substations]
    for island in islands:
        if not island.radial or island.substations[1:]:
            raise ValueError(
                f"the normal configuration of {island.substations[0].id} is not radial"
            )
    served = [bus for island in islands for bus in island.buses]
    if case.phased:
        phasing = phasing_of(case)
        served = [bus for bus in served if not phasing.needed.get(bus, 0) & ~phasing.at_bus[bus]]
    plain = case.replace(buses=[b.replace(profile=None) if b.profile else b for b in case.buses])
    plants = (
        s for s in case.sources if sun and s.kind == "pv" and any(s.bus in i.buses for i in islands)
    )
    output = {
        plant.id: Output(plant.p_max_kw, plant.p_max_kw * plant.kvar_per_kw) for plant in plants
    }
    return AcCheck(plain).step([Step(0, opened, tuple(served), output)], 0)
