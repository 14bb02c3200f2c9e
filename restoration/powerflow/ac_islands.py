"""The AC flow of finished steps, island by island, and the limits that it breaks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from restoration.case.model import Case, Source, Storage
from restoration.case.timeline import Output, Step
from restoration.network.arrays import Floats
from restoration.network.phases import phasing_of, reached
from restoration.network.zones import per_feeder
from restoration.powerflow.ac_solver import Radial, ac_voltages
from restoration.powerflow.limits import HALF_TAP_PU, KVA, PU, IslandFlow, loading_kva
from restoration.powerflow.linear import PowerFlow
from restoration.powerflow.unbalanced import PhaseIsland, circuit_of

HEAD_ROUNDS = 4  # to find the voltage that a microgrid's generator holds


@dataclass(frozen=True)
class Breach:
    """A limit that AC breaks, or an island with no AC solution."""

    kind: Literal["low voltage", "high voltage", "overload", "source kW", "source kvar", "unsolved"]
    id: str  # a bus for voltages, a line for an overload, and otherwise a source
    ac: float = 0
    linear: float = 0
    limit: float = 0

    @property
    def excess(self) -> float:
        """As a share of the limit."""
        return abs(self.ac - self.limit) / (self.limit or 1)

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


class LoadedIsland:
    """A live radial island in one step: its buses outwards from the leader, and what each draws."""

    def __init__(
        self, leader: Source, lossless: PowerFlow, demand: Mapping[str, complex], step: Step
    ) -> None:
        self.leader, self.lossless, self.buses = leader, lossless, list(lossless.drops)
        self.lines = [line for _, line, _ in lossless.feeds]
        self.output = step.output
        self.drawn = [demand.get(bus, 0j) for bus in self.buses]
        planned = step.output.get(leader.id, Output(0, 0))
        self.given = complex(planned.p_kw, planned.q_kvar) + lossless.mismatch  # by the leader

    def linear_voltages(self, case: Case) -> Floats:
        """A generator holds the highest voltage that the planners allow, or more if it must."""
        drop, settings = np.array(list(self.lossless.drops.values())), case.settings
        if self.leader.kind == "substation":
            return self.leader.v_pu - drop
        if case.phased:
            return case.planning_voltages[1] - drop
        wanted = max(case.planning_voltages[1] + drop.min(), settings.v_min_pu + drop.max())
        return float(min(wanted, settings.v_max_pu + drop.min())) - drop

    def live_phases(self, case: Case) -> dict[str, int]:
        return reached(self.leader.bus, phasing_of(case).of_unit(self.leader), self.lossless.feeds)

    def by_phase(self, case: Case) -> PhaseIsland:
        """With the units' outputs set apart from the loads."""
        live, load = self.live_phases(case), dict(zip(self.buses, self.drawn, strict=True))
        outputs: list[tuple[Source | Storage, complex]] = []
        for unit in case.units:
            if unit.bus in load and (given := self.output.get(unit.id)):
                load[unit.bus] += (kva := complex(given.p_kw, given.q_kvar))
                outputs += [(unit, kva)] * (unit.id != self.leader.id)
        bus, line = _indices(case)
        drawn = np.array(list(load.values()))
        return PhaseIsland(
            self.leader,
            np.array([bus[name] for name in self.buses]),
            np.array([0, *(line[each.id] for each in self.lines)]),
            np.array([live[name] for name in self.buses]),
            drawn * (np.abs(drawn) > 1e-6),
            outputs,
        )


@per_feeder
def _indices(case: Case) -> tuple[dict[str, int], dict[str, int]]:
    buses, lines = ({name: n for n, name in enumerate(names)} for names in (case.bus, case.line))
    return buses, lines


def solve_islands(case: Case, islands: Sequence[LoadedIsland]) -> list[IslandFlow | None]:
    """All in one model, since setting one up takes longer than solving it. None for no solution."""
    if not islands:
        return []
    if case.phased:
        return [circuit_of(case).flow(island.by_phase(case)) for island in islands]
    starts = np.cumsum([0, *(len(island.buses) for island in islands)])[:-1]
    parents, ohms = list[int](), list[complex]()
    for start, island in zip(starts.tolist(), islands, strict=True):
        position = {bus: n for n, bus in enumerate(island.buses, start)}
        parents += [start, *(position[near] for near, _, _ in island.lossless.feeds)]
        ohms += [0j, *(complex(line.r_ohm, line.x_ohm) for line in island.lines)]
    radial = Radial(parents, np.array(ohms), np.concatenate([each.drawn for each in islands]))
    linear = np.concatenate([island.linear_voltages(case) for island in islands])
    heads, highest = linear[starts], np.maximum.reduceat(linear, starts)
    free = np.array([island.leader.kind == "generator" for island in islands])
    for _ in range(HEAD_ROUNDS):
        if (volts := ac_voltages(radial, case.settings.base_kv, heads)) is None:
            return [solve_islands(case, [each])[0] for each in islands] if islands[1:] else [None]
        size = np.abs(volts)
        off = (np.maximum.reduceat(size, starts) - highest) * free
        if np.abs(off).max() < PU / 10:
            break
        heads = heads - off
    assert volts is not None
    # Currents follow from the loads, which also gives them for lines of no impedance.
    current = np.abs(radial.below(radial.kva / volts))
    kva = current * np.maximum(size, size[parents])
    losses = np.add.reduceat(current**2 * radial.ohms, starts) / (1000 * case.settings.base_kv**2)
    flows = zip(np.split(size, starts[1:]), np.split(kva, starts[1:]), losses.tolist(), strict=True)
    return [IslandFlow(*flow) for flow in flows]


def find_breaches(
    case: Case, island: LoadedIsland, ac: IslandFlow | None, *, strictly: bool = False
) -> Iterator[Breach]:
    """`strictly` is as the planners judge: inside the voltage margin, and with no tolerance."""
    leader, (pu, kva_slack) = island.leader, (0.0, 0.0) if strictly else (PU, KVA)
    v_min, v_max = case.settings.v_min_pu, case.settings.v_max_pu
    if strictly:
        v_min, v_max = case.planning_voltages
    if case.phased and not island.by_phase(case).load.any():
        return  # capacitors may lift an unloaded feeder, but no customer is on it
    if ac is None:
        yield Breach("unsolved", leader.id)
        return
    low = ac.volts < v_min - pu
    high = ac.highest > v_max + (HALF_TAP_PU if case.phased else max(pu, PU / 10))
    if len(beyond := np.flatnonzero(low | high)):
        linear = island.linear_voltages(case)
        for n in beyond:
            volts = float(ac.volts[n] if low[n] else ac.highest[n])
            figures = island.buses[n], volts, float(linear[n])
            if low[n]:
                yield Breach("low voltage", *figures, v_min)
            else:
                yield Breach("high voltage", *figures, v_max)
    for line, kva in zip(island.lines, ac.kva[1:].tolist(), strict=True):
        if line.rating_kva and kva > line.rating_kva + kva_slack:
            lossless = loading_kva(island.lossless.flows[line.id])
            yield Breach("overload", line.id, kva, lossless, line.rating_kva)
    given, q_max = island.given + ac.losses, leader.q_max_kvar or 0
    if given.real > leader.p_max_kw + kva_slack:
        yield Breach("source kW", leader.id, given.real, island.given.real, leader.p_max_kw)
    if given.imag > q_max + kva_slack:
        yield Breach("source kvar", leader.id, given.imag, island.given.imag, q_max)
