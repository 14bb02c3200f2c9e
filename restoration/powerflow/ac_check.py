"""The AC check: what a step really does, and which limits the linear model only seemed to keep."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np

from restoration.case.model import Case, Source
from restoration.case.run import Output, Step
from restoration.network.islands import active_buses, find_islands
from restoration.powerflow.ac_solver import Radial, ac_voltages
from restoration.powerflow.limits import KVA, PU, loading_kva
from restoration.powerflow.linear import PowerFlow, net_demand, power_flow

REMEMBERED = 64  # distinct steps


@dataclass(frozen=True)
class Breach:
    """A limit that AC breaks and the linear model kept, or an island with no AC solution."""

    kind: Literal["low voltage", "high voltage", "overload", "source kW", "source kvar", "unsolved"]
    id: str  # a bus for voltages, a line for an overload, and otherwise a source
    ac: float = 0
    linear: float = 0
    limit: float = 0

    def __str__(self) -> str:
        if self.kind == "unsolved":
            return f"the island of {self.id} has no AC solution; its voltage may collapse"
        if self.kind.endswith("voltage"):
            opening, digits = f"bus {self.id} is at {self.ac:.4f} pu", 4
        elif self.kind == "overload":
            opening, digits = f"line {self.id} carries {self.ac:,.1f} kVA", 1
        else:
            opening, digits = f"{self.id} gives {self.ac:,.1f} {self.kind.split()[1]}", 1
        return f"{opening}, past its limit of {self.limit:,g} (linear: {self.linear:,.{digits}f})"


@dataclass
class AcStep:
    """Live buses and the lines between them. Repeated steps share one, so do not change it."""

    voltage: dict[str, float] = field(default_factory=dict)  # pu, by bus
    linear_voltage: dict[str, float] = field(default_factory=dict)
    kva: dict[str, float] = field(default_factory=dict)  # by line, at its more loaded end
    linear_kva: dict[str, float] = field(default_factory=dict)
    loading: dict[str, float] = field(default_factory=dict)  # kVA over rating, if it has one
    losses_kw: float = 0
    breaches: list[Breach] = field(default_factory=list)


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
        result, drawn = AcStep(), dict(demand)
        for island in find_islands(self._case, opened):
            if island.leader and not active.isdisjoint(island.buses):
                linear = power_flow(self._case, opened, island.leader.bus, drawn)
                self._add(result, island.leader, linear, drawn, dict(output))
        return result

    def _add(
        self,
        result: AcStep,
        leader: Source,
        lossless: PowerFlow,
        drawn: Mapping[str, complex],
        given: Mapping[str, Output],
    ) -> None:
        settings, buses, drop = (
            self._case.settings,
            list(lossless.drops),
            list(lossless.drops.values()),
        )
        lines, position = (
            [line for _, line, _ in lossless.feeds],
            {b: n for n, b in enumerate(buses)},
        )
        island = Radial(
            [0, *(position[near] for near, _, _ in lossless.feeds)],
            np.array([0j, *(complex(line.r_ohm, line.x_ohm) for line in lines)]),
            np.array([drawn.get(bus, 0j) for bus in buses]),
        )
        head = leader.v_pu if leader.kind == "substation" else self._generator_voltage(drop)
        if (volts := ac_voltages(island, settings.base_kv, head)) is None:
            result.breaches.append(Breach("unsolved", leader.id))
            return
        # Currents follow from the loads, which also gives them for lines of no impedance.
        current = np.abs(island.below(island.kva / volts))
        size = np.abs(volts)
        kva = (current * np.maximum(size, size[list(island.parents)])).tolist()
        lost = complex(current**2 @ island.ohms) / (1000 * settings.base_kv**2)
        result.losses_kw += lost.real
        for bus, ac, below_head in zip(buses, size.tolist(), drop, strict=True):
            linear = head - below_head
            result.voltage[bus], result.linear_voltage[bus] = ac, linear
            if ac < settings.v_min_pu - PU <= linear:
                result.breaches.append(Breach("low voltage", bus, ac, linear, settings.v_min_pu))
            if ac > settings.v_max_pu + PU >= linear:
                result.breaches.append(Breach("high voltage", bus, ac, linear, settings.v_max_pu))
        for line, ac, carried in zip(lines, kva[1:], lossless.flows.values(), strict=True):
            result.kva[line.id], result.linear_kva[line.id] = ac, abs(carried)
            if rating := line.rating_kva:
                result.loading[line.id] = ac / rating
                if ac > rating + KVA >= (linear := loading_kva(carried)):
                    result.breaches.append(Breach("overload", line.id, ac, linear, rating))
        planned = given.get(leader.id, Output(0, 0))
        result.breaches += _overdrawn(
            leader, complex(planned.p_kw, planned.q_kvar) + lossless.mismatch, lost
        )

    def _generator_voltage(self, drop: list[float]) -> float:
        """The highest that the planner allows. An order by hand may need some of the margin."""
        settings = self._case.settings
        wanted = max(self._case.planning_voltages[1] + min(drop), settings.v_min_pu + max(drop))
        return min(wanted, settings.v_max_pu + min(drop))


def _overdrawn(leader: Source, linear: complex, lost: complex) -> Iterator[Breach]:
    """The island's leader makes up all its losses."""
    ac, q_max = complex(linear + lost), leader.q_max_kvar or 0
    if ac.real > leader.p_max_kw + KVA >= linear.real:
        yield Breach("source kW", leader.id, ac.real, float(linear.real), leader.p_max_kw)
    if ac.imag > q_max + KVA >= linear.imag:
        yield Breach("source kvar", leader.id, ac.imag, float(linear.imag), q_max)
